import numpy as np
import pytest
from scipy.sparse import csgraph

import psam_sim
import sage
from sage import Graph
from tests import support
from tests.algorithms.paths.distances import check_distances, reweighted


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
