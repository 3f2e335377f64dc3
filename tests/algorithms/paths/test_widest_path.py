import itertools

import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from sage import Graph
from tests import support


def widths_by_thresholds(g, source):
    u, v, w = support.arcs_of(g)
    width = np.full(g.n, -np.inf)
    for least in np.unique(w):
        matrix = support.as_scipy(Graph.from_edges(u[w >= least], v[w >= least], None, True, g.n))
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
