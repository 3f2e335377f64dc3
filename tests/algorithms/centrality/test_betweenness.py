import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@support.with_networkx(support.ALL, directed=True)
def test_against_networkx(cases):
    for g, twin in cases():
        rows = sorted({int(g.degrees.argmax()), g.n - 1})
        expected = nx.betweenness_centrality_subset(twin, rows, set(twin))
        found = sage.betweenness(g, g.ids[rows], threads=8)
        scale = 1 if g.directed else 2
        np.testing.assert_allclose(found.score, [scale * expected[v] for v in twin], rtol=1e-9)
        sage.verify.check(g, found)


def test_all_sources_give_the_centrality():
    for g in support.small_random_graphs(30):
        expected = nx.betweenness_centrality(support.as_networkx(g), normalized=False)
        assert sage.betweenness(g, g.ids).score / 2 == pytest.approx(list(expected.values()))


@pytest.mark.parametrize("k", [2, 70, 300, 1100, 40_000])
def test_path_counts_do_not_overflow(k):
    i = 3 * np.arange(k)
    g = sage.Graph.from_edges(np.r_[i, i, i + 1, i + 2], np.r_[i + 1, i + 2, i + 3, i + 3])
    found = sage.betweenness(g, 0)
    assert found.score[[3, 1]] == pytest.approx([3 * (k - 1), (3 * k - 2) / 2], rel=1e-10)
    sage.verify.check(g, found)


def test_counts_of_every_size_in_one_level():
    """They run from 1 to 10**358. A source's dependencies sum to its paths' inner vertices."""
    g = sage.generate.grid(600)
    found, depth = sage.betweenness(g, 0), np.add.outer(np.arange(600), np.arange(600))
    assert found.score.sum() == pytest.approx((depth - 1).sum() + 1, rel=1e-10)
    sage.verify.check(g, found)


def test_sources():
    g = sage.Graph.from_edges(["ab", "b"], ["b", "c"])
    scores = [sage.betweenness(g, s).to_dict()["b"] for s in ("ab", [], ["ab", "c", "ab"])]
    assert scores == [1, 0, 3]
    with pytest.raises(KeyError):
        sage.betweenness(g, ["ab", "x"])


def test_sampled_betweenness():
    g = support.random_graph(0, 300, 900)
    exact, some = sage.betweenness(g, g.ids), sage.betweenness(g, samples=150, seed=1)
    assert len(set(some.sources)) == 150
    assert set(some.sources) != set(sage.betweenness(g, samples=150, seed=2).sources)
    np.testing.assert_allclose(some.score, sage.betweenness(g, some.sources).score)
    assert np.abs(some.estimate - exact.score).sum() < 0.2 * exact.score.sum()
    np.testing.assert_allclose(sage.betweenness(g, samples=999).estimate, exact.score)
    for options in ({}, {"sources": 0, "samples": 1}):
        with pytest.raises(sage.InputError, match="either"):
            sage.betweenness(g, **options)


@pytest.mark.parametrize("normalized", [None, True])
def test_the_estimate_has_no_bias(normalized):
    g = support.random_graph(4, 25, 45)
    exact = sage.betweenness(g, samples=g.n, normalized=normalized).estimate
    runs = [
        sage.betweenness(g, samples=5, seed=seed, normalized=normalized) for seed in range(1500)
    ]
    estimates = np.array([each.estimate for each in runs])
    assert np.all(
        np.abs(estimates.mean(0) - exact) <= 4.5 * estimates.std(0) / len(runs) ** 0.5 + 1e-12
    )
