import numpy as np
import pytest
from scipy.sparse import csgraph

import psam_sim
import sage
from sage import Graph
from tests import support
from tests.algorithms.paths.distances import check_distances, passes, reweighted


def brute_force(g, source):
    """n rounds settle all that is finite; what n more can lower is -inf."""
    arcs, distance = support.arc_dict(g), np.full(g.n, np.inf)
    distance[source] = 0
    for late in [False] * g.n + [True] * g.n:
        for (u, v), w in arcs.items():
            if distance[u] + w < distance[v]:
                distance[v] = -np.inf if late else distance[u] + w
    return distance


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("least", [0, -1, -4])
def test_against_brute_force(directed, least):
    for g in support.small_random_graphs(150, directed, most=25, weights=(least, 9)):
        check_distances(g, 0, brute_force(g, 0))


@pytest.mark.parametrize("name", ["directed kronecker", "shuffled grid"])
@pytest.mark.parametrize("spread", [20, 10**4])
def test_negative_weights_without_a_cycle_take_a_few_passes(name, spread):
    base = support.graph(name)
    u, v, w = support.arcs_of(base)
    lift, source = np.random.default_rng(0).integers(0, spread, base.n), support.busiest(base)
    expected = csgraph.dijkstra(support.as_scipy(base), indices=source) + lift[source] - lift
    g = Graph.from_edges(u, v, w + lift[u] - lift[v], True, base.n)
    check_distances(g, source, expected)
    assert passes(sage.bellman_ford, g, source) < 10


def test_potentials_change_no_rounding():
    u, v, w = support.arcs_of(support.graph("shuffled grid"))
    lift = np.random.default_rng(0).uniform(0, 30, u.max() + 1)
    g = Graph.from_edges(u, v, w / 3 + lift[u] - lift[v], True)
    by_rounds = sage.bellman_ford(g, 0, "rounds").distance
    for threads in (1, 8):
        assert np.array_equal(sage.bellman_ford(g, 0, threads=threads).distance, by_rounds)


def ladder(n, heaviest, cycles, back=21):
    """Arcs from i to i + 1, i + 2 and i + 3, and some back that weigh `back` a step."""
    rng = np.random.default_rng(cycles)
    u = np.repeat(np.arange(n - 3), 3)
    tails, steps = rng.integers(200, n, cycles), rng.integers(1, 200, cycles)
    w = [*rng.integers(-20, heaviest + 1, len(u)), *back * steps]
    ids = rng.permutation(n)
    heads = [*u + np.tile([1, 2, 3], n - 3), *tails - steps]
    return Graph.from_edges(ids[[*u, *tails]], ids[heads], w, True, n), ids[0]


@pytest.mark.parametrize("heaviest", [-1, 10])
@pytest.mark.parametrize("cycles", [0, 5, 500])
def test_long_negative_paths_take_a_few_passes(heaviest, cycles):
    small, source = ladder(1500, heaviest, cycles)
    check_distances(small, source, csgraph.bellman_ford(support.as_scipy(small), indices=source))
    assert passes(sage.shortest_paths, *ladder(20_000, heaviest, cycles)) < 30


@pytest.mark.parametrize("cycles", [1, 2, 3])
def test_negative_cycles_far_along_a_negative_path(cycles):
    g, source = ladder(3000, -1, cycles, back=-1)
    expected = sage.bellman_ford(g, source, "rounds").distance
    assert np.isneginf(expected).any()
    check_distances(g, source, expected)


def test_a_negative_cycle_out_of_reach_changes_nothing():
    base = support.graph("shuffled grid")
    u, v, w = support.arcs_of(base)
    a, b = base.n, base.n + 1
    g = Graph.from_edges([*u, a, b, a], [*v, b, a, 5], [*w, -1, -1, 1], True)
    expected = csgraph.dijkstra(support.as_scipy(base), indices=0)
    check_distances(g, 0, [*expected, np.inf, np.inf])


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
