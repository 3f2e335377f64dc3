"""The default method is as accurate as the power iteration, in fewer iterations."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

import sage
from tests import support

N = 600
EVERYONE = np.arange(N)


def pieces(directed):
    """Cycles of 1, 2, 3 and 6 arcs that a walk cannot leave, and vertices that lead into them."""
    cycles = [0, 2, 1, 4, 5, 3, 7, 8, 9, 10, 11, 6]
    return sage.Graph.from_edges(EVERYONE, [*cycles, *EVERYONE[12:] ** 2 % 11], directed=directed)


def sparse(directed):
    """It has many components, sinks, isolated vertices, and weights of 0."""
    rng = np.random.default_rng(5)
    u, v = rng.integers(0, N, (2, N))
    return sage.Graph.from_edges(u, v, rng.integers(0, 9, N) ** 4, directed, N)


SHAPES = {
    "pieces": pieces,
    "sparse": sparse,
    "path": lambda directed: sage.Graph.from_edges(EVERYONE[:-1], EVERYONE[1:], directed=directed),
    "star": lambda directed: sage.Graph.from_edges(EVERYONE[1:], [0] * (N - 1), directed=directed),
    "kronecker": lambda directed: sage.generate.kronecker(9, 8, weights=(1, 9), directed=directed),
}


def solved(g, damping, home, weighted):
    """By elimination. What sinks lose comes back as teleports do, and so only scales the answer."""
    arcs = sp.csr_matrix(g.to_scipy(), dtype=float)
    if not weighted:
        arcs.data[:] = 1
    flow = np.asarray(arcs.sum(1)).ravel()
    walk = arcs.T @ sp.diags(1 / np.where(flow, flow, 1))
    score = spsolve(sp.csc_matrix(sp.identity(g.n) - damping * walk), home)
    return score / score.sum()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_tolerance_bounds_the_error(shape, directed):
    g, rng = SHAPES[shape](directed), np.random.default_rng(1)
    for damping in (0.01, 0.5, 0.85, 0.99):
        for tol in (1e-2, 1e-4, 1e-6, 1e-8, 1e-11):
            few, first = (np.bincount(rng.integers(0, g.n, 2), minlength=g.n) for _ in range(2))
            home, start = (each if rng.random() < 0.5 else None for each in (few, first))
            weighted = rng.random() < 0.5
            options = {"personalization": home, "start": start, "weighted": weighted}
            ranks = sage.pagerank(g, damping, tol, 5000, **options)
            exact = solved(g, damping, np.ones(g.n) if home is None else home, weighted)
            rounding = min(tol, 1e-7)
            assert ranks.converged
            assert ranks.score.min() >= 0
            assert np.abs(ranks.score - exact).sum() < (tol * damping + rounding) / (1 - damping)
            sage.verify.check(g, ranks)


def iterations(g, **options):
    return [
        sage.pagerank(g, max_iterations=50_000, method=method, **options).iterations
        for method in ("accelerated", "power")
    ]


@pytest.mark.parametrize("shape", ["pieces", "sparse", "path", "star"])
@pytest.mark.parametrize(
    ("options", "gain"),
    [
        ({}, 1.8),
        ({"tol": 1e-11, "weighted": True}, 2),
        ({"personalization": {1: 1}, "start": EVERYONE}, 2),
        ({"damping": 0.99}, 4),
    ],
)
def test_an_undirected_graph_needs_far_fewer_iterations(shape, options, gain):
    accelerated, plain = iterations(SHAPES[shape](False), **options)
    assert gain * accelerated < plain


def test_short_cycles_do_not_slow_a_directed_graph():
    accelerated, plain = iterations(pieces(True))
    assert 3 * accelerated < plain


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("home", [None, {0: 1}])
def test_a_walk_that_mixes_quickly_is_not_slowed(directed, home):
    g = sage.generate.uniform(13, 16, directed=directed)
    accelerated, plain = iterations(g, personalization=home)
    assert accelerated <= plain


@pytest.mark.parametrize("directed", [False, True])
def test_a_damping_near_1(directed):
    g = pieces(directed)
    ranks = sage.pagerank(g, 0.999, 1e-9, 50_000)
    assert ranks.converged
    assert np.abs(ranks.score - solved(g, 0.999, np.ones(N), False)).sum() < 1e-6
    sage.verify.check(g, ranks)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("shape", ["pieces", "path"])
def test_at_any_limit_the_scores_converge_or_are_the_power_iterations(shape, directed):
    g = SHAPES[shape](directed)
    for damping, tol in (0.85, 1e-6), (0.95, 1e-3), (0.85, 0), (1, 1e-6):
        for limit in (
            0,
            1,
            8,
            14,
            31,
            32,
            40,
            70,
            95,
        ):  # Momentum starts at 31, and may miss there.
            ours, plain = (
                sage.pagerank(g, damping, tol, limit, personalization={20: 1}, method=method)
                for method in ("accelerated", "power")
            )
            assert ours.iterations <= limit
            sage.verify.check(g, ours)
            if not ours.converged or damping == 1:
                support.assert_same_answer(ours, plain)


@pytest.mark.parametrize("directed", [False, True])
def test_the_threads_and_the_layout_change_nothing(directed, tmp_path):
    g = sage.generate.kronecker(14, 2, weights=(1, 9), directed=directed)
    g.save(tmp_path / "g.sgr", compress=True)
    for options in {}, {"weighted": True, "tol": 1e-8, "max_iterations": 200}:
        expected = sage.pagerank(g, threads=1, **options)
        for same in g, sage.open(tmp_path / "g.sgr"), g.filter():
            support.assert_same_answer(sage.pagerank(same, threads=8, **options), expected)
