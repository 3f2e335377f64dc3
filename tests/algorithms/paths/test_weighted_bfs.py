import numpy as np
import pytest

import psam_sim
import sage
from sage import Graph
from tests import support


def test_known_traps():
    assert sage.weighted_bfs(Graph.from_edges([0, 1, 0], [1, 2, 2], [0, 4, 5]), 0).to_dict() == {
        0: 0,
        1: 0,
        2: 4,
    }
    assert sage.weighted_bfs(Graph.from_edges([1, 2], [2, 3], [7, 1]), 1).to_dict()[3] == 8
    g = Graph.from_edges([0, 0, 2], [1, 2, 1], [2, 5, -4], directed=True)
    with pytest.raises(sage.InputError, match="use bellman_ford"):
        sage.weighted_bfs(g, 0)
    assert sage.bellman_ford(g, 0).distance.tolist() == [0, 1, 5]
    assert sage.weighted_bfs(g.filter(min_weight=0), 0).distance.tolist() == [0, 2, 5]
    with pytest.raises(sage.InputError, match="use shortest_paths"):
        sage.weighted_bfs(Graph.from_edges([0], [1], [0.5]), 0)


def test_distances_do_not_overflow():
    g = Graph.from_edges(range(9), range(1, 10), [2**62] * 9)
    for method in ("auto", "buckets"):
        assert sage.weighted_bfs(g, 0, method).distance[9] == 9 * 2**62
    assert sage.shortest_paths(Graph.from_edges([0], [1], [1e308]), 0).distance[1] == 1e308
    with pytest.raises(sage.InputError, match="range of float64"):
        sage.shortest_paths(Graph.from_edges([0, 1], [1, 2], [1e308] * 2), 0)


def test_the_papers_method_takes_a_round_for_each_distance():
    g = support.random_graph(0, 2000, 8000, weights=(1, 1000))
    cost = psam_sim.measure(sage.weighted_bfs, g, 0, "buckets")
    distance = cost.result.distance
    assert len(cost.rounds) == 1 + len(np.unique(distance[distance < np.inf]))
