import networkx as nx

import sage
from tests import support


@support.with_networkx()
def test_matching(cases):
    for g, twin in cases():
        edges = sage.maximal_matching(g, seed=g.m).edges.tolist()
        assert nx.is_maximal_matching(twin, set(map(tuple, edges)))
        assert edges == sorted(map(sorted, edges))
