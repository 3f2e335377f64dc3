import itertools

import numpy as np
import pytest

import psam_sim
import sage
from tests import support


@pytest.mark.parametrize("epsilon", [1e-300, 0.001, 1])
def test_the_densest_subgraph_is_near_the_best(epsilon):
    for g in support.small_random_graphs(100, most=12):
        matrix = support.as_scipy(g).toarray() > 0
        subsets = np.array(list(itertools.product([0, 1], repeat=g.n))[1:])
        best = ((subsets @ matrix * subsets).sum(1) / 2 / subsets.sum(1)).max()
        found = sage.densest_subgraph(g, epsilon)
        inside = matrix[np.ix_(found.vertices, found.vertices)]
        assert found.density == pytest.approx(inside.sum() / 2 / len(inside))
        assert best / (2 + 2 * epsilon) <= found.density <= best


def test_a_planted_clique_is_found():
    u, v, _ = support.arcs_of(support.graph("uniform"))
    a, b = np.triu_indices(60, 1)
    found = sage.densest_subgraph(
        sage.Graph.from_edges(np.r_[u, 7 * a], np.r_[v, 7 * b], n=1 << 15)
    )
    assert (found.vertices.tolist(), found.density) == (list(range(0, 420, 7)), 29.5)


def peel_plainly(g, epsilon):
    """The algorithm as it is published, with every degree taken afresh in each round."""
    matrix = (support.as_scipy(g) > 0).astype(np.int64)
    rows, best = np.arange(g.n), (-1, None)
    while len(rows):
        degrees = matrix[rows][:, rows].sum(1)
        density = degrees.sum() / (2 * len(rows))
        best = max(best, (density, rows.tolist()), key=lambda found: found[0])
        rows = rows[degrees > 2 * (1 + epsilon) * density]
    return best


def band(n, width):
    """Each vertex is joined to the next few, so a round peels only the two ends."""
    u = np.repeat(np.arange(n - width), width)
    return sage.Graph.from_edges(u, u + np.tile(np.arange(1, width + 1), n - width))


def with_a_clique(g, size):
    u, v, _ = support.arcs_of(g)
    a, b = np.triu_indices(size, 1)
    return sage.Graph.from_edges(np.r_[u, g.n + a], np.r_[v, g.n + b])


@pytest.mark.parametrize("epsilon", [1e-9, 0.001, 0.1])
def test_it_peels_what_the_published_rounds_peel(epsilon):
    thin = [with_a_clique(sage.generate.grid(60), size) for size in (5, 6, 12)] + [band(500, 3)]
    named = map(support.graph, ["kronecker", "hubs", "sparse", "isolated"])
    for g in [*thin, *named, *support.small_random_graphs(60, most=200)]:
        expected = peel_plainly(g, epsilon)
        for threads in (1, 8):
            found = sage.densest_subgraph(g, epsilon, threads=threads)
            assert (found.density, found.vertices.tolist()) == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda: sage.generate.grid(200),
        lambda: with_a_clique(sage.generate.grid(200), 12),
        lambda: support.path(5000),
        lambda: band(5000, 4),
    ],
    ids=["grid", "grid and clique", "path", "band"],
)
def test_thin_layers_cost_only_their_own_arcs(make):
    g = make()
    cost = psam_sim.measure(sage.densest_subgraph, g, 1e-9)
    assert len(cost.rounds) > 50
    psam_sim.assert_work(cost, 20 * (g.n + g.arcs), omega=1)
