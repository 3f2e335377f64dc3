"""A read of a mapped file that fails is a FileError, wherever it happens."""

import ctypes
import errno
import mmap
import os
import pickle
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import sage
from sage.engine.layouts import arcs
from sage.storage.file import _container
from tests import support

PAGE = mmap.PAGESIZE
MAP_FIXED = 0x10


@pytest.fixture
def bad_drive(monkeypatch):
    """A file that is cut short seems to keep its size, so that only the signal tells of it."""

    class Mapping(mmap.mmap):
        def size(self):
            return len(self)

    monkeypatch.setattr(mmap, "mmap", Mapping)


@contextmanager
def cut(path, size):
    whole = path.read_bytes()
    os.truncate(path, size)
    try:
        yield
    finally:
        with path.open("r+b") as file:
            file.write(whole)


def fails(path, cause="Input/output error"):
    return pytest.raises(sage.FileError, match=f"cannot read {path}: {cause}")


def saved(g, folder, **options):
    g.save(path := folder / "g.sgr", **options)
    return path


def sections(path):
    return _container.Container(np.fromfile(path, np.uint8), "").sections


def with_ids(kind):
    u, v = np.random.default_rng(0).integers(0, 5000, (2, 30000)) * 7
    return sage.Graph.from_edges(u.astype(kind), v.astype(kind))


@pytest.mark.usefixtures("bad_drive")
@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("cache", [0, "600K"])
def test_every_call_fails_or_is_right(cache, compress, threads, tmp_path, monkeypatch):
    """The index is last in the file, so some cuts leave a part of it and others none."""
    monkeypatch.setattr("sage.storage.placement._home.Image.is_resident", lambda _: False)
    plain = support.graph("hubs")
    path = saved(plain, tmp_path, compress=compress)
    g, rng = sage.open(path, cache=cache), np.random.default_rng(threads)
    index = sections(path)["out.entries" if compress else "out.offsets"]
    assert g.degrees.sum() == g.arcs
    failures = []
    for call in support.CALLS.values():
        with cut(path, index.offset + rng.integers(index.size // PAGE) * PAGE):
            try:
                found = call(g, threads=threads)
            except sage.FileError as error:
                failures.append((error.errno, error.filename))
            else:
                support.assert_same_answer(found, call(plain, threads=threads))
    assert len(failures) > len(support.CALLS) // 2
    assert set(failures) == {(errno.EIO, str(path))}
    support.assert_same_answer(sage.core_numbers(g), sage.core_numbers(plain))


@pytest.mark.usefixtures("bad_drive")
@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("cache", [0, "600K"])
def test_a_hole_may_be_met_at_any_point_of_a_call(cache, threads, tmp_path, monkeypatch):
    """One page fails and the rest are sound, so hubs' nested loops and the cache's lock meet it."""
    monkeypatch.setattr("sage.storage.placement._home.Image.is_resident", lambda _: False)
    plain = support.graph("hubs")
    g = sage.open(path := saved(plain, tmp_path), cache=cache)
    assert g.degrees.sum() == g.arcs
    section = sections(path)["out.offsets" if cache else "out.targets"]
    rng, failures = np.random.default_rng(threads), 0
    for call in support.CALLS.values():
        with hole(g, section.offset + int(rng.integers(section.size // PAGE)) * PAGE):
            try:
                found = call(g, threads=threads)
            except sage.FileError:
                failures += 1
                continue
        sage.verify.check(g, found)
    assert failures > len(support.CALLS) // 3


@contextmanager
def hole(g, offset):
    """One page of the mapping is swapped for one from past the end of the file."""
    image, map_page = g._home.images[0], ctypes.CDLL(None)["mmap"]
    address = ctypes.c_void_p(image.data.ctypes.data + offset)

    def show(place):
        flags = mmap.MAP_SHARED | MAP_FIXED
        size, place = ctypes.c_long(PAGE), ctypes.c_long(place)
        assert map_page(address, size, mmap.PROT_READ, flags, image.descriptor, place) != -1

    show((image.data.nbytes // PAGE + 1) * PAGE)
    try:
        yield
    finally:
        show(offset)


@pytest.mark.usefixtures("bad_drive")
def test_the_verifiers_blame_the_file_and_not_the_result(tmp_path):
    g = sage.open(path := saved(sage.generate.kronecker(9, 8, weights=(1, 9)), tmp_path))
    results = [call(g) for call in support.CALLS.values()]
    with cut(path, PAGE):
        for result in results:
            with fails(path):
                sage.verify.check(g, result)


@pytest.mark.usefixtures("bad_drive")
@pytest.mark.parametrize("kind", [int, str])
@pytest.mark.parametrize("order", [None, "degree"])
def test_a_writer_leaves_the_old_file(kind, order, tmp_path):
    g = sage.open(path := saved(with_ids(kind), tmp_path, order=order))
    (folder := tmp_path / "out").mkdir()
    writers = {
        "a.sgr": g.save,
        "b.sgr": lambda to: g.save(to, compress=True, order="locality"),
        "c.tsv": lambda to: sage.write(g, to),
        "d.parquet": lambda to: sage.write(g, to),
    }
    for section in sections(path).values():
        for name, write in writers.items():
            (folder / name).write_text("old")
            with cut(path, min(section.offset, last_read(path))), fails(path):
                write(folder / name)
            assert (folder / name).read_text() == "old"
    assert sorted(os.listdir(folder)) == list(writers)


def last_read(path):
    """The start of the last section that every writer reads."""
    unread = ("order.rows", "sums")
    return max(each.offset for name, each in sections(path).items() if name not in unread)


@pytest.mark.usefixtures("bad_drive")
@pytest.mark.parametrize("kind", [int, str])
@pytest.mark.parametrize("order", [None, "degree"])
def test_lookups(kind, order, tmp_path):
    g = sage.open(path := saved(with_ids(kind), tmp_path, order=order))
    some, rows = g.ids_at([1, 2]), np.arange(2, dtype=np.uint32)
    lookups = [
        lambda: g.row(some[0]),
        lambda: g.rows(some),
        lambda: g.ids_at(rows),
        lambda: g.ids,
        lambda: g.degrees,
        lambda: g.neighbors(some[0]),
        lambda: next(g.edge_batches(rows=True)),
        lambda: arcs.exist(g, rows, rows),
        lambda: g.filter(min_weight=0),
        lambda: pickle.dumps(g),
    ]
    with cut(path, 0):
        for lookup in lookups * (sys.getrecursionlimit() // len(lookups) + 1):
            with fails(path):
                lookup()
    assert g.rows(some).tolist() == [1, 2]


@pytest.mark.usefixtures("bad_drive")
@pytest.mark.parametrize("options", [{"check": "full"}, {"check": "quick"}, {"placement": "dram"}])
@pytest.mark.parametrize("compress", [False, True])
def test_opening(options, compress, tmp_path, monkeypatch):
    path = saved(with_ids(str), tmp_path, compress=compress, order="degree")
    whole, watch = path.read_bytes(), _container.watch
    unread = "sums" if options == {"check": "quick"} else None
    for size in [0, *(each.offset for name, each in sections(path).items() if name != unread)]:

        def watch_and_cut(*arguments, size=size):
            watch(*arguments)
            os.truncate(path, size)

        monkeypatch.setattr(_container, "watch", watch_and_cut)
        with fails(path):
            sage.open(path, **options)
        path.write_bytes(whole)


def test_a_cut_inside_a_page_raises_no_signal_and_is_noticed(tmp_path):
    g = sage.open(path := saved(sage.generate.grid(10), tmp_path))
    with cut(path, sections(path)["out.offsets"].offset + 100):
        for read in (sage.connected_components, lambda g: list(g.edge_batches())):
            with fails(path, "it has become shorter"):
                read(g)


@pytest.mark.parametrize("handler", [False, True])
@pytest.mark.parametrize(
    "cause",
    [
        "m = mmap.mmap(os.open(path, os.O_RDWR), 0); os.truncate(path, 0); m[0]",
        "os.kill(os.getpid(), signal.SIGBUS)",
        "ids = g.ids; os.truncate(path, 0); ids.sum()",  # zeros would be a wrong answer
    ],
)
def test_any_other_bus_error_goes_to_the_previous_handler(cause, handler, tmp_path):
    code = f"import mmap, os, signal, sys, sage; g = sage.open(path := sys.argv[1]); {cause}"
    flags = ["-X", "faulthandler"] * handler
    run = subprocess.run(
        [sys.executable, *flags, "-c", code, saved(with_ids(int), tmp_path)],
        capture_output=True,
        cwd=tmp_path,
        timeout=60,
    )
    assert run.returncode == -signal.SIGBUS
    assert (b"Fatal Python error: Bus error" in run.stderr) == handler
