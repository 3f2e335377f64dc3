import networkx as nx
import pytest

import sage
from tests import support


@support.with_networkx()
def test_triangles(cases):
    for g, twin in cases():
        expected = sum(nx.triangles(twin).values()) // 3
        assert sage.triangle_count(g).count == expected
        for block_size in (64, 320):
            assert sage.triangle_count(g, "filter", block_size=block_size).count == expected


def test_triangles_in_many_batches():
    assert sage.triangle_count(support.clique(700), threads=8).count == 700 * 699 * 698 // 6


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
