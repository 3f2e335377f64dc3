import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@support.with_networkx()
def test_minimum_spanning_forest(cases):
    for g, twin in cases():
        found = sage.minimum_spanning_forest(g)
        expected = sorted(w["weight"] for *_, w in nx.minimum_spanning_edges(twin))
        assert [twin[u][v]["weight"] for u, v in found.edges.tolist()] == found.weights.tolist()
        assert sorted(found.weights) == expected
        assert found.weight == pytest.approx(sum(expected))
        sage.verify.check(g, found)


def test_a_minimum_forest_takes_negative_and_real_weights():
    u, v, w = support.arcs_of(support.graph("hubs"))
    g = sage.Graph.from_edges(u, v, np.sin(w * u * v))
    expected = nx.minimum_spanning_tree(support.as_networkx(g)).size("weight")
    assert sage.minimum_spanning_forest(g, threads=8).weight == pytest.approx(expected)


def test_an_edge_with_two_weights_has_no_minimum_forest():
    u, v = [0, 1, 2, 1, 2, 0], [1, 2, 0, 0, 1, 2]
    g = sage.Graph.from_edges(u, v, [1, 1, 1, 2, 2, 2], directed=True)
    with pytest.raises(sage.InputError, match="one weight for each edge"):
        sage.minimum_spanning_forest(g)
    g = sage.Graph.from_edges(u, v, [1, 5, 3, 1, 5, 4], directed=True)
    assert sage.minimum_spanning_forest(g.filter(predicate=lambda u, v, w: u + v != 2)).weight == 6
