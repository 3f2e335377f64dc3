import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import sage
from tests import support


def saved(g, path, compress):
    """The file is read first, as the rows of one that is not in memory are not merged in place."""
    g.save(path, compress=compress)
    path.read_bytes()
    return sage.open(path)


def triangles_by_products(a):
    order = np.argsort(np.diff(a.indptr))
    rising = scipy.sparse.triu(a[order][:, order]).tocsr()
    return (rising @ rising).multiply(rising).sum()


@support.with_networkx()
def test_triangles(cases):
    for g, twin in cases():
        expected = sum(nx.triangles(twin).values()) // 3
        assert sage.triangle_count(g).count == expected
        for block_size in (64, 320):
            assert sage.triangle_count(g, "filter", block_size=block_size).count == expected


@pytest.mark.parametrize("layout", ["plain", "compressed", "filtered"])
@pytest.mark.parametrize("seed", range(4))
def test_rows_of_every_length_are_merged_in_place(tmp_path, seed, layout):
    """The empty rows make the graph sparse, so that nothing is copied."""
    rng, used, n = np.random.default_rng(seed), 2500, 1 << 19
    chance = rng.permutation(1 / np.arange(1, used + 1) ** (0.6 + seed / 10))
    u, v = rng.choice(used, (2, 25_000), p=chance / chance.sum()) + (n - used) * (seed % 2)
    g = sage.Graph.from_edges(u, v, n=n)
    if layout == "compressed":
        g = saved(g, tmp_path / "g.sgr", compress=True)
    elif layout == "filtered":
        g = g.filter(np.arange(n) % 7 > 0)
    expected = triangles_by_products(support.as_scipy(g))
    for threads in (1, 8):
        found = sage.triangle_count(g, threads=threads)
        assert found.count == expected
        assert found.peak_bytes < n


def test_triangles_in_many_batches():
    assert sage.triangle_count(support.clique(700), threads=8).count == 700 * 699 * 698 // 6


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("degrees", [[], [33], [*range(248, 258)], [60] * 20, [17_000, 1500, 70]])
def test_a_mesh_with_a_few_long_rows(tmp_path, degrees, compress):
    """The long rows are joined to each other, so a triangle has any number of them."""
    rng, n, width = np.random.default_rng(len(degrees)), 60_000, 200
    edges = [(v, v + step) for step in (1, width, width + 1) for v in range(n - step)]
    chosen = rng.choice(n, len(degrees), replace=False).tolist()
    for place, (u, degree) in enumerate(zip(chosen, degrees, strict=True)):
        edges += [(u, v) for v in chosen[:place]]
        edges += [(u, v) for v in range(n // 2, n // 2 + degree - len(degrees)) if v != u]
    g = sage.Graph.from_edges(*np.array(edges).T)
    expected = triangles_by_products(support.as_scipy(g))
    g = saved(g, tmp_path / "mesh.sgr", compress)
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
