import math

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import psam_sim
import sage
from sage import Graph
from tests import support
from tests.algorithms.paths.distances import check_distances, passes, reweighted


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
    "equal": lambda w, rng: np.full(len(w), 0.1),
    "two scales": lambda w, rng: np.where(rng.random(len(w)) < 0.4, 1e-9, 1) * rng.random(len(w)),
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


def fan_over_path(k, step, heavy, with_hub):
    """The path 1..k is best entered at k, but 0 offers each of its vertices a little more.

    Most edges are heavy, and in a tree below k. So the first buckets are far too wide for the path.
    """
    path, tree = np.arange(1, k + 1), np.arange(k + 1, 10 * k)
    u, v = [path[:-1], 0 * path, k + (tree - k - 1) // 2], [path[1:], path, tree]
    w = [np.full(k - 1, step), 2 * step * (k + 1 - path), np.full(len(tree), heavy)]
    if with_hub:  # whose long row is read again whenever the far end of the path gains
        u, v, w = [*u, np.ones_like(tree)], [*v, tree], [*w, np.full(len(tree), 100 * heavy)]
    return Graph.from_edges(*map(np.concatenate, (u, v, w)))


@pytest.mark.parametrize("with_hub", [False, True])
@pytest.mark.parametrize(("step", "heavy"), [(1, 1e6), (2.0**-900, 1.5), (5e-324, 1e300)])
def test_a_bucket_that_is_relaxed_too_often_is_split(step, heavy, with_hub):
    g = fan_over_path(2000, step, heavy, with_hub)
    expected = csgraph.dijkstra(support.as_scipy(g), indices=0)
    for threads in (1, 8):
        assert np.array_equal(sage.shortest_paths(g, 0, threads=threads).distance, expected)
    assert passes(sage.shortest_paths, g, 0) < 20


def test_buckets_widen_where_no_row_is_read_again():
    """The first width suits the light edges, which a search from 0 meets only at the end."""
    rng = np.random.default_rng(0)
    rim = np.arange(1, 20_001)
    u, v = rng.integers(20_000, 100_000, (2, 100_000))
    edges = [(0 * rim, rim, 10 * rim), (rim[1:], rim[:-1], 10**6 + rim[1:]), (u, v, 0 * u + 1)]
    g = Graph.from_edges(*np.concatenate(edges, axis=1))
    assert len(psam_sim.measure(sage.shortest_paths, g, 0).rounds) < 2000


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
