import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sage
from tests import support


def networkx_scores(twin, damping=0.85):
    scores = nx.pagerank(twin, damping, None, 5000, 1e-13 / len(twin), weight=None)
    return np.array([scores[row] for row in twin])


@pytest.mark.parametrize("name", [name for name in support.ALL if name != "star"])
def test_against_networkx(name):
    g = support.graph(name)
    expected = networkx_scores(support.networkx(name))
    for threads, tol in zip(support.THREADS, (1e-6, 1e-3, 1e-11), strict=True):
        ranks = sage.pagerank(g, tol=tol, max_iterations=500, threads=threads)
        assert ranks.converged
        assert np.abs(ranks.score - expected).sum() < 6 * tol
        sage.verify.check(g, ranks)


@pytest.mark.parametrize("damping", [0, 0.5, 0.99])
def test_small_graphs(damping):
    for g in support.small_random_graphs(40, directed=True):
        ranks = sage.pagerank(g, damping, 1e-12, 5000)
        expected = networkx_scores(support.as_networkx(g), damping)
        assert ranks.score == pytest.approx(expected, abs=1e-9)
        sage.verify.check(g, ranks)


@pytest.mark.parametrize("threads", support.THREADS)
def test_a_star(threads):
    g = support.graph("star")
    ranks = sage.pagerank(g, tol=1e-10, max_iterations=500, threads=threads)
    assert ranks.score.max() == pytest.approx((0.85 + 0.15 / g.n) / 1.85, abs=1e-9)


@pytest.mark.parametrize("iterations", [0, 1, 2, 7, 60])
def test_a_fixed_number_of_iterations(iterations):
    g = support.graph("directed kronecker")
    ranks = sage.pagerank(g, tol=0, max_iterations=iterations)
    assert (ranks.iterations, ranks.converged) == (iterations, False)
    sage.verify.check(g, ranks)


@pytest.mark.parametrize("name", ["kronecker", "directed hubs", "directed sparse", "small"])
def test_personalized_and_weighted(name):
    small = support.small_random_graphs(30, True, weights=(0, 9))
    for g in small if name == "small" else [support.graph(name)]:
        rng, twin = np.random.default_rng(g.m), support.as_networkx(g)
        by_row = rng.random(g.n) * (rng.random(g.n) < 0.1) + (np.arange(g.n) == g.n // 2)
        by_id = {v: by_row[v] for v in np.flatnonzero(by_row)[::-1].tolist()}
        for home, weight, threads in ((by_row, None, 1), (by_id, "weight", 8)):
            expected = nx.pagerank(twin, 0.85, by_id, 5000, 1e-11 / g.n, weight=weight)
            options = {"personalization": home, "weighted": bool(weight), "threads": threads}
            ranks = sage.pagerank(g, 0.85, 1e-9, 500, **options)
            assert np.abs(ranks.score - list(expected.values())).sum() < 1e-8
            sage.verify.check(g, ranks)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_scale_of_the_weights_does_not_matter(scale):
    u, v, w = support.arcs_of(g := support.graph("directed kronecker"))
    scaled = sage.Graph.from_edges(u, v, w * scale, True, g.n)
    support.assert_same_answer(*(sage.pagerank(h, 0.85, 0, 9, weighted=True) for h in (g, scaled)))


def test_a_warm_start_saves_iterations_also_after_a_change():
    u, v, _ = support.arcs_of(g := support.graph("directed kronecker"))
    cold = sage.pagerank(sage.Graph.from_edges(u, v, directed=True))
    changed = sage.Graph.from_edges([*u[1:], g.n], [*v[1:], u[0]], directed=True)
    warm, again = sage.pagerank(changed, start=cold), sage.pagerank(changed)
    assert warm.iterations < again.iterations
    assert np.abs(warm.score - again.score).sum() < 1e-5
    sage.verify.check(changed, sage.pagerank(changed, 0.85, 0, 2, start=cold))


@pytest.mark.parametrize(
    ("weights", "options", "message"),
    [
        ([1, -1], {"weighted": True}, "negative weight"),
        ([1, 1e-40], {"weighted": True}, "1e-30"),
        (None, {"personalization": {0: 0}}, "sum above 0"),
        (None, {"personalization": [1, -1, 1]}, "no negative"),
        (None, {"personalization": [1, np.nan, 1]}, "finite"),
        (None, {"start": [0, 1]}, "each of the 3 rows"),
        (None, {"start": {0: "1"}}, "ids to numbers"),
    ],
)
def test_what_is_not_a_distribution_is_refused(weights, options, message):
    with pytest.raises(sage.InputError, match=message):
        sage.pagerank(sage.Graph.from_edges([0, 1], [1, 2], weights, True), **options)


def test_the_tolerance_does_not_grow_with_n():
    score = sage.pagerank(sage.Graph.from_edges([0, 1], [1, 2], directed=True, n=3000)).score
    assert score[:3] / score[-1] == pytest.approx([1, 1.85, 2.5725], rel=1e-4)


def test_sinks_keep_their_mass():
    score = sage.pagerank(sage.Graph.from_edges([0], [1], directed=True), tol=1e-13).score
    assert score == pytest.approx([20 / 57, 37 / 57], abs=1e-12)


def test_no_vertices():
    ranks = sage.pagerank(sage.Graph.from_edges([], []))
    assert (len(ranks.score), ranks.converged) == (0, True)


@pytest.mark.parametrize("options", [{"damping": 1.1}, {"tol": np.nan}, {"max_iterations": -1}])
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        sage.pagerank(support.path(3), **options)


def test_a_series_in_another_order_gets_a_warning():
    g, counts = sage.Graph.from_edges([10, 20], [20, 30]), pd.Series({30: 4, 20: 2, 10: 1})
    with pytest.warns(sage.InputWarning, match="personalization is read by row"):
        sage.pagerank(g, personalization=counts)
    with pytest.warns(sage.InputWarning, match="vertices is read by row"):
        g.filter(counts > 1)
    expected = sage.pagerank(g, personalization=counts.to_dict()).score
    for series in (counts.reindex(g.ids), pd.Series([1, 2, 4])):
        assert sage.pagerank(g, personalization=series).score == pytest.approx(expected)


@pytest.mark.parametrize("name", [str, lambda i: 7 * i - 900, lambda i: 2**63 + i, int])
def test_a_start_from_another_graph_is_matched_by_id(name):
    rng = np.random.default_rng(0)
    old, new = (
        sage.Graph.from_edges(
            *([name(int(i)) for i in end] for end in rng.integers(lo, lo + 40_000, (2, 90_000)))
        )
        for lo in (0, 9000)
    )
    earlier = sage.pagerank(old)
    scores = earlier.to_dict()
    expected = np.array([scores.get(each, 1 / new.n) for each in new.ids.tolist()])
    found = sage.pagerank(new, start=earlier, max_iterations=0)
    np.testing.assert_allclose(found.score, expected / expected.sum(), rtol=1e-6)
    assert found.peak_bytes <= 24 * new.n + 4096
