"""With many threads, the kernels' bitmaps are shorter than n, and the verifiers use fewer rooms."""

import numpy as np
import pytest

import sage
from tests import support

N = 1 << 20
CALLS = {
    "triangle_count": sage.triangle_count,
    "clustering": sage.clustering,
    "clique_count": lambda g, **options: sage.clique_count(g, 4, **options),
}


@pytest.fixture(scope="module")
def crowded():
    """A dense graph, and a copy on rows that mostly share their last 16 bits with others."""
    rng = np.random.default_rng(0)
    u, v = rng.integers(0, 600, (2, 90_000))
    rows = rng.permutation(np.add.outer(np.arange(16) << 16, np.arange(40)).ravel())
    return sage.Graph.from_edges(u, v, n=600), sage.Graph.from_edges(rows[u], rows[v], n=N), rows


def test_rows_that_share_a_mark_are_told_apart(crowded):
    small, g, rows = crowded
    a = (support.as_scipy(small).toarray() > 0).astype(float)
    triangles = (a @ a * a).sum(axis=1) // 2
    found = sage.triangle_count(g, threads=256)
    assert found.count == triangles.sum() // 3
    sage.verify.check(g, found, threads=256)
    assert np.array_equal(sage.clustering(g, threads=256).triangles[rows[:600]], triangles)
    assert sage.clique_count(g, 4, threads=256).count == sage.clique_count(small, 4).count


@pytest.mark.parametrize("call", CALLS)
def test_many_threads_keep_the_budget(call, crowded):
    few, many = (CALLS[call](crowded[1], threads=threads).peak_bytes for threads in (2, 256))
    assert many - few <= 4 * N + 256 * 2**15
