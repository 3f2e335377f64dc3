import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from sage.engine import run
from sage.engine.kernels import connectivity
from tests import support

pytestmark = pytest.mark.parametrize("method", ["union-find", "ldd"])


def smallest_rows(g):
    count, classes = csgraph.connected_components(support.as_scipy(g), connection="weak")
    return count, np.unique(classes, return_index=True)[1][classes]


def check_components(g, **options):
    count, label = smallest_rows(g)
    found = sage.connected_components(g, **options)
    assert found.count == count
    assert np.array_equal(found.label, label)
    sage.verify.check(g, found)


@pytest.mark.parametrize("threads", support.THREADS)
@pytest.mark.parametrize("name", support.ALL)
def test_components(name, threads, method):
    check_components(support.graph(name), method=method, threads=threads)


@pytest.mark.parametrize("directed", [False, True])
def test_components_of_small_graphs(directed, method):
    for g in support.small_random_graphs(150, directed):
        check_components(g, method=method)


def test_components_do_not_depend_on_edge_order(method):
    g = sage.Graph.from_edges([4, 0, 3, 1, 5], [0, 3, 1, 2, 6])
    assert sage.connected_components(g, method).label.tolist() == [0, 0, 0, 0, 0, 5, 5]


def test_an_in_star(method):
    check_components(sage.Graph.from_edges(range(1, 9999), [0] * 9998, None, True), method=method)


def test_contraction_restarts_when_the_cut_is_too_large(method):
    """Almost every vertex is its own cluster, until this beta has been halved a few times."""
    g = support.graph("kronecker")
    label, _ = run(connectivity.connected_components, g, 60.0)
    assert np.array_equal(label, sage.connected_components(g, method).label)
    assert len(run(connectivity.spanning_forest, g, 60.0)) == g.n - smallest_rows(g)[0]
