import networkx as nx
import numpy as np
import pytest

import sage
from tests import support

WITHOUT_HUBS = [name for name in support.UNDIRECTED if name not in ("star", "hubs")]


@support.with_networkx(WITHOUT_HUBS)  # on which NetworkX takes quadratic time
def test_cores(cases):
    for g, twin in cases():
        expected = list(nx.core_number(twin).values())
        for method in ("scan", "buckets"):
            assert sage.core_numbers(g, method).core.tolist() == expected


@pytest.mark.parametrize("threads", [1, 8, 64])
def test_hubs_that_many_threads_count_down_stop_at_their_level(threads):
    """In a bipartite clique, every core number is the size of the smaller side."""
    hubs, leaves, ring = 5, 30_001, 150_000  # The ring, of degree 6, keeps the round sparse.
    u, v = np.divmod(np.arange(hubs * leaves), leaves)
    a = np.repeat(np.arange(ring), 3)
    b = (a + np.tile([1, 2, 3], ring)) % ring
    first = hubs + leaves
    g = sage.Graph.from_edges(np.r_[u, first + a], np.r_[hubs + v, first + b])
    expected = np.repeat([hubs, 6], [first, ring])
    assert np.array_equal(sage.core_numbers(g, threads=threads).core, expected)


@pytest.mark.parametrize("threads", [1, 8])
def test_levels_with_gaps_between_them(threads):
    sizes = np.array([1, 2, 3, 17, 18, 60, 300])
    starts = sizes.cumsum() - sizes
    edges = np.hstack(
        [np.add(np.triu_indices(k, 1), s) for k, s in zip(sizes, starts, strict=True)]
    )
    order = np.random.default_rng(0).permutation(sizes.sum())
    g = sage.Graph.from_edges(*order[edges], n=len(order))
    core = sage.core_numbers(g, threads=threads).core
    assert np.array_equal(core[order], np.repeat(sizes - 1, sizes))
