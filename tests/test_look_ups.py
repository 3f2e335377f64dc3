"""Reversed views, lists of neighbours, bounded searches, and what a local call costs."""

import functools
import itertools
import os
import pickle

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy.sparse import csgraph

import psam_sim
import sage
from sage.engine._call import bytes_read
from sage.storage.file._container import Container
from tests import layouts, support


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
def test_lists_are_the_rows_of_the_matrix(layout, tmp_path, monkeypatch):
    u, v, w = layouts.skewed_edges(4)
    matrix = support.as_scipy(sage.Graph.from_edges(u, v, w, True, 3000))
    for ids in ([], [2999, 0, 0], np.random.default_rng(0).integers(0, 3000, 5000)):
        g = layouts.in_layout(layout, u, v, w, True, tmp_path, monkeypatch, 3000)
        for view, whole in ((g, matrix), (g.reverse(), matrix.T.tocsr())):
            found, expected = view.neighbor_lists(ids, threads=8), whole[np.array(ids, int)]
            assert all(
                map(np.array_equal, found, (expected.indptr, expected.indices, expected.data))
            )
    assert g.neighbor_lists([1], rows=True, weights=False).weights is None
    with pytest.raises(sage.InputError, match="no row 3000"):
        g.neighbor_lists([3000], rows=True)


@pytest.mark.parametrize("layout", ["compressed", "view", "cached"])
@pytest.mark.parametrize("name", support.DIRECTED_CALLS)
def test_every_call_takes_a_reversed_view(name, layout, tmp_path, monkeypatch):
    u, v, w = layouts.skewed_edges(5, 400, 1500)
    view = layouts.in_layout(layout, u, v, 4 * w + 1, True, tmp_path, monkeypatch, 400).reverse()
    call, turned = support.CALLS[name], sage.Graph.from_edges(v, u, 4 * w + 1, True, 400)
    sage.verify.check(turned, call(view))


def test_a_reversed_view_copies_nothing_and_can_be_saved_and_sent(tmp_path):
    support.graph("directed kronecker").save(tmp_path / "g.sgr", order="degree")
    g = sage.open(tmp_path / "g.sgr")
    view, expected = g.reverse(), {(v, u): w for (u, v), w in support.arc_dict(g).items()}
    assert {a.ctypes.data for a in view._adjacency.arrays} == {
        a.ctypes.data for a in g._adjacency.arrays
    }
    view.save(tmp_path / "h.sgr")
    data = pickle.dumps(view)
    assert len(data) < 10_000
    for each in (view, sage.open(tmp_path / "h.sgr", check="full"), pickle.loads(data)):
        assert support.arc_dict(each) == expected
    assert support.arc_dict(pickle.loads(pickle.dumps(view.reverse()))) == support.arc_dict(g)


@pytest.mark.parametrize("order", [None, "degree"])
@pytest.mark.parametrize("limit", [0, 1, 2.5, 9, 400])
@pytest.mark.parametrize("search", ["bfs", "shortest_paths"])
def test_a_bounded_search_sparse_or_dense(search, limit, order, tmp_path):
    u, v = np.random.default_rng(0).integers(0, 9000, (2, 20_000))
    sage.Graph.from_edges(u.astype(str), v.astype(str), u % 5 / 2, True).save(
        tmp_path / "g.sgr", order=order
    )
    g = sage.open(tmp_path / "g.sgr")
    arcs, source, is_bfs = support.arc_dict(g), support.busiest(g), search == "bfs"
    limit = int(limit) if is_bfs else limit
    found = getattr(sage, search)(g, source, limit)
    array = "depth" if is_bfs else "distance"
    distances = csgraph.dijkstra(
        support.as_scipy(g), indices=g.row(source), unweighted=is_bfs, limit=limit
    )
    expected = dict(sorted((id, d) for id, d in zip(g.ids, distances, strict=True) if d < np.inf))

    assert list(found.to_dict(only_reached=True).items()) == list(expected.items())
    found.save(tmp_path / "near.parquet", only_reached=True)
    assert pq.read_table(tmp_path / "near.parquet").equals(found.to_arrow(only_reached=True))
    assert found.to_pandas(only_reached=True)["vertex"].tolist() == list(expected)
    for id in [*list(expected)[:50], *g.ids[:20]]:
        path = found.path_to(id)
        length = len(path) - 1 if is_bfs else sum(arcs[step] for step in itertools.pairwise(path))
        assert (
            (path[:1], path[-1:], length) == ([source], [id], expected[id])
            if id in expected
            else not path
        )
        assert found[id] == expected.get(id, None if is_bfs else np.inf)
    assert f"{array}=" in repr(found)
    assert found._summary()["reached"] == len(expected)
    assert (array in vars(found)) == (limit == 400) or limit == 9
    sage.verify.check(g, pickle.loads(pickle.dumps(found)))
    assert getattr(found, array) is getattr(found, array)
    assert len(found.to_dict()) == g.n


def local_calls(side):
    """Each has the same answer in any lattice that is large enough."""
    a, b = 20 * side + 20, 23 * side + 22
    return {
        "bfs": lambda g: sage.bfs(g, a, 2),
        "shortest_paths": lambda g: sage.shortest_paths(g, a, 3),
        "path_between": lambda g: sage.path_between(g, a, b),
        "distances_between": lambda g: sage.distances_between(g, [a, b], [b, a]),
        "sample_neighbors": lambda g: sage.sample_neighbors(g, a, [2, 2]),
        "random_walks": lambda g: sage.random_walks(g, a, 9, 2, 3),
        "similarity": lambda g: sage.similarity(g, a, a + 2, "adamic-adar"),
        "local_pagerank": lambda g: sage.local_pagerank(g, a, epsilon=1e-2),
        "neighbor_lists": lambda g: g.reverse().neighbor_lists([a, b]),
    }


@pytest.mark.parametrize("name", local_calls(0))
def test_a_local_call_does_the_same_work_in_any_size_of_graph(name):
    small, large = (
        psam_sim.measure(local_calls(side)[name], lattice(side)) for side in (100, 1500)
    )
    assert 0 < large.work() < 1.5 * small.work()


@functools.cache
def lattice(side):
    return sage.generate.grid(side)


@pytest.mark.parametrize("cache", [None, "8M"])
@pytest.mark.parametrize("compress", [False, True])
def test_a_cold_local_call_reads_little(compress, cache, tmp_path):
    lattice(1500).save(path := tmp_path / "g.sgr", compress)
    for name, call in local_calls(1500).items():
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        with sage.open(path, check="quick", cache=cache) as g:
            before = bytes_read()
            call(g)
            if bytes_read() == before:
                pytest.skip("this file system does not count its reads")
            assert bytes_read() - before <= 12 * 32 << 10, name


@pytest.mark.parametrize("compress", [False, True])
def test_a_pick_checks_its_own_block_of_a_hub_and_no_other(compress, tmp_path):
    heads = np.unique(np.random.default_rng(0).integers(1, 2**22, 400_000))
    sound = sage.Graph.from_edges(np.zeros_like(heads), heads, directed=True, n=2**22)
    sound.save(path := tmp_path / "g.sgr", compress)
    data = np.fromfile(path, np.uint8)
    section = Container(data, "").sections["out.code" if compress else "out.targets"]
    data[section.offset + section.size // 2 : section.offset + section.size * 3 // 4] ^= 4
    data.tofile(path)
    g, refused = sage.open(path, check="quick"), 0
    for seed in range(200):
        try:
            found = sage.sample_neighbors(g, 0, [1], seed)
        except sage.FormatError:
            refused += 1
        else:
            support.assert_same_answer(found, sage.sample_neighbors(sound, 0, [1], seed))
    assert 20 < refused < 100
