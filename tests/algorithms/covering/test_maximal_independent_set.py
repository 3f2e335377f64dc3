import networkx as nx

import sage
from tests import support


@support.with_networkx()
def test_independent_set(cases):
    for g, twin in cases():
        chosen = sage.maximal_independent_set(g, seed=g.m).vertices.tolist()
        assert twin.subgraph(chosen).number_of_edges() == 0
        assert nx.is_dominating_set(twin, chosen)
