from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


def tied(seed, directed, n=60):
    """Sums of tenths tie in some orders and not in others."""
    rng = np.random.default_rng(seed)
    u, v = rng.integers(0, n, (2, 3 * n))
    return sage.Graph.from_edges(u, v, rng.integers(1, 4, 3 * n) / (1, 10)[seed % 2], directed, n)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("normalized", [False, True])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_against_networkx(directed, normalized, weight):
    options = {"weighted": bool(weight), "normalized": normalized}
    for seed in range(6):
        twin = (g := tied(seed, directed)).to_networkx()
        expected = nx.betweenness_centrality(twin, None, normalized, weight)
        for found in (
            sage.betweenness(g, g.ids, **options),
            sage.betweenness(g, samples=g.n, **options),
        ):
            assert found.to_dict() == pytest.approx(expected)
        sage.verify.check(g, found)
        ours = nx.betweenness_centrality(twin, None, normalized, weight, backend="sage")
        assert ours == pytest.approx(expected)
        some = nx.betweenness_centrality_subset(twin, [3, 5], list(twin), normalized, weight)
        assert sage.betweenness(g, [3, 5], **options).to_dict() == pytest.approx(some)


@pytest.mark.parametrize("threads", [1, 8])
def test_large_graphs_and_views(threads):
    for g in (tied(0, True, 50_000), support.graph("hubs").filter(min_weight=1)):
        sage.verify.check(g, sage.betweenness(g, samples=2, weighted=True, threads=threads))


def test_counts_beyond_a_double_and_workers():
    g = sage.generate.grid(600, weights=(2, 2))
    found = sage.betweenness(g, 0, weighted=True)
    np.testing.assert_allclose(found.score, sage.betweenness(g, 0).score, rtol=1e-9, atol=1e-12)
    assert found.peak_bytes <= 64 * g.n


def test_an_executor(tmp_path):
    tied(0, False).save(tmp_path / "g.sgr")
    g = sage.open(tmp_path / "g.sgr")
    with ThreadPoolExecutor(2) as pool:
        sage.verify.check(g, sage.betweenness(g, g.ids, weighted=True, executor=pool))


@pytest.mark.parametrize(("weights", "cause"), [([0, 1], "positive"), ([1e30, 1], "too small")])
def test_weights_that_would_hide_paths(weights, cause):
    with pytest.raises(sage.InputError, match=cause):
        sage.betweenness(sage.Graph.from_edges([0, 1], [1, 2], weights), 0, weighted=True)
