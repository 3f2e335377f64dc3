import math

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import psam_sim
import sage
from sage import Graph
from tests import support
from tests.algorithms.paths.distances import check_distances, reweighted


@pytest.mark.parametrize("name", support.ALL)
def test_against_scipy(name):
    g = support.graph(name)
    source = support.busiest(g)
    check_distances(g, source, csgraph.dijkstra(support.as_scipy(g), indices=g.row(source)))


WEIGHTS = {
    "zeros": lambda w, rng: w // 8,
    "huge": lambda w, rng: w * 2.0**58,
    "tiny": lambda w, rng: w * 1e-300,
    "millions": lambda w, rng: rng.integers(1, 10**6, len(w)),
    "every scale": lambda w, rng: 10.0 ** rng.uniform(-200, 200, len(w)),
    "outliers": lambda w, rng: np.where(rng.random(len(w)) < 0.3, 1e15 * rng.random(len(w)), w),
}


@pytest.mark.parametrize("name", ["directed kronecker", "shuffled grid", "star"])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_weights_of_any_size_are_right_and_cheap(name, weights):
    plain = reweighted(support.graph(name), lambda w, rng: rng.integers(1, 21, len(w)))
    g, source = reweighted(plain, WEIGHTS[weights]), support.busiest(plain)
    check_distances(g, source, csgraph.dijkstra(support.as_scipy(g), indices=source))
    for call in (sage.shortest_paths, sage.widest_path):
        usual, cost = (psam_sim.measure(call, each, source) for each in (plain, g))
        sage.verify.check(g, cost.result)
        assert cost.work() < 10 * usual.work()
        assert cost.small_peak_bytes < 30 * g.n


@pytest.mark.parametrize("cutoff", [None, 0, 3, 7.5])
def test_cutoffs_and_paths(cutoff):
    for g in support.small_random_graphs(60, True, weights=(0, 4)):
        twin, found = support.as_networkx(g), sage.shortest_paths(g, 0, cutoff)
        expected = nx.single_source_dijkstra_path_length(twin, 0, cutoff)
        assert found.to_dict() == dict.fromkeys(twin, math.inf) | expected
        sage.verify.check(g, found)
        for v in twin:
            path = found.path_to(v)
            assert path[:1] + path[-1:] == ([0, v] if v in expected else [])
            assert nx.path_weight(twin, path, "weight") == expected[v] if path else True


def test_negative_cycles_have_no_path_or_cutoff():
    g = Graph.from_edges([0, 1, 2, 0], [1, 2, 1, 3], [1, -2, 1, -5], directed=True)
    found = sage.shortest_paths(g, 0)
    assert found.path_to(3) == [0, 3]
    with pytest.raises(sage.InputError, match="negative cycle"):
        found.path_to(2)
    with pytest.raises(sage.InputError, match="cutoff"):
        sage.shortest_paths(g, 0, 5)
