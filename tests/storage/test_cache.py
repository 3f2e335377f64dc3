"""Calls on a file that is not in memory, through a cache much smaller than the file."""

import ctypes
import errno
import functools
import json
import mmap
import os
import pickle
import re
import struct
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sage
from sage.command import main
from sage.engine import _call
from sage.storage.placement import _linux, _pager, _topology
from tests import support
from tests.algorithms.connectivity.shapes import shaped

MIB = 1 << 20


@functools.cache
def plain(name):
    """Skewed graphs are read in finer blocks than the others."""
    if name == "skewed":
        return sage.generate.kronecker(13, 64, weights=(1, 20))
    if name == "directed":
        return sage.generate.kronecker(13, 32, weights=(1, 1000), directed=True)
    return support.graph(name)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    @functools.cache
    def save(name, compress=False):
        path = tmp_path_factory.mktemp("cache") / "g.sgr"
        plain(name).save(path, compress)
        return path

    return save


def cold(path, cache):
    """Opened, with only its index in memory."""
    g = sage.open(path, check="quick", cache=cache)
    image = g._home.images[0]
    _linux.advise(image.data, mmap.MADV_DONTNEED)
    os.posix_fadvise(image.descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
    _linux.advise(image.data, mmap.MADV_NOHUGEPAGE)
    _linux.advise(image.data, mmap.MADV_RANDOM)
    assert g.degrees.sum() == g.arcs
    if image.is_resident() or (cache and not g._home.pager.cache_bytes()):
        pytest.skip("the temporary folder is in memory, or does not allow direct reads")
    return g


@pytest.fixture
def stays_cold(monkeypatch):
    """Reading a small file's index brings all of it into the page cache."""
    monkeypatch.setattr("sage.storage.placement._home.Image.is_resident", lambda _: False)


@pytest.mark.usefixtures("stays_cold")
@pytest.mark.parametrize("call", support.EVERY_CALL)
def test_the_cache_changes_no_answer(call, saved):
    run = support.EVERY_CALL[call]
    cases = [("skewed", False, "1M", 1), ("hubs", True, "600K", 8)]
    cases += [("directed", False, "1M", 8)] * (call in support.DIRECTED_CALLS)
    if call.startswith(("triangle_count filter", "clique")):
        cases = cases[1:]  # these read each long row many times
    if call == "clustering":
        cases[-1] = ("directed sparse", False, "600K", 8)  # and this looks up each arc's reverse
    for name, compress, cache, threads in cases:
        found = run(cold(saved(name, compress), cache), threads=threads)
        assert found.bytes_read > 0
        support.assert_same_answer(found, run(plain(name)))


@pytest.mark.usefixtures("stays_cold")
@pytest.mark.parametrize("compress", [False, True])
def test_views_and_verifiers_read_through_it(saved, compress):
    g = cold(saved("skewed", compress), "1M")
    view, expected = (each.filter(max_weight=9, block_size=128) for each in (g, plain("skewed")))
    for call in ("bfs", "shortest_paths", "set_cover", "biconnected_components", "core_numbers"):
        found = support.CALLS[call](view, threads=4)
        support.assert_same_answer(found, support.CALLS[call](expected))
        sage.verify.check(view, found)


@pytest.mark.usefixtures("stays_cold")
@pytest.mark.parametrize("cache", ["600K", 0])
@pytest.mark.parametrize("shape", ["mesh", "DAG of cycles", "streets", "chain of wide cliques"])
def test_strong_components_by_trimming_and_then_searching(shape, cache, tmp_path):
    g = shaped(shape, "shuffled", 20_000)
    g.save(tmp_path / "g.sgr")
    found = sage.strongly_connected_components(cold(tmp_path / "g.sgr", cache), threads=4)
    sage.verify.check(g, found)


@pytest.mark.usefixtures("stays_cold")
def test_calls_at_once_share_the_cache(saved):
    g, sources = cold(saved("skewed"), "1M"), plain("skewed").degrees.argsort()[-8:]
    with ThreadPoolExecutor(4) as pool:
        found = sage.betweenness(g, sources, executor=pool)
    np.testing.assert_allclose(found.score, sage.betweenness(plain("skewed"), sources).score)
    calls = [support.CALLS[name] for name in ("coloring", "shortest_paths", "core_numbers")] * 2
    with ThreadPoolExecutor(6) as pool:
        for call, found in zip(
            calls, pool.map(lambda call: call(g, threads=3), calls), strict=True
        ):
            support.assert_same_answer(found, call(plain("skewed")))


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "g.sgr"
    sage.generate.kronecker(17, 96, weights=(1, 20), path=path)
    return path


@pytest.mark.parametrize(
    ("call", "most"),
    [("bfs", 0.8), ("connected_components", 0.8), ("core_numbers", 1.5), ("shortest_paths", 2)],
)
def test_few_bytes_are_read(large, call, most):
    size = large.stat().st_size
    found = support.CALLS[call](cold(large, size // 2))
    assert 0.1 * size < found.bytes_read < most * size


def test_a_second_scan_reads_only_what_was_not_kept(large):
    g = cold(large, large.stat().st_size // 2)
    one, three = (sage.pagerank(g, tol=0, max_iterations=k).bytes_read for k in (1, 3))
    assert (three - one) / 2 < 0.7 * 4 * g.arcs


def test_a_small_query_reads_little_and_a_warm_one_nothing(large):
    g = cold(large, "16M")
    source = int(np.flatnonzero(g.degrees == 1)[0])
    assert 0 < sage.bfs(g, source, 1).bytes_read < MIB // 8
    assert sage.bfs(g, source, 1).bytes_read == 0
    warm = sage.open(large, check="full", cache="16M")
    assert sage.pagerank(warm, max_iterations=2).bytes_read == 0


def private_bytes():
    """What Linux could not take back."""
    sizes = memory_sizes()
    return sizes["Anonymous"] - sizes["LazyFree"]


def memory_sizes():
    with open("/proc/self/smaps_rollup") as file:
        return {line.split(":")[0]: int(line.split()[1]) << 10 for line in file if "kB" in line}


def growth_during(g, watch=lambda: None, iterations=8):
    before, seen = private_bytes(), []

    def look(done, total):
        if done < total:
            watch()
            seen.append(private_bytes() - before)

    found = sage.pagerank(g, tol=0, max_iterations=iterations, progress=look)
    assert private_bytes() - before < found.peak_bytes + 4 * MIB  # Linux may take the rest.
    return [each - found.peak_bytes for each in seen], found


def test_it_keeps_to_its_size(large):
    grown, _ = growth_during(cold(large, "24M"))
    assert 16 * MIB < max(grown) < 28 * MIB


def test_by_default_it_takes_what_is_free_and_gives_it_back_under_pressure(large, monkeypatch):
    free = [40 * MIB]
    monkeypatch.setattr(_pager, "_MARGIN", 4 * MIB)
    monkeypatch.setattr(_pager, "_FRESH_SECONDS", 0)
    monkeypatch.setattr(_topology, "available_bytes", lambda: free[0])
    g, before = cold(large, None), private_bytes()

    def squeeze():
        if private_bytes() - before > 24 * MIB:
            free[0] = -40 * MIB

    grown, found = growth_during(g, squeeze)
    assert grown[-1] < 12 * MIB < 20 * MIB < max(grown) < 40 * MIB
    expected = sage.pagerank(sage.open(large, cache=0), tol=0, max_iterations=found.iterations)
    np.testing.assert_allclose(found.score, expected.score, rtol=1e-5)


def bytes_read_by(function, *arguments):
    before = _call.bytes_read()
    function(*arguments)
    return _call.bytes_read() - before


def test_it_lasts_between_calls_and_serves_every_reader(large, tmp_path):
    size = large.stat().st_size
    g = cold(large, int(1.2 * size))
    assert bytes_read_by(lambda: sum(1 for _ in g.edge_batches(both_ways=True))) > 0.9 * size
    assert not g._home.images[0].is_resident()
    found = sage.shortest_paths(g, int(g.degrees.argmax()))
    assert found.bytes_read < size // 50
    assert bytes_read_by(sage.verify.check, g, found) < size // 50
    assert bytes_read_by(lambda: [g.neighbors(v) for v in range(0, g.n, 500)]) < size // 50
    assert bytes_read_by(g.save, tmp_path / "copy.sgr") < size // 50
    assert (tmp_path / "copy.sgr").read_bytes() == large.read_bytes()


def test_close_frees_it_although_a_result_lives_on(large):
    g = cold(large, "24M")
    found = sage.pagerank(g, max_iterations=1)
    before = memory_sizes()["Anonymous"]
    g.close()
    assert memory_sizes()["Anonymous"] < before - 20 * MIB
    assert found.to_dict()


def test_linux_may_take_an_idle_cache_and_no_answer_changes(large):
    g = cold(large, "24M")
    sage.core_numbers(g)
    assert memory_sizes()["LazyFree"] > 16 * MIB
    with open("/proc/self/smaps") as file:
        regions = re.findall(r"^(\w+)-(\w+) rw.*?LazyFree: +(\d+)", file.read(), re.M | re.S)
    start, end, _ = max(regions, key=lambda region: int(region[2]))
    pages = np.random.default_rng(0).integers(int(start, 16), int(end, 16), 1000) // mmap.PAGESIZE
    for page in pages.tolist():  # as Linux takes them: without a word
        address = ctypes.c_void_p(page * mmap.PAGESIZE)
        assert ctypes.CDLL(None).madvise(address, mmap.PAGESIZE, mmap.MADV_DONTNEED) == 0
    found = sage.core_numbers(g)
    expected = sage.core_numbers(sage.open(large, "dram"))
    support.assert_same_answer(found, expected)


@pytest.mark.usefixtures("stays_cold")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_makes_a_cache_of_its_own(saved):
    g, expected = cold(saved("skewed"), "1M"), sage.core_numbers(plain("skewed")).core
    sage.core_numbers(g)
    if (child := os.fork()) == 0:
        os._exit(int(not np.array_equal(sage.core_numbers(g).core, expected)))
    assert os.waitpid(child, 0)[1] == 0
    np.testing.assert_array_equal(sage.core_numbers(g).core, expected)


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.usefixtures("stays_cold")
def test_what_cannot_be_read_directly_comes_from_the_mapping(saved, compress):
    """The descriptor for direct reads is swapped, at any point of a call, for one that fails."""
    g, rng = cold(saved("directed", compress), "600K"), np.random.default_rng(0)
    direct = g._home.pager._direct
    good, bad = os.dup(direct), os.open(g.path, os.O_WRONLY)
    for call in support.DIRECTED_CALLS.values():
        os.dup2(good, direct)
        timer = threading.Timer(0.01 * rng.random(), os.dup2, (bad, direct))
        timer.start()
        found = call(g, threads=4)
        timer.join()
        support.assert_same_answer(found, call(plain("directed")))
    os.close(good)
    os.close(bad)


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.usefixtures("stays_cold")
def test_a_read_error_is_raised_and_the_graph_lives_on(
    saved, compress, threads, tmp_path, monkeypatch
):
    """The file loses its second half, unnoticed until the cache comes to read there."""
    whole, path = saved("skewed", compress).read_bytes(), tmp_path / "g.sgr"
    path.write_bytes(whole)
    g = cold(path, "600K")
    monkeypatch.setattr(_call, "read_mapped", lambda _, *call: _call.guarded(*call))
    os.truncate(path, len(whole) // 2 // mmap.PAGESIZE * mmap.PAGESIZE)
    for call in support.CALLS.values():
        with pytest.raises(sage.FileError, match=f"cannot read {path}: .*has become shorter"):
            call(g, threads=threads)
    with path.open("r+b") as file:
        file.write(whole)
    for name in ("core_numbers", "shortest_paths"):
        support.assert_same_answer(support.CALLS[name](g), support.CALLS[name](plain("skewed")))


@pytest.mark.usefixtures("stays_cold")
def test_the_mapping_serves_where_direct_reads_are_refused(saved, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "preadv", refuse)
    g = sage.open(saved("skewed"), cache="1M")
    assert g._home.pager.cache_bytes() == 0
    support.assert_same_answer(sage.core_numbers(g), sage.core_numbers(plain("skewed")))


def test_the_size_is_checked_and_travels_with_the_graph(saved):
    path = saved("skewed")
    assert pickle.loads(pickle.dumps(sage.read(path, cache="2M")))._home.pager.cache == 2 * MIB
    with pytest.raises(sage.InputError, match="cache must be a size"):
        sage.open(path, cache="lots")
    with pytest.raises(sage.InputError, match="not for placement='dram'"):
        sage.open(path, "dram", cache="2M")


def test_info_says_whether_it_is_paged_and_what_would_help(large, monkeypatch, capsys):
    def ask(*arguments):
        assert main([*arguments, str(large), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    assert ask("info")["paged"] is False
    cold(large, 0).close()
    monkeypatch.setattr(_topology, "available_bytes", lambda: 5 * MIB)
    found = ask("info", "--cache", "8M")
    advice = " ".join(each["advice"] for each in found["what_would_help"])
    assert (found["paged"], found["cache_bytes"]) == (True, 8 * MIB)
    assert all(words in advice for words in ("--compress", "--order degree", "set-cover"))
    assert ask("pagerank", "--max-iterations", "1", "--cache", "8M")["read_bytes"] > 4 * MIB


@pytest.mark.parametrize("name", ["skewed", "directed"])
def test_reordering_a_paged_graph_gives_the_same_file(saved, stays_cold, tmp_path, name):
    cold(saved(name), MIB).save(tmp_path / "paged.sgr", order="locality")
    plain(name).save(tmp_path / "resident.sgr", order="locality")
    assert (tmp_path / "paged.sgr").read_bytes() == (tmp_path / "resident.sgr").read_bytes()


def test_set_cover_does_not_read_a_set_again_once_it_has_shrunk(tmp_path):
    """Without the heads that its filter holds, it reads this file more than 7 times."""
    sage.generate.kronecker(17, 32).save(tmp_path / "g.sgr")
    size = (tmp_path / "g.sgr").stat().st_size
    assert size / 2 < sage.set_cover(cold(tmp_path / "g.sgr", 8 * MIB)).bytes_read < 5.5 * size


@pytest.mark.parametrize(
    ("reported", "block", "expected"),
    [((4, 512), 4096, 512), ((0, 0), 4096, None), (None, 16384, 16384), (None, MIB, mmap.PAGESIZE)],
)
def test_the_alignment_of_direct_reads_is_asked_for(monkeypatch, reported, block, expected):
    """btrfs does not report it, and serves a misaligned read through the page cache."""
    status = bytearray(256)
    if reported:
        struct.pack_into("<I", status, 0, 0x2000)
        struct.pack_into("<II", status, 0x98, *reported)
    monkeypatch.setattr(_linux, "_statx", lambda *_: status)
    monkeypatch.setattr(os, "fstatvfs", lambda _: types.SimpleNamespace(f_bsize=block))
    assert _linux.direct_alignment(0) == expected
