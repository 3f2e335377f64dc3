import itertools

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

import sage
from sage import Graph
from tests import support
from tests.algorithms.paths.distances import passes


def widths_by_thresholds(g, source):
    u, v, w = support.arcs_of(g)
    width = np.full(g.n, -np.inf)
    for least in np.unique(w):
        wide = w >= least
        ends = (u[wide].astype(np.int32), v[wide].astype(np.int32))
        matrix = csr_array((np.ones(wide.sum()), ends), shape=(g.n, g.n))
        width[csgraph.breadth_first_order(matrix, source)[0]] = least
    width[source] = np.inf
    return width


@pytest.mark.parametrize("name", [*support.ALL, "small"])
def test_widest_path(name):
    small = support.small_random_graphs(80, True, weights=(-3, 6))
    for g in small if name == "small" else [support.graph(name)]:
        expected = widths_by_thresholds(g, g.degrees.argmax())
        for method, threads in itertools.product(["buckets", "bellman-ford"], [1, 8]):
            found = sage.widest_path(g, support.busiest(g), method, threads=threads)
            assert np.array_equal(found.width, expected)
            sage.verify.check(g, found)


@pytest.mark.parametrize("outlier", [0, -1e300, 1e300])
@pytest.mark.parametrize(("base", "step"), [(1.7e9, 1), (1, 2.0**-52), (-1, 2.0**-52)])
@pytest.mark.parametrize("others", [0, 20_000])
def test_close_widths_are_told_apart(outlier, base, step, others):
    """0 offers each vertex of a wide path a little more. The others mislead the sample."""
    n = 3000
    path, rest = np.arange(1, n), np.arange(n, n + others + 1)
    u, v = [path[:-1], 0 * path, rest], [path[1:], path, rest + 1]
    w = [np.full(n - 2, base + n * step), base + path * step, [outlier, *1e12 * rest[1:]]]
    g = Graph.from_edges(*map(np.concatenate, (u, v, w)))
    for threads in (1, 8):
        assert (sage.widest_path(g, 0, threads=threads).width[path] == base + (n - 1) * step).all()
    assert passes(sage.widest_path, g, 0) < 2 * np.log2(n)  # each split costs a pass or two
