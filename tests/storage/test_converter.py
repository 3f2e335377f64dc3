"""Each way through the converter gives the graph that a dict of the same edges does."""

import errno
import gc
import gzip
import os
import shutil
import tempfile

import numpy as np
import pytest

import sage
from sage.engine._call import natively
from sage.reading import _parse, _source
from sage.storage.builder import _builder, _keys, _spill, _workspace
from sage.storage.ids import _sorting
from tests import support
from tests.support import arc_dict

MERGE = {"min": min, "max": max, "sum": lambda a, b: a + b, "count": lambda a, b: a + b}


@pytest.fixture(autouse=True)
def _small_steps(monkeypatch, tmp_path):
    monkeypatch.setattr(_sorting, "_LEAST_STEP", 1 << 14)
    monkeypatch.setattr(_spill, "SMALL_FILE", 1 << 12)
    monkeypatch.setattr(_source, "BLOCK", 1 << 15)
    monkeypatch.setattr(_source, "HEAD", 1 << 12)
    monkeypatch.setattr(_source, "_SLOW_BYTES", 1 << 10)
    monkeypatch.chdir(tmp_path)


def expected(edges, directed, duplicates):
    arcs = {}
    for u, v, w in edges:
        for arc in {(u, v), (u, v) if directed else (v, u)} if u != v else ():
            weight = 1 if duplicates == "count" else w
            arcs[arc] = MERGE[duplicates](arcs[arc], weight) if arc in arcs else weight
    return arcs


def lines(edges):
    return "".join(" ".join(map(str, edge)) + "\n" for edge in edges).encode()


SHAPES = {
    "dense": lambda ids, late: ids,
    "from 1, with holes": lambda ids, late: 1 + 3 * ids,
    "growing": lambda ids, late: ids + (late << 21),
    "sparse later": lambda ids, late: ids + (late << 40),
    "negative later": lambda ids, late: np.where(late, -ids, ids),
    "names later": lambda ids, late: np.char.add(np.where(late, "v", ""), ids.astype(str)),
    "names": lambda ids, late: np.char.add("a.long.shared.prefix.", ids.astype(str)),
}


@pytest.mark.filterwarnings("ignore:the ids are read as strings")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("order", ["sorted", "sorted at first", "shuffled"])
@pytest.mark.parametrize("seed", range(4))
def test_any_order_and_any_ids(shape, order, seed):
    rng = np.random.default_rng([seed, len(shape), len(order)])
    m, directed, weighted = 40_000, bool(seed % 2), seed > 1
    ends = rng.integers(0, rng.choice([300, 9000]), (m, 2))
    late = (np.arange(m)[:, None] >= 0.8 * m) & (rng.random((m, 2)) < 0.9)
    count = {"sorted": m, "sorted at first": m // 2, "shuffled": 0}[order]
    ends[:count] = ends[np.lexsort(ends[:count].T[::-1])]
    ends = SHAPES[shape](ends, late)
    weights = (
        rng.choice([rng.integers(-9, 300, m), rng.integers(0, 99, m) / 8]) if weighted else [1] * m
    )
    edges = [
        (u, v, w) for (u, v), w in zip(ends.tolist(), np.asarray(weights).tolist(), strict=True)
    ]
    os.mkdir("parts")
    for part in range(parts := 5 if shape == "names later" else rng.choice([1, 5])):
        text = lines(edge[: 2 + weighted] for edge in edges[part * m // parts :][: m // parts])
        with open(f"parts/{part}.txt.gz", "wb") as file:
            file.write(gzip.compress(text, 1))
    duplicates = rng.choice(list(MERGE) if weighted else ["min", "count"])
    g = sage.convert(
        "parts",
        "g.sgr",
        directed=directed,
        header=False,
        duplicates=str(duplicates),
        compress=bool(rng.integers(2)),
        memory=str(rng.choice(["64K", "512K", "64M"])),
        threads=int(rng.choice([1, 8])),
    )
    arcs, loops = expected(edges, directed, duplicates), sum(u == v for u, v, _ in edges)
    assert arc_dict(sage.open("g.sgr", check="full")) == arcs
    assert g.ids.tolist() == sorted(set(ends.ravel().tolist()))
    assert g.report == (m, loops, m - loops - len(arcs) // (2 - directed))
    assert sorted(os.listdir()) == ["g.sgr", "parts"]


def test_dense_sorted_ids_are_neither_numbered_nor_sorted(monkeypatch):
    sorts, sort = [], _keys.sort
    monkeypatch.setattr(_builder, "Numbering", None)
    monkeypatch.setattr(_keys, "sort", lambda *a: sorts.append(a[-1]) or sort(*a))
    u, v = np.divmod(np.arange(0, 10**6, 7), 1000)
    g = sage.convert((u + 5, v + 5), "g.sgr", directed=True, memory="1M")
    assert g.m == np.count_nonzero(u != v)
    assert sorts
    assert all(sorts)  # Only the in-arcs are sorted, and by their tails alone.


@pytest.mark.parametrize("late", [7, 2**40])
def test_declared_vertices_survive_the_way_back(late):
    edges = [np.append(np.arange(300_000) % 5, late), np.append(np.arange(300_000) % 3, 1)]
    with pytest.warns(sage.InputWarning, match=r"name 2 vertices .* such as 4"):
        g = sage.convert(tuple(edges), "g.sgr", vertices=[0, 1, 2, 3, 99])
    assert g.ids.tolist() == sorted([0, 1, 2, 3, 4, 99, late])


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("rising", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_code_of_the_temporary_files_loses_nothing(seed, rising, threads):
    rng = np.random.default_rng(seed)
    count, chunk = rng.choice([1, 129, 50_001]), rng.choice([128, 4096])
    keys = rng.integers(0, 2**64, count, np.uint64) >> rng.integers(0, 64, count, np.uint64)
    keys = np.sort(keys) if rising else keys
    weights = [None, rng.integers(-(2**53), 2**53, count) * 1.0, rng.normal(size=count) * 1e300][
        seed % 3
    ]
    code, ends = natively(_keys.pack, keys, weights, chunk, rising, threads=threads)
    out, skip = (
        (np.empty_like(keys), None if weights is None else np.empty(count)),
        min(count - 1, 5),
    )
    places = np.append(0, ends), np.append(np.arange(0, count, chunk), count)
    natively(_keys.unpack, np.append(code, np.zeros(8, np.uint8)), *places, skip, rising, *out)
    assert np.array_equal(out[0][: count - skip], keys[skip:])
    assert weights is None or np.array_equal(out[1][: count - skip], weights[skip:])


@pytest.mark.parametrize("seed", range(4))
def test_pairs_of_every_length_are_parsed(seed):
    rng = np.random.default_rng(seed)
    pairs = rng.integers(0, 10 ** rng.integers(1, [9, 11, 17, 19][seed], (20_000, 2)))
    text = bytearray(b"".join(b"%d%c%d\n" % (u, b" \t"[u % 2], v) for u, v in pairs.tolist()))
    sound, (u, v, _), *_ = natively(_parse.parse, text + bytes(8), len(text), 2, False, False)
    assert sound
    assert np.array_equal(np.column_stack([u, v]), pairs)
    for line in (b"07 1", b"7 01", b"7:1", b"7 1/", b"7 \xb11"):
        spoilt = b"1 2\n" * 20 + line + b"\n" + text
        assert not natively(_parse.parse, spoilt + bytes(8), len(spoilt), 2, False, False)[0]


MEASURE = """if True:
    import os, sys, threading, sage, pyarrow.compute, pyarrow.csv
    from bench.crawl.command import _temporary_bytes
    from bench.measure import memory_status
    os.umask(0o022)
    peaks, done, before = [0, 0], threading.Event(), memory_status("RssAnon")
    def watch():
        while not done.wait(0.002):
            now = memory_status("RssAnon") - before, _temporary_bytes(os.getpid())
            peaks[:] = map(max, peaks, now)
    threading.Thread(target=watch, daemon=True).start()
    options = {"directed": True, "compress": True, "memory": "8M", "threads": 2}
    g = sage.convert(sys.argv[1], "g.sgr", names=sys.argv[2:] or None, **options)
    print(g.n, g.arcs, *peaks)
"""


def measured(*arguments):
    root = os.path.dirname(os.path.dirname(support.__file__))
    env = os.environ | {"PYTHONPATH": root}
    return map(int, support.python(MEASURE, *arguments, env=env).split())


@pytest.mark.source
@pytest.mark.parametrize("listed", [False, True])
def test_long_names_are_never_all_held(listed):
    n, padding = 150_000, "x" * 2000
    names = [f"{each}{padding}" for each in np.random.default_rng(0).permutation(n)]
    ends = range(n) if listed else names
    with open("edges.txt", "w") as file:
        file.writelines(f"{ends[i]} {ends[i + 1]}\n" for i in range(0, n, 2))
    with open("names.txt", "w") as file:
        file.writelines(f"{name}\n" for name in names * listed)
    found, _, private, _ = measured("edges.txt", *["names.txt"] * listed)
    assert found == n
    assert private < n * len(padding) / 2
    assert sage.open("g.sgr").neighbors(names[6]).tolist() == [names[7]]


@pytest.mark.source
def test_sorted_input_takes_little_temporary_disk():
    g = sage.generate.uniform(17, 32, directed=True)
    sage.write(g, "edges.txt")
    _, arcs, _, temporary = measured("edges.txt")
    assert arcs == g.arcs
    assert arcs < temporary <= 5 * arcs


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("spread", [1, 2**40])
def test_a_conversion_that_cannot_fit_stops_at_once(compress, spread, monkeypatch):
    u, v = np.divmod(np.unique(np.random.default_rng(0).integers(0, 2**34, 600_000)), 2**17)
    np.savetxt("edges.txt", np.column_stack([u, v]) * spread, "%d")
    options = {"directed": True, "compress": compress, "memory": "1M"}
    size, steps, usage = (
        sage.convert("edges.txt", "g.sgr", **options).path.stat().st_size,
        [],
        shutil.disk_usage("."),
    )
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=size // 20))
    with pytest.raises(sage.FileError, match=r"about [\d,]+ bytes of disk in .* are free") as error:
        sage.convert(
            "edges.txt", "h.sgr", progress=lambda at, size: steps.append(at / size), **options
        )
    assert error.value.errno == errno.ENOSPC
    assert max(steps) < 0.1
    assert sorted(os.listdir()) == ["edges.txt", "g.sgr"]
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=size))
    assert sage.convert("edges.txt", "h.sgr", **options).m == np.count_nonzero(u != v)


def jobs():
    u, v = np.random.default_rng(0).integers(0, 3000, (2, 20_000))
    np.savetxt("edges.txt", np.column_stack([u, v]), "%d")
    np.savetxt("named.txt", np.column_stack([u, v]), "v%d")
    np.savetxt("names.txt", np.arange(3000), "v%d")
    old = sage.convert("named.txt", "old.sgr", directed=True)
    return {
        "names": lambda **o: sage.convert(
            "edges.txt", "g.sgr", directed=True, names="names.txt", **o
        ),
        "text": lambda **o: sage.convert("named.txt", "g.sgr", compress=True, **o),
        "update": lambda **o: sage.update(
            old, "g.sgr", (u.astype(str), v.astype(str)), "named.txt", **o
        ),
        "quotient": lambda **o: sage.quotient(old, np.arange(old.n).astype(str), "g.sgr", **o),
    }


@pytest.mark.parametrize("job", ["names", "text", "update", "quotient"])
@pytest.mark.parametrize(
    "fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
def test_a_failure_at_any_stage_loses_nothing(job, fault, monkeypatch):
    run, left, real = jobs()[job], [0], _workspace.Workspace.run

    def failing(self, *arguments):
        if (left.append(left.pop() - 1) or left[0]) == 0:
            raise fault
        return real(self, *arguments)

    monkeypatch.setattr(_workspace.Workspace, "run", failing)
    monkeypatch.setattr(tempfile, "tempdir", "/nowhere")
    run(memory="256K")
    with open("g.sgr", "w") as file:
        file.write("old")
    files, descriptors = sorted(os.listdir()), len(os.listdir("/proc/self/fd"))
    for step in np.unique(np.linspace(1, -left[0], 25).astype(int)):
        left[0] = step
        is_full = isinstance(fault, OSError)
        with pytest.raises(sage.FileError if is_full else KeyboardInterrupt) as error:
            run(memory="256K")
        assert not is_full or "No space left" in str(error.value)
        assert (sorted(os.listdir()), os.path.getsize("g.sgr")) == (files, 3)
    del error
    fault.__traceback__ = None
    gc.collect()
    assert len(os.listdir("/proc/self/fd")) <= descriptors
