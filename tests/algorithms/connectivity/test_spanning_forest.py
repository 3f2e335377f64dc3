import networkx as nx
import pytest

import sage
from tests import support

pytestmark = pytest.mark.parametrize("method", ["union-find", "ldd"])


@support.with_networkx()
def test_spanning_forest(cases, method):
    for g, twin in cases():
        edges = sage.spanning_forest(g, method, threads=8).edges.tolist()
        forest = nx.empty_graph(g.n)
        forest.add_edges_from(edges)
        assert all(u < v and twin.has_edge(u, v) for u, v in edges)
        trees = nx.number_connected_components(forest)
        assert trees == nx.number_connected_components(twin) == g.n - len(edges)
