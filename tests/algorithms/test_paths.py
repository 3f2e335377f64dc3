import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import psam_sim
import sage
from sage import Graph
from tests import support


def reweighted(g, change):
    u, v, w = support.arcs_of(g)
    return Graph.from_edges(u, v, change(w, np.random.default_rng(0)), g.directed, g.n)


def check_distances(g, source, expected):
    calls = [
        sage.shortest_paths,
        sage.bellman_ford,
        lambda *a, **k: sage.bellman_ford(*a, "rounds", **k),
    ]
    calls += [sage.weighted_bfs] * (g._weight_range.integral and g._weight_range.low >= 0)
    for call, threads in zip(calls, (8, 1, 2, 2), strict=False):
        found = call(g, source, threads=threads)
        np.testing.assert_allclose(found.distance, expected, rtol=1e-13)
        sage.verify.check(g, found)


def brute_force(g, source):
    """n rounds settle all that is finite; what n more can lower is -inf."""
    arcs, distance = support.arc_dict(g), np.full(g.n, np.inf)
    distance[source] = 0
    for late in [False] * g.n + [True] * g.n:
        for (u, v), w in arcs.items():
            if distance[u] + w < distance[v]:
                distance[v] = -np.inf if late else distance[u] + w
    return distance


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


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("least", [0, -1, -4])
def test_against_brute_force(directed, least):
    for g in support.small_random_graphs(150, directed, most=25, weights=(least, 9)):
        check_distances(g, 0, brute_force(g, 0))


def test_negative_weights_without_a_cycle_on_a_large_graph():
    g = support.graph("directed kronecker")
    u, v, w = support.arcs_of(g)
    lift, source = np.random.default_rng(0).integers(0, 500, g.n), support.busiest(g)
    expected = csgraph.dijkstra(support.as_scipy(g), indices=source) + lift[source] - lift
    check_distances(Graph.from_edges(u, v, w + lift[u] - lift[v], True, g.n), source, expected)


@pytest.mark.parametrize("name", ["grid", "directed kronecker", "path"])
def test_a_negative_cycle_is_found_long_before_n_rounds(name):
    base = support.graph(name)
    u, v, w = support.arcs_of(base)
    source, (a, b) = support.busiest(base), (u[len(u) // 2], v[len(u) // 2])
    g = Graph.from_edges([*u, a, b], [*v, b, a], [*w, -1, -1], base.directed, base.n)
    matrix = support.as_scipy(reweighted(g, lambda w, rng: np.abs(w)))
    near, after = csgraph.dijkstra(matrix, indices=[source, a])
    cost = psam_sim.measure(sage.bellman_ford, g, source)
    assert np.array_equal(cost.result.distance, np.where(after < np.inf, -np.inf, near))
    assert cost.work() < 3000 * (g.n + g.arcs)
    sage.verify.check(g, cost.result)


def test_a_negative_cycle_through_every_vertex():
    ring = np.arange(500)
    g = Graph.from_edges(ring, np.roll(ring, -1), [1] * 499 + [-500], True)
    check_distances(g, 3, np.full(500, -np.inf))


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
    assert sage.weighted_bfs(g, 0).distance[9] == 9 * 2**62
    assert sage.shortest_paths(Graph.from_edges([0], [1], [1e308]), 0).distance[1] == 1e308
    with pytest.raises(sage.InputError, match="range of float64"):
        sage.shortest_paths(Graph.from_edges([0, 1], [1, 2], [1e308] * 2), 0)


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


def widths_by_thresholds(g, source):
    u, v, w = support.arcs_of(g)
    width = np.full(g.n, -np.inf)
    for least in np.unique(w):
        matrix = support.as_scipy(Graph.from_edges(u[w >= least], v[w >= least], None, True, g.n))
        width[csgraph.breadth_first_order(matrix, source)[0]] = least
    width[source] = np.inf
    return width


@pytest.mark.parametrize("name", [*support.ALL, "small"])
def test_widest_path(name):
    small = support.small_random_graphs(80, True, weights=(-3, 6))
    for g in small if name == "small" else [support.graph(name)]:
        expected = widths_by_thresholds(g, g.degrees.argmax())
        for method, threads in itertools.product(["buckets", "bellman-ford"], [1, 8]):
            found = sage.widest_path(g, support.busiest(g), method, threads=threads)
            assert np.array_equal(found.width, expected)
            sage.verify.check(g, found)
