import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import sage
from sage.engine import run
from sage.engine.kernels import components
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
    label, _ = run(components.components, g, 60.0)
    assert np.array_equal(label, sage.connected_components(g, method).label)
    assert len(run(components.spanning_forest, g, 60.0)) == g.n - smallest_rows(g)[0]


@support.with_networkx()
def test_spanning_forest(cases, method):
    for g, twin in cases():
        edges = sage.spanning_forest(g, method, threads=8).edges.tolist()
        forest = nx.empty_graph(g.n)
        forest.add_edges_from(edges)
        assert all(u < v and twin.has_edge(u, v) for u, v in edges)
        trees = nx.number_connected_components(forest)
        assert trees == nx.number_connected_components(twin) == g.n - len(edges)


@support.with_networkx([name for name in support.UNDIRECTED if name != "hubs"], small=200)
def test_biconnected_components(cases, method):
    for g, twin in cases():
        found = sage.biconnected_components(g, method, threads=8)
        blocks = [
            {tuple(sorted(e)) for e in edges} for edges in nx.biconnected_component_edges(twin)
        ]
        ours = [set() for _ in range(found.count)]
        for (u, v), label in found.to_dict().items():
            ours[label].add((g.row(u), g.row(v)))
        assert sorted(map(sorted, ours)) == sorted(map(sorted, blocks))
        assert found.articulation_points.tolist() == sorted(nx.articulation_points(twin))
        assert {tuple(e) for e in found.bridges.tolist()} == {min(b) for b in blocks if len(b) == 1}
        sage.verify.check(g, found)


def test_block_labels_take_ids(method):
    found = sage.biconnected_components(sage.Graph.from_edges([5, 6, 7, 7], [6, 7, 5, 9]), method)
    ring, tail = found.label(6, 5), found.label(7, 9)
    assert {ring, tail} == {0, 1}
    assert found.label(np.array([9, 7]), [7, 6]).tolist() == [tail, ring]
    assert found.label(7, [5, 9]).tolist() == [ring, tail]
    with pytest.raises(sage.InputError, match="no edge between 5 and 9"):
        found.label([5, 5], [6, 9])
    with pytest.raises(KeyError, match="no vertex 8"):
        found.label(np.array([8]), np.array([5]))
