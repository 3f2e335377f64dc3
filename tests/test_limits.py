"""Running out of memory, for real or by a limit, and inputs that ask for too much."""

import gc
import itertools
import re
import struct

import numpy as np
import pytest

import sage
from sage.engine.memory import fail_allocation
from tests import support
from tests.support import CALLS, EVERY_CALL

FAILING = EVERY_CALL | {"negative cycles": lambda g, **options: sage.bellman_ford(g, 0, **options)}


@pytest.mark.parametrize("name", FAILING)
def test_each_allocation_may_fail(name):
    options = {"directed": name.startswith(("strongly", "clustering", "label", "negative"))}
    g = sage.generate.kronecker(9, 8, weights=(-1 if "negative" in name else 1, 20), **options)
    call = FAILING[name]
    expected = call(g, threads=1)
    gc.collect()
    blocks = fail_allocation(0)
    try:
        for number in itertools.count(1):
            fail_allocation(number)
            try:
                found = call(g, threads=1)
                break
            except sage.OutOfMemoryError:
                pass
            assert fail_allocation(0) == blocks
    finally:
        fail_allocation(0)
    assert number > 1
    support.assert_same_answer(found, expected)


@pytest.mark.parametrize("name", CALLS)
def test_a_limit_is_exact(name):
    g = support.graph("kronecker")
    peak = CALLS[name](g, threads=1).peak_bytes
    assert CALLS[name](g, threads=1, memory_limit=peak).peak_bytes == peak
    with pytest.raises(MemoryError, match=f"cannot allocate .* the limit is {peak - 1:,}"):
        CALLS[name](g, threads=1, memory_limit=peak - 1)


def test_the_error_says_what_is_needed_and_what_to_change(tmp_path):
    g = support.graph("uniform")
    advice = (
        rf"raise memory_limit=.* needs about {53 * g.n + g.arcs // 4:,} .* with method='union-find'"
    )
    with pytest.raises(sage.OutOfMemoryError, match=advice):
        sage.biconnected_components(g, "ldd", memory_limit=g.n)
    with pytest.raises(sage.OutOfMemoryError, match="to at least") as caught:
        g.save(tmp_path / "g.sgr", order="locality", memory_limit=30 * g.n)
    asked, held, limit, needed = (
        int(x.replace(",", "")) for x in re.findall(r"\d[\d,]+", str(caught.value))
    )
    assert asked + held == needed > limit == 30 * g.n


def test_the_other_calls_take_a_limit(tmp_path):
    g = sage.generate.uniform(17, 2, path=tmp_path / "g.sgr")
    sage.write(g, tmp_path / "g.el")
    for call in (
        lambda **limit: g.filter(min_weight=1, **limit),
        lambda **limit: g.save(tmp_path / "copy.sgr", **limit),
        lambda **limit: sage.open(g.path, "dram", **limit),
        lambda **limit: sage.write(g, tmp_path / "g.mtx", **limit),
        lambda **limit: sage.read(tmp_path / "g.el", **limit),
        lambda **limit: sage.convert(tmp_path / "g.el", tmp_path / "copy.sgr", **limit),
        lambda **limit: sage.generate.uniform(17, 2, **limit),
        lambda **limit: sage.Graph.from_edges([0], [1], n=g.n, **limit),
        lambda **limit: sage.verify.check(g, sage.bfs(g, 0), **limit),
    ):
        with pytest.raises(MemoryError, match="the limit is"):
            call(memory_limit="512K")
        call(memory_limit="1G")
    with pytest.raises(sage.InputError, match="memory_limit must be a size"):
        sage.bfs(g, 0, memory_limit="lots")


def test_numbering_ids_takes_little_and_names_the_limit():
    for ids in ([1, 2], [1, 10**12]):
        assert sage.Graph.from_edges(ids, ids[::-1], memory_limit="20M").ids.tolist() == ids
    with pytest.raises(MemoryError, match=r"the id table: .* the limit is 20,971,520"):
        sage.Graph.from_edges([-1], [2**24 - 1], memory_limit="20M")


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("g.gr", b"p sp 5000000000 1\na 1 2 3\n", "at most 4,294,967,295"),
        ("g.gr", b"p sp 4000000000 1\na 1 2 3\n", "offsets of 4,000,000,000 vertices .* are free"),
        ("g.gr", b"p sp 9 9000000000\na 1 2 3\n", "declares 9,000,000,000 arcs, and has 1"),
        ("g.graph", b"99000000 1\n2\n1\n", "declares 99,000,000 vertices, and has 2"),
        (
            "g.mtx",
            b"%%MatrixMarket matrix array real general\n999999999 999999999\n1\n",
            "too short",
        ),
        ("g.adj", b"AdjacencyGraph\n999999999\n1\n0\n", "declares 999,999,999 offsets"),
        ("g.adj", b"AdjacencyGraph\n1\n-1\n0\n", "numbers of vertices and arcs"),
        ("g.sg", struct.pack("<?qq", False, 2**40, 2**30), "does not fit its header"),
        ("g.el", b"1 2\n" * 9 + b"1" * 2**23 + b" 2\n", "a line of more than 4 MiB"),
        ("g.csv", b"source,target\na,b\nb," + b"c" * 2**20, "name is longer than"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_too_much_is_refused(tmp_path, monkeypatch, name, data, message):
    monkeypatch.setattr("sage.storage.placement._topology.available_bytes", lambda: 1 << 30)
    (tmp_path / name).write_bytes(data)
    with pytest.raises(sage.SageError, match=message):
        sage.read(tmp_path / name, format="metis" if name == "g.graph" else None)


def test_csr_arrays_are_checked():
    for offsets, targets, weights in (
        ([0, 2, 1], [1], None),
        ([1, 1], [0], None),
        ([0, 1, 1], [2], None),
        ([0, 1, 1], [-1], None),
        ([0, 1, 1], [1], [np.nan]),
        ([0, 1, 2], [1], None),
    ):
        with pytest.raises(sage.InputError):
            sage.Graph.from_csr(offsets, np.array(targets, np.int32), weights)
