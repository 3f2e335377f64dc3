import os

import numpy as np
import pytest

import sage
from tests import support
from tests.support import arc_dict

MERGES = {"min": min, "max": max, "sum": sum}


def reference(u, v, w, directed, duplicates):
    groups = {}
    for a, b, x in zip(u.tolist(), v.tolist(), w.tolist(), strict=True):
        if a != b:
            for key in [(a, b)] if directed else [(a, b), (b, a)]:
                groups.setdefault(key, []).append(x)
    return {key: MERGES[duplicates](values) for key, values in groups.items()}


def write(path, *columns):
    lines = map(" ".join, zip(*(map(str, c.tolist()) for c in columns), strict=True))
    path.write_text("\n".join(lines))
    return path


@pytest.fixture(scope="module")
def skewed(tmp_path_factory):
    rng = np.random.default_rng(3)
    ids = np.concatenate([rng.integers(-(2**63), 2**63 - 1, 1500), rng.integers(0, 9000, 1500)])
    u, v = ids[(rng.random((2, 150_000)) ** 3 * len(ids)).astype(int)]
    w = rng.integers(-50, 50, len(u))
    return write(tmp_path_factory.mktemp("skewed") / "in", u, v, w), u, v, w


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("duplicates", "memory", "threads"), [("min", "64K", 1), ("sum", "64K", 8), ("max", "1G", 8)]
)
def test_against_a_dictionary(tmp_path, skewed, directed, duplicates, memory, threads):
    """64K makes more runs than one merge takes."""
    (source, u, v, w), options = skewed, {"memory": memory, "threads": threads}
    sage.convert(source, tmp_path / "g.sgr", directed=directed, duplicates=duplicates, **options)
    g = sage.open(tmp_path / "g.sgr", check="full")
    expected = reference(u, v, w, directed, duplicates)
    assert arc_dict(g) == expected
    assert np.array_equal(g.ids, np.unique([u, v]))
    loops = (u == v).sum()
    assert g.report == (len(u), loops, len(u) - loops - g.m)
    heads, tails, weights = support.arcs_of(g, incoming=True)
    by_tail = np.column_stack([tails, heads, weights])[np.lexsort([heads, tails])]
    assert np.array_equal(by_tail, np.column_stack(support.arcs_of(g)))
    assert (os.listdir(tmp_path), os.listdir(source.parent)) == (["g.sgr"], ["in"])


@pytest.mark.parametrize("directed", [False, True])
def test_batches_that_outgrow_the_first_buffer(tmp_path, directed):
    rng = np.random.default_rng(0)
    u, v, w = rng.integers(0, 500, (3, 30_000))
    for shard, cut in enumerate((slice(5000), slice(5000, None))):
        write(tmp_path / f"part-{shard}.wel", u[cut], v[cut], w[cut])
    g = sage.read(tmp_path, directed=directed, duplicates="sum")
    assert arc_dict(g) == reference(u, v, w, directed, "sum")


def test_many_sparse_ids():
    u, v = np.random.default_rng(0).integers(0, 2**64, (2, 600_000), np.uint64)
    g = sage.Graph.from_edges(u, v, directed=True, threads=8)
    tails, heads, _ = support.arcs_of(g)
    assert np.array_equal(g.ids[tails], np.sort(u))
    assert np.array_equal(g.ids[heads], v[u.argsort()])


def test_real_sums_are_the_same_both_ways(tmp_path):
    rng = np.random.default_rng(0)
    source = write(tmp_path / "in", *rng.integers(0, 9, (2, 100_000)), rng.random(100_000))
    arcs = arc_dict(sage.read(source, duplicates="sum", memory="64K"))
    assert all(arcs[v, u] == w for (u, v), w in arcs.items())


def test_a_row_larger_than_the_buffer(tmp_path):
    leaves = np.tile(np.arange(1, 200_001), 2)
    g = sage.read(write(tmp_path / "in", leaves * 0, leaves), memory="256K")
    assert (g.m, g.report.duplicates) == (200_000, 200_000)
    assert np.array_equal(g.neighbors(0), np.arange(1, 200_001))


def test_repeats_can_be_refused():
    with pytest.raises(sage.InputError, match="from 'a' to 'b' is repeated"):
        sage.Graph.from_edges(["a", "c", "b"], ["b", "a", "a"], duplicates="error")
    assert sage.Graph.from_edges([0, 1, 1, 1], [1, 0, 1, 1], None, True, duplicates="error").m == 2


@pytest.mark.parametrize(
    ("weights", "dtype"),
    [
        ([0, 255], "u1"),
        ([-1, 127], "i1"),
        ([1.0, 256.0], "u2"),
        ([-1, 128], "i2"),
        ([0, 2**32 - 1], "u4"),
        ([-1, 2**31 - 1], "i4"),
        ([0.5, -3], "f4"),
        ([1, 2**40 + 1], "i8"),
        ([0.1, 1], "f8"),
        ([2**24 + 1, 0.5], "f8"),
        ([1e300, 1], "f8"),
    ],
)
def test_weights_take_the_narrowest_exact_type(weights, dtype):
    g = sage.Graph.from_edges([0, 1], [1, 2], weights, directed=True)
    assert g._contents.out.weights.dtype == dtype
    assert support.arcs_of(g)[2].tolist() == weights


@pytest.mark.parametrize("compress", ["", "compress"])
def test_memory_does_not_follow_the_edges(tmp_path, compress):
    """16 times the edges, 100 MiB of keys, under a limit on private memory."""
    code = """if True:
        import resource, sys, psutil, sage
        _, path, compress = sys.argv
        options = dict(memory="8M", threads=2, directed=True, path=path, compress=compress)
        sage.generate.uniform(16, 16, **options)
        limit = psutil.Process().memory_info().data + (64 << 20)
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
        print(sage.generate.uniform(16, 256, **options).m)
    """
    assert int(support.python(code, tmp_path / "g.sgr", compress)) > 16_000_000


def test_a_failed_write_keeps_the_old_file(tmp_path):
    target = tmp_path / "g.sgr"
    support.path(3).save(target)
    code = """if True:
        import resource, sys, sage
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        try:
            sage.generate.grid(300, path=sys.argv[1])
        except sage.FileError as error:
            print(error)
    """
    assert support.python(code, target) == f"cannot write {target}: File too large\n"
    assert os.listdir(tmp_path) == ["g.sgr"]
    assert sage.open(target).n == 3


@pytest.mark.parametrize("flags", [[], ["--compress"]])
def test_a_kill_at_any_moment_loses_nothing(tmp_path, flags):
    """The converter is killed at each of a spread of its own Python calls, from first to last."""
    code = """if True:
        import itertools, os, pathlib, signal, sys, sage
        source, target, compress = sys.argv[1:]
        options = {"format": "adjacency", "memory": "64K", "compress": bool(compress)}
        sage.convert(source, target, **options)  # so that no child spends its calls on imports
        sage.generate.grid(2).save(target)
        old = pathlib.Path(target).read_bytes()
        for moment in itertools.count(1, 23):
            pathlib.Path(target).write_bytes(old)
            if (child := os.fork()) == 0:
                calls = itertools.count()
                sys.setprofile(
                    lambda *_: next(calls) == moment and os.kill(os.getpid(), signal.SIGKILL)
                )
                sage.convert(source, target, **options)
                os._exit(0)
            status = os.waitpid(child, 0)[1]
            folder = os.path.dirname(target)
            for name in set(os.listdir(folder)) - {"in"}:
                print(name, sage.open(os.path.join(folder, name), check="full").n)
                os.unlink(os.path.join(folder, name))
            if status == 0:
                break
    """
    source = write(tmp_path / "in", np.arange(3000), np.arange(3000) + 1)
    before = source.read_bytes()
    seen = support.python(code, source, tmp_path / "g.sgr", "".join(flags)).splitlines()
    outputs = [line for line in seen if line.startswith("g.sgr")]
    assert outputs.count("g.sgr 4") > 50
    assert set(outputs) == {"g.sgr 4", "g.sgr 3001"}
    assert all(
        line.endswith(".tmp 3001") for line in set(seen) - set(outputs)
    )  # complete, and synced
    assert source.read_bytes() == before


def test_without_nameless_files(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "O_TMPFILE", os.O_DIRECTORY)  # as a kernel that predates the flag
    support.path(3).save(tmp_path / "g.sgr")
    with pytest.raises(ZeroDivisionError):
        sage.generate.grid(9, path=tmp_path / "g.sgr", progress=lambda *_: 1 / 0)
    assert os.listdir(tmp_path) == ["g.sgr"]
    assert sage.open(tmp_path / "g.sgr").n == 3
