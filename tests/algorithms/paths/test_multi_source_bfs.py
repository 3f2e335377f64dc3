import itertools

import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import support


def scipy_depths(g, sources):
    depth = csgraph.dijkstra(support.as_scipy(g), indices=sources, unweighted=True)
    return np.where(depth < np.inf, depth, sage.NONE)


@pytest.mark.parametrize("name", ["directed hubs", "kronecker", "shuffled grid", "small"])
def test_searches_against_scipy(name):
    for g in support.small_random_graphs(30, True) if name == "small" else [support.graph(name)]:
        sources = np.random.default_rng(0).integers(0, g.n, 70)  # some repeat
        exact = scipy_depths(g, sources)
        for limit, threads in itertools.product((None, 2), support.THREADS):
            depth = exact if limit is None else np.where(exact > limit, sage.NONE, exact)
            found = sage.multi_source_bfs(g, sources, limit, depths=True, threads=threads)
            known = np.where(depth == sage.NONE, 0, depth)
            assert np.array_equal(found.depth, depth)
            assert np.array_equal(found.reached, (depth != sage.NONE).sum(1))
            assert np.array_equal(found.total_depth, known.sum(1))
            assert np.array_equal(found.eccentricity, known.max(1))
            nearest = sage.bfs(g, sources, limit, threads=threads)
            assert np.array_equal(nearest.depth, depth.min(0))
            sage.verify.check(g, nearest)
