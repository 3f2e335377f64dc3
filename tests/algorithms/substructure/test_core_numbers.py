import networkx as nx

import sage
from tests import support

WITHOUT_HUBS = [name for name in support.UNDIRECTED if name not in ("star", "hubs")]


@support.with_networkx(WITHOUT_HUBS)  # on which NetworkX takes quadratic time
def test_cores(cases):
    for g, twin in cases():
        expected = list(nx.core_number(twin).values())
        for method in ("scan", "buckets"):
            assert sage.core_numbers(g, method).core.tolist() == expected
