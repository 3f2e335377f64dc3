import itertools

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


@support.with_networkx()
def test_triangles(cases):
    for g, twin in cases():
        expected = sum(nx.triangles(twin).values()) // 3
        assert sage.triangle_count(g).count == expected
        for block_size in (64, 320):
            assert sage.triangle_count(g, "filter", block_size=block_size).count == expected


def test_triangles_in_many_batches():
    assert sage.triangle_count(support.clique(700), threads=8).count == 700 * 699 * 698 // 6


@pytest.mark.parametrize("epsilon", [1e-300, 0.001, 1])
def test_the_densest_subgraph_is_near_the_best(epsilon):
    for g in support.small_random_graphs(100, most=12):
        matrix = support.as_scipy(g).toarray() > 0
        subsets = np.array(list(itertools.product([0, 1], repeat=g.n))[1:])
        best = ((subsets @ matrix * subsets).sum(1) / 2 / subsets.sum(1)).max()
        found = sage.densest_subgraph(g, epsilon)
        inside = matrix[np.ix_(found.vertices, found.vertices)]
        assert found.density == pytest.approx(inside.sum() / 2 / len(inside))
        assert best / (2 + 2 * epsilon) <= found.density <= best


def test_a_planted_clique_is_found():
    u, v, _ = support.arcs_of(support.graph("uniform"))
    a, b = np.triu_indices(60, 1)
    found = sage.densest_subgraph(
        sage.Graph.from_edges(np.r_[u, 7 * a], np.r_[v, 7 * b], n=1 << 15)
    )
    assert (found.vertices.tolist(), found.density) == (list(range(0, 420, 7)), 29.5)


def test_loops_and_repeats_do_not_count():
    g = sage.Graph.from_edges([0, 0, 1, 2, 2, 2], [1, 1, 2, 0, 2, 3])
    assert (sage.triangle_count(g).count, sage.core_numbers(g).core.tolist()) == (1, [2, 2, 2, 1])


@pytest.mark.parametrize(
    ("name", "figures"),
    [("wiki-Vote", (608_389, 53, 1033)), ("foodweb", (8715, 24, 0)), ("gap", (105, 7, 0))],
)
def test_published_figures(name, figures):
    g = support.graph(name)
    cuts = sage.biconnected_components(g).articulation_points
    assert (sage.triangle_count(g).count, sage.core_numbers(g).core.max(), len(cuts)) == figures
