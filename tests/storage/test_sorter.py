import errno
import io
import threading

import numpy as np
import pytest

import sage
from sage.engine._call import natively
from sage.storage.builder import _keys, _sorter, _spill
from sage.storage.file import _behind
from tests.support import arc_dict


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("seed", range(8))
def test_runs_are_merged_in_pairs_and_stably(seed, threads):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([0, 1, 7, 1000, 150_000], 6)
    runs = [np.sort(rng.integers(0, rng.choice([3, 2**20, 2**63]), size, "u8")) for size in sizes]
    keys, starts = 2 * np.concatenate(runs), np.cumsum([0, *sizes])
    places = np.arange(len(keys), dtype=float)
    out = np.empty_like(keys), np.empty_like(places)
    natively(_keys.merge_pairs, keys, places, *out, starts, threads=threads)
    order = np.lexsort((keys, np.repeat(np.arange(6) // 2, sizes)))
    assert np.array_equal(out[0], keys[order])
    assert np.array_equal(out[1], order)


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("spread", [500, 2**20])
def test_a_build_whose_writes_are_all_behind(tmp_path, monkeypatch, spread, threads):
    monkeypatch.setattr(_behind, "_CHUNK", 1 << 14)
    monkeypatch.setattr(_sorter, "_LEAST_READ", 1)
    monkeypatch.setattr(_sorter, "_FAN_IN", 5)
    monkeypatch.setattr(_spill, "_FREE_STEP", 1 << 16)
    rows = np.random.default_rng(spread).integers(1, spread, (60_000, 3))
    np.savetxt(tmp_path / "edges", rows, "%d")
    options = {"directed": True, "duplicates": "sum", "memory": "128K", "threads": threads}
    g = sage.convert(tmp_path / "edges", tmp_path / "g.sgr", **options)
    expected = {}
    for u, v, w in rows[rows[:, 0] != rows[:, 1]].tolist():
        expected[u, v] = expected.get((u, v), 0) + w
    assert arc_dict(sage.open(g.path, check="full")) == expected


def test_the_error_of_a_write_behind_reaches_the_caller(monkeypatch):
    class FullOnce(io.BytesIO):
        def write(self, data):
            if self.tell() == 0:
                raise OSError(errno.ENOSPC, "no room")
            return super().write(data)

    monkeypatch.setattr(_behind, "_CHUNK", 8)
    appender = _behind.Appender(FullOnce())
    appender.append(bytes(9))
    with pytest.raises(OSError, match="no room"):
        appender.flush()


def test_writing_needs_no_thread(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    monkeypatch.setattr(_behind, "_CHUNK", 8)
    appender = _behind.Appender(file := io.BytesIO())
    appender.append(bytes(range(30)))
    appender.flush()
    assert file.getvalue() == bytes(range(30))
