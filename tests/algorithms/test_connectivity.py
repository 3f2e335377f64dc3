import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from tests import support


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
def test_components(name, threads):
    check_components(support.graph(name), threads=threads)


@pytest.mark.parametrize("directed", [False, True])
def test_components_of_small_graphs(directed):
    for g in support.small_random_graphs(150, directed):
        check_components(g)


def test_components_do_not_depend_on_edge_order():
    g = sage.Graph.from_edges([4, 0, 3, 1, 5], [0, 3, 1, 2, 6])
    assert sage.connected_components(g).label.tolist() == [0, 0, 0, 0, 0, 5, 5]


def test_no_vertices():
    assert sage.connected_components(sage.Graph.from_edges([], [])).count == 0
