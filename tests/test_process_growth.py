"""`memory_limit` bounds the growth of the process, whatever allocates: the engine, or NumPy."""

import ctypes
import functools
import gc
import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import sage
from sage._public import ALGORITHMS
from sage.engine.memory import free_spare_blocks
from tests import support

N = 200_000
FIXED = 3 << 19  # for stacks, the interpreter's own pools, and the rest of a huge page
BATCH = 48 << 20  # by which reading and building may exceed the limit


def _status(name):
    return int(re.search(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) << 10


def growth(call, limit):
    """The value or None, and the growth of the process's peak, less its mapped files."""
    gc.collect()
    free_spare_blocks()
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, mapped = _status("VmRSS"), _status("RssFile")
    try:
        value = call(memory_limit=limit)
    except sage.OutOfMemoryError as error:
        value, message = None, str(error)
        assert "memory_limit=" in message
    return value, _status("VmHWM") - before - max(0, _status("RssFile") - mapped)


def _optional_arguments(g, older, folder):
    """For each parameter, values that take other paths."""
    source, numbers = g.ids_at([5])[0], np.arange(g.n) % 7 + 1
    many = g.ids_at(np.arange(0, g.n, 2))
    shares = [numbers, numbers.astype(np.float32), dict.fromkeys(many.tolist(), 1)]
    features = np.ones((g.n, 4), np.float32)
    return {
        "source": [source],
        "sources": [[source, g.ids_at([9])[0]]],
        "seeds": [source],
        "target": [g.ids_at([g.n - 9])[0]],
        **{name: [g.ids_at([77])[0]] for name in ("targets", "v")},
        **{name: [many[:9000]] for name in ("starts", "u")},
        "fanouts": [[-1, 30, 30]],
        "length": [40],
        "measure": ["adamic-adar"],
        "until_stable": [False],
        "k": [3],
        "values": [features, features.T.copy().T, numbers],
        "max_depth": [3],
        "cutoff": [30],
        "direction": ["in", "out", "sparse", "dense"],
        "weighted": [True],
        "normalized": [True],
        "depths": [True],
        "personalization": shares,
        "start": [
            *shares,
            sage.pagerank(g, max_iterations=1),
            sage.pagerank(older, max_iterations=1),
        ],
        "elements": [many],
        "op": ["mean", "max"],
        "quality": ["cpm"],
        "per_vertex": [True],
        "out": [np.lib.format.open_memmap(folder / "out.npy", "w+", np.float32, features.shape)],
    }


# These only scale the work, or belong to other processes.
_PLAIN = {
    *("g", "options", "seed", "epsilon", "beta", "damping", "tol", "max_iterations", "iterations"),
    *("error", "resolution", "executor", "method", "block_size", "samples", "p", "q"),
}
_QUICK = {"max_iterations": 2, "iterations": 1, "error": 0.5}


def _algorithm_calls(g, older, folder):
    values = _optional_arguments(g, older, folder)
    for algorithm in ALGORITHMS:
        parameters = algorithm.signature.parameters
        assert not parameters.keys() - values.keys() - _PLAIN, algorithm.name
        base = {name: values[name][0] for name in algorithm.required}
        base |= {name: value for name, value in _QUICK.items() if name in parameters}
        variants = [{"method": name} for name in algorithm.methods] or [{}]
        if algorithm.name == "leiden":
            values = values | {"start": [values["start"][0], sage.leiden(older, iterations=1)]}
        for name in parameters.keys() & values.keys():
            variants += [{name: each} for each in values[name] if each is not base.get(name)]
        if "samples" in parameters:
            variants.append({"sources": None, "samples": 2, "normalized": True})
        for variant in variants:
            call = functools.partial(algorithm.face, g, **base | variant, threads=2)
            yield f"{algorithm.name} {list(variant)}", call


def _other_calls(g, folder):
    sage.write(g, table := folder / "g.parquet")
    tree = sage.bfs(g, g.ids_at([5])[0])
    yield "filter", functools.partial(g.filter, np.arange(g.n) % 9 > 0, 2), FIXED
    yield "operator", lambda **limit: g.as_operator(**limit) @ np.ones(g.n, np.int8), FIXED
    yield "verify", functools.partial(sage.verify.check, g, tree), FIXED
    yield "write", functools.partial(sage.write, g, folder / "g.mtx"), FIXED
    source = g.path.stat().st_size  # which is mapped only while it is copied
    yield "open", functools.partial(sage.open, g.path, "dram", check="quick"), FIXED + source
    yield "save", functools.partial(g.save, folder / "copy.sgr", True, order="locality"), BATCH
    yield "read", functools.partial(sage.read, table), BATCH
    yield "stream", functools.partial(sage.stream_components, table), BATCH
    yield "generate", functools.partial(sage.generate.uniform, 18, 4), BATCH


def measure(folder, part):
    """Returns the calls that grew too much, and the number that were tried."""
    rng = np.random.default_rng(0)
    names = np.char.add("www.example.site-", np.arange(N).astype(str))
    u, v = np.arange(2 * N) % N, rng.integers(N, size=2 * N)
    older = sage.Graph.from_edges(names[u[::2]], names[v[::2]])
    weights = rng.integers(1, 20, len(u))
    sage.Graph.from_edges(names[u], names[v], weights).save(folder / "g.sgr", order="degree")
    g, faults, tried = sage.open(folder / "g.sgr", check="full"), [], 0

    def hold(name, call, limit, slack):
        nonlocal tried
        value, grown = growth(call, limit)
        tried += 1
        if grown > limit + limit // 8 + slack:
            faults.append(f"{name} grew by {grown:,} bytes under a limit of {limit:,}")
        return value

    for name, call in list(_algorithm_calls(g, older, folder))[part::2]:
        try:
            peak = call().peak_bytes
        except sage.InputError:  # The value is another algorithm's.
            continue
        if hold(name, call, peak, FIXED) is None:
            faults.append(f"{name} failed with a limit of its own peak")
        hold(name, call, peak // 8, FIXED)
    for name, call, slack in list(_other_calls(g, folder))[part::2]:
        call()
        for limit in (1 << 20, 16 << 20, 128 << 20):
            hold(name, call, limit, slack)
    return faults, tried


@pytest.mark.parametrize("part", [0, 1])
def test_every_call_keeps_the_process_within_its_limit(tmp_path, part):
    code = "from tests.test_process_growth import main; main()"
    faults, tried = json.loads(support.python(code, tmp_path, part, cwd=support.ROOT))
    assert not faults
    assert tried > 60


def test_the_measure_sees_numpy():
    assert growth(lambda memory_limit: np.ones(1 << 23).sum(), 0)[1] > 60 << 20


def main():
    print(json.dumps(measure(Path(sys.argv[1]), int(sys.argv[2]))))
