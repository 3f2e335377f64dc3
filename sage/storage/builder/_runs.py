"""Runs of sorted arcs on disk, and their merging."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.memory import empty
from ..file._behind import Behind
from ..placement import _linux
from . import _keys
from ._workspace import Workspace

STEP = 1 << 19  # keys that are worked on at a time, so that they stay in the processor's cache
_FREE_STEP = 1 << 21  # bytes of a run whose disk space is given back together


class Keyed(NamedTuple):
    """Arcs as keys (see _keys.pyx), with their weights."""

    keys: NDArray[np.uint64]
    weights: NDArray[np.float64] | None

    @classmethod
    def room(cls, size: int, weighted: bool) -> "Keyed":
        weights = empty(size, np.float64, "the memory= buffer") if weighted else None
        return cls(empty(size, np.uint64, "the memory= buffer"), weights)

    def cut(self, start: int, stop: int | None = None) -> "Keyed":
        weights = None if self.weights is None else self.weights[start:stop]
        return Keyed(self.keys[start:stop], weights)

    def steps(self, size: int = STEP) -> Iterator["Keyed"]:
        return (self.cut(start, start + size) for start in range(0, len(self.keys), size))


class Run:
    """Distinct sorted keys in the code of _keys_coding.pxi. They are read only once."""

    def __init__(self, level: int, bits: int, chunk: int, workspace: Workspace) -> None:
        self.level, self.bits, self._chunk, self._workspace = level, bits, chunk, workspace
        self.count = self.size = self.last = 0
        self._file, self._behind = workspace.file(), Behind()
        self._index = [np.zeros((3, 1), np.int64)]  # after each chunk: items, bytes, the last key

    def write(self, parts: Iterable[Keyed]) -> None:
        for part in (step for each in parts for step in each.steps()):
            code, ends = self._workspace.run(_keys.pack, *part, self._chunk, True)
            stops = np.minimum(np.arange(1, len(ends) + 1) * self._chunk, len(part.keys))
            lasts = part.keys[stops - 1].view(np.int64)
            self._index.append(np.stack([self.count + stops, self.size + ends, lasts]))
            self.count, self.size = self.count + len(part.keys), self.size + len(code)
            self.last = int(part.keys[-1])
            if len(part.keys) < STEP:  # not worth a thread
                self._behind.wait()
                self._file.write(code.data)
            else:
                self._behind.start(lambda code=code: self._file.write(code.data))  # type: ignore[misc]
        self._behind.wait()
        self._file.flush()

    def open(self, bits: int) -> NDArray[np.uint64]:
        """Get ready to give keys that have this many bits. Returns the last key of each chunk."""
        self._items, self._bytes, lasts = np.concatenate(self._index, axis=1)
        self._lasts: NDArray[np.uint64] = lasts[1:].view(np.uint64)
        self._index.clear()
        self._wanted_bits, self._at, self._next, self._freed = bits, 0, 0, 0
        self._rekey(self._lasts)
        return np.asarray(self._lasts)

    def _rekey(self, keys: NDArray[np.uint64]) -> None:
        if self.bits != self._wanted_bits:
            self._workspace.run(_keys.rekey, keys, self.bits, self._wanted_bits)

    def take(self, bound: np.uint64, into: Keyed) -> int:
        """Move the keys up to `bound` into a buffer that has room for their chunks; count them."""
        if self._at == self.count or self._next > int(bound):
            return 0
        first = int(self._items.searchsorted(self._at, "right")) - 1
        chunks = slice(first, min(int(self._lasts.searchsorted(bound)) + 2, len(self._items)))
        items, places = self._items[chunks], self._bytes[chunks]
        code = np.empty(places[-1] - places[0] + 8, np.uint8)
        if os.preadv(self._file.fileno(), [code[:-8].data], places[0]) < len(code) - 8:
            raise OSError("a temporary file has become shorter")
        self._workspace.run(_keys.unpack, code, places, items, self._at, True, *into)
        self._rekey(keys := into.keys[: items[-1] - self._at])
        count = int(keys.searchsorted(bound, "right"))
        self._at, self._next = self._at + count, int(keys[count]) if count < len(keys) else 0
        if self._at == self.count:
            self._file.close()
        elif places[-2] > self._freed + _FREE_STEP:
            self._freed = int(places[-2])
            _linux.free_blocks(self._file.fileno(), self._freed)
        return count


def interleaved(
    runs: Sequence[Run], bits: int, chunk: int, full: Keyed, free: Keyed, workspace: Workspace
) -> Iterator[tuple[int, int, Keyed, Keyed]]:
    """Merge runs a range of keys at a time, through two buffers of at least two chunks a run.

    Yields the number of keys and of the runs that they came from, their buffer, and the other.
    """
    lasts = np.sort(np.concatenate([run.open(bits) for run in runs]))
    whole = len(full.keys) // chunk - len(runs)  # Each run may also give part of a chunk.
    for bound in [*lasts[whole - 1 : -1 : whole], *lasts[-1:]]:
        starts = [0]
        for run in runs:
            if count := run.take(bound, full.cut(starts[-1])):
                starts.append(starts[-1] + count)
        sources = len(starts) - 1
        while len(starts) > 2:
            if len(starts) % 2 == 0:
                starts.append(starts[-1])  # an empty run, for the odd one to be merged with
            workspace.run(_keys.merge_pairs, *full, *free, np.array(starts, np.int64))
            starts, full, free = starts[::2], free, full
        yield starts[-1], sources, full, free
