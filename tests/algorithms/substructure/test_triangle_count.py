import networkx as nx
import numpy as np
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


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize(
    "degrees", [[], [33], [26, 27, 28, 29, 30, 31, 32, 33, 34], [60] * 20, [17_000, 1500, 70]]
)
def test_a_mesh_with_a_few_long_rows(tmp_path, degrees, compress):
    """The long rows are joined to each other, so a triangle has any number of them."""
    rng, n, width = np.random.default_rng(len(degrees)), 60_000, 200
    edges = [(v, v + step) for step in (1, width, width + 1) for v in range(n - step)]
    chosen = rng.choice(n, len(degrees), replace=False).tolist()
    for place, (u, degree) in enumerate(zip(chosen, degrees, strict=True)):
        edges += [(u, v) for v in chosen[:place]]
        edges += [(u, v) for v in range(n // 2, n // 2 + degree - len(degrees)) if v != u]
    expected = sum(nx.triangles(nx.Graph(edges)).values()) // 3
    sage.Graph.from_edges(*np.array(edges).T).save(tmp_path / "mesh.sgr", compress=compress)
    g = sage.open(tmp_path / "mesh.sgr")
    assert [sage.triangle_count(g, threads=threads).count for threads in (1, 8)] == [expected] * 2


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
