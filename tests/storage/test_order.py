"""Reordered rows: the orders themselves, and the file that holds them."""

import errno
import os
import struct

import numpy as np
import pytest

import sage
from sage.engine._call import call
from sage.engine.kernels import communities
from sage.storage.builder import _sorter
from sage.storage.ids._permutation import Permutation
from tests import support
from tests.sgr_files import reseal, sections
from tests.support import arc_dict, arcs_of

ORDERS = ["degree", "locality"]


def saved(g, path, **options):
    g.save(path, **options)
    return sage.open(path, check="full")


def shuffled(u, v, n, directed=False):
    name = np.random.default_rng(0).permutation(n)
    return sage.Graph.from_edges(name[u], name[v], None, directed, n)


@pytest.mark.parametrize("order", ORDERS)
def test_any_small_graph_is_kept(tmp_path, order):
    graphs = [sage.Graph.from_edges([], [], n=n) for n in (0, 1, 2)]
    graphs += [*support.small_random_graphs(15), *support.small_random_graphs(15, directed=True)]
    for i, g in enumerate(graphs):
        h = saved(g, tmp_path / "h.sgr", order=order, compress=i % 2)
        assert (repr(h), h.report, arc_dict(h)) == (repr(g), g.report, arc_dict(g))
        assert h.reordered == (h.ids.tolist() != g.ids.tolist())
        assert h.compressed or h.path.read_bytes()[8] == 1 + h.reordered


@pytest.mark.parametrize("name", ["kronecker", "directed hubs"])
def test_degrees_fall_and_ties_go_by_id_whatever_the_order_before(tmp_path, name):
    g = support.graph(name)
    expected = g.ids[np.argsort(-g.degrees, kind="stable")]
    for source in (g, saved(g, tmp_path / "local.sgr", order="locality")):
        assert np.array_equal(saved(source, tmp_path / "h.sgr", order="degree").ids, expected)


@pytest.mark.parametrize("name", ["shuffled grid", "directed hubs", "kronecker"])
def test_the_file_depends_on_no_thread_count_buffer_or_layout(tmp_path, name):
    (g := support.graph(name)).save(source := tmp_path / "g.sgr")
    one = sage.convert(source, tmp_path / "one.sgr", order="locality", threads=1)
    many = sage.convert(source, tmp_path / "many.sgr", order="locality", threads=8, memory="256K")
    assert one.path.read_bytes() == many.path.read_bytes()
    for layout in (g._compressed(), g.filter()):
        assert np.array_equal(saved(layout, tmp_path / "h.sgr", order="locality").ids, one.ids)


def test_locality_finds_a_mesh(tmp_path):
    g = support.graph("shuffled grid")
    u, v, _ = arcs_of(saved(g, tmp_path / "h.sgr", order="locality"))
    assert np.mean(np.abs(u.astype(int) - v) < 64) > 0.75  # Of the shuffled rows, 0.006.


def test_locality_makes_runs_of_pages_that_share_a_menu(tmp_path):
    """Each of 100 sites has 200 pages, which link to its first 10 and to one page anywhere."""
    pages = np.arange(20_000)
    menus = (pages // 200 * 200)[:, None] + np.arange(10)
    links = np.column_stack([menus, np.random.default_rng(1).integers(0, 20_000, 20_000)])
    g = shuffled(pages.repeat(11), links.ravel(), 20_000, directed=True)
    _, v, _ = arcs_of(saved(g, tmp_path / "h.sgr", order="locality"), incoming=True)
    assert np.mean(np.diff(v.astype(int)) == 1) > 0.7  # In the sites' own order, 0.9.


def test_locality_gathers_hubs_that_have_no_cluster(tmp_path):
    h = saved(support.graph("kronecker"), tmp_path / "h.sgr", order="locality")
    assert h.degrees[: h.n // 20].sum() > 0.9 * np.sort(h.degrees)[-h.n // 20 :].sum()


def test_locality_takes_no_memory_for_an_arc():
    for g in (support.graph("uniform"), sage.generate.kronecker(15, 32, directed=True)):
        _, usage = call(communities.locality_order, g, threads=2)
        assert usage.peak_bytes < 50 * g.n + (1 << 17)  # The sort's counters have a fixed size.


def test_an_order_is_kept_until_another_is_named(tmp_path):
    g = saved(support.graph("directed foodweb"), tmp_path / "g.sgr")
    h = saved(g, tmp_path / "h.sgr", order="locality")
    copies = [
        saved(h, tmp_path / "saved.sgr", compress=True),
        sage.convert(h.path, tmp_path / "converted.sgr"),
        sage.read(h.path, directed=False),
    ]
    assert all(copy.reordered and np.array_equal(copy.ids, h.ids) for copy in copies)
    assert arc_dict(copies[2]) == arc_dict(sage.read(g.path, directed=False))
    assert saved(h, tmp_path / "back.sgr", order="id").path.read_bytes() == g.path.read_bytes()
    back = sage.convert(h.path, tmp_path / "back.sgr", order="id")
    assert (back.reordered, arc_dict(back)) == (False, arc_dict(g))


def test_bad_requests(tmp_path):
    g = saved(support.graph("sparse"), tmp_path / "g.sgr")
    with pytest.raises(sage.InputError, match=r"order must be.*locality"):
        g.save(tmp_path / "h.sgr", order="random")
    with pytest.raises(sage.InputError, match=r"order must be.*locality"):
        sage.convert(g.path, tmp_path / "h.sgr", order=True)
    with pytest.raises(sage.InputError, match=r"only a \.sgr file can keep its rows"):
        sage.convert(g.path, tmp_path / "h.mtx", order="degree")
    with pytest.raises(sage.OutOfMemoryError, match="limit"):
        g.save(tmp_path / "h.sgr", order="locality", memory_limit="1500K")
    assert os.listdir(tmp_path) == ["g.sgr"]


def test_a_full_disk_loses_nothing(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    g = saved(support.graph("kronecker"), tmp_path / "g.sgr")
    before = g.path.read_bytes()
    monkeypatch.setattr("sage.storage.builder._workspace._DEFAULT_MEMORY", 1 << 16)
    monkeypatch.setattr(_sorter, "Run", full)
    with pytest.raises(OSError, match=r"g\.sgr: No space left"):
        g.save(g.path, order="locality")
    assert (os.listdir(tmp_path), g.path.read_bytes()) == (["g.sgr"], before)


@pytest.mark.parametrize("n", [2, 3, 64, 65, 4097, 70_001])
def test_the_permutation_is_packed_as_documented(n):
    ranks = np.random.default_rng(n).permutation(n).astype(np.uint32)
    permutation, bits = Permutation.of(ranks, 8), (n - 1).bit_length()
    for words, values in ((permutation.ranks, ranks), (permutation.rows, ranks.argsort())):
        stream = np.unpackbits(words.view(np.uint8), bitorder="little")
        assert np.array_equal(stream[: n * bits].reshape(n, bits) @ (1 << np.arange(bits)), values)
        assert 64 <= len(stream) - n * bits < 128
    assert np.array_equal(permutation.rows_at(permutation.ranks_at(np.arange(n))), np.arange(n))
    with pytest.raises(IndexError):
        permutation.ranks_at(np.array([n]))


@pytest.mark.parametrize("check", ["quick", "full"])
@pytest.mark.parametrize(
    ("section", "at", "change", "message"),
    [
        (
            "order.ranks",
            0,
            lambda byte: byte | 7,
            r"order\.\* sections, an entry is outside 0\.\.4",
        ),
        ("order.rows", 0, lambda byte: byte | 7, r"order\.\* sections, an entry is outside 0\.\.4"),
        ("order.rows", 0, lambda byte: byte ^ 1, "not each other's inverse"),
        (None, 40, lambda flags: flags ^ 16, "header says that it has none"),
        (None, 8, lambda version: 1, "version 1 cannot be"),
    ],
)
def test_a_damaged_order_is_named(tmp_path, check, section, at, change, message):
    support.star(4, hub=3).save(path := tmp_path / "g.sgr", order="degree")
    data = bytearray(path.read_bytes())
    ranks = struct.unpack_from("<Q", data, sections(data)["order.ranks"][2])[0]
    assert [ranks >> 3 * row & 7 for row in range(5)] == [3, 0, 1, 2, 4]
    at += sections(data)[section][2] if section else 0
    data[at] = change(data[at])
    path.write_bytes(reseal(data))
    with pytest.raises(sage.FormatError, match=message):
        sage.open(path, check=check)
