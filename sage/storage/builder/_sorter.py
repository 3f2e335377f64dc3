"""An external sort of arcs, in a fixed buffer however many there are."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...engine._call import natively
from ...engine.memory import empty
from .._contents import Batch
from ..file._behind import Behind
from ..ids._ids import Ids
from ..placement import _linux
from . import _keys
from ._workspace import Workspace

_FAN_IN = 64  # runs that are merged at once
_FIRST_KEYS = 1 << 14  # A small graph never takes the whole buffer, whose first page is dear.
_FREE_STEP = 1 << 23  # keys of a run whose disk space is given back together
_MERGE_STEP = 1 << 20  # keys in one step of a merge, so that it stays in the cache
_LEAST_READ = 1 << 16  # A step takes this many keys from each run if it can, so reads are long.

_T = TypeVar("_T")


class Keyed(NamedTuple):
    """Arcs as keys (see _keys.pyx), with their weights."""

    keys: NDArray[np.uint64]
    weights: NDArray[np.float64] | None

    def cut(self, start: int, stop: int) -> "Keyed":
        weights = None if self.weights is None else self.weights[start:stop]
        return Keyed(self.keys[start:stop], weights)


def _copy(part: Keyed, into: Keyed) -> None:
    for source, target in zip(part, into, strict=True):
        if source is not None and target is not None:
            target[: len(source)] = source


class _Run:
    """Distinct sorted keys on disk, read from the front."""

    def __init__(self, level: int, workspace: Workspace, weighted: bool) -> None:
        self.files = [workspace.file() for _ in range(1 + weighted)]
        self.level, self.at, self.left = level, 0, 0

    def write(self, parts: Iterable[Keyed]) -> None:
        for part in parts:
            self.left += len(part.keys)
            for file, column in zip(self.files, part, strict=False):
                data = np.asarray(column).data
                for start in range(0, len(data), _MERGE_STEP):  # closing waits for only one step
                    file.write(data[start : start + _MERGE_STEP])
        for file in self.files:
            file.flush()

    def peek(self, ahead: int) -> int:
        return int.from_bytes(os.pread(self.files[0].fileno(), 8, 8 * (self.at + ahead)), "little")

    def take(self, bound: int, into: Keyed) -> int:
        """Move keys up to `bound` into a buffer that has room for them; return their number."""
        if self.peek(0) > bound:
            return 0
        keys = into.keys[: self.left]
        self._read(0, keys)
        count = int(keys.searchsorted(np.uint64(bound), "right"))
        if into.weights is not None:
            self._read(1, into.weights[:count])
        if (self.at + count) // _FREE_STEP > self.at // _FREE_STEP:
            for file in self.files:
                _linux.free_blocks(file.fileno(), 8 * (self.at + count))
        self.at, self.left = self.at + count, self.left - count
        return count

    def _read(self, column: int, array: NDArray[Any]) -> None:
        os.preadv(self.files[column].fileno(), [array.data], 8 * self.at)

    def close(self) -> None:
        for file in self.files:
            file.close()


class _LastRun:
    """A run of the keys that are still in memory when the input ends. It is read as _Run is."""

    def __init__(self, rest: Keyed) -> None:
        self._rest, self.left = rest, len(rest.keys)

    def peek(self, ahead: int) -> int:
        return int(self._rest.keys[ahead])

    def take(self, bound: int, into: Keyed) -> int:
        count = int(self._rest.keys[: len(into.keys)].searchsorted(np.uint64(bound), "right"))
        _copy(self._rest.cut(0, count), into)
        self._rest, self.left = self._rest.cut(count, self.left), self.left - count
        return count


class ArcSorter:
    """Sorts arcs, drops self-loops and merges repeats.

    Every step is stable, so the two arcs of an edge sum their repeats in one order, and agree.
    """

    def __init__(self, ids: Ids, weighted: bool, both_ways: bool, workspace: Workspace) -> None:
        self.bits = max(1, (ids.n - 1).bit_length())
        self.edges = self.self_loops = 0
        self._ids, self._weighted, self._both_ways = ids, weighted, both_ways
        self._workspace = workspace
        self._capacity = workspace.memory // (64 if weighted else 32) * 2
        self._buffer, self._spare = self._new_buffers(min(self._capacity, _FIRST_KEYS))
        self._held = 0
        self._runs: list[_Run] = []
        self._behind = Behind()  # writes the spare buffer as a run, while the other is filled

    @property
    def arcs(self) -> int:
        """The number of arcs that have been added, including repeats."""
        return self.edges * (1 + self._both_ways)

    def _new_buffer(self, size: int) -> Keyed:
        weights = empty(size, np.float64, "the memory= buffer") if self._weighted else None
        return Keyed(empty(size, np.uint64, "the memory= buffer"), weights)

    def _new_buffers(self, size: int) -> tuple[Keyed, Keyed]:
        return self._new_buffer(size), self._new_buffer(size)

    def _grow(self) -> None:
        held = self._buffer.cut(0, self._held)
        self._buffer, self._spare = self._new_buffers(self._capacity)
        _copy(held, self._buffer)

    def add(self, batch: Batch, row_of: NDArray[np.uint32] | None = None) -> None:
        """Take edges between rows, or between numbers that `row_of` turns into rows."""
        keys_each, start = 1 + self._both_ways, 0
        if len(self._buffer.keys) < min(self._capacity, self._held + keys_each * len(batch.tails)):
            self._grow()
        while start < len(batch.tails):
            if self._held == self._capacity:
                self._spill()
            stop = min(len(batch.tails), start + (self._capacity - self._held) // keys_each)
            columns = (None if column is None else column[start:stop] for column in batch)
            room = self._buffer.cut(self._held, self._capacity)
            arguments = (*columns, row_of, self.bits, self._both_ways, *room)
            self.self_loops += self._call(_keys.encode, *arguments)
            self._held += (stop - start) * keys_each
            start = stop
        self.edges += len(batch.tails)

    def drain(self) -> Iterator[Keyed]:
        """The arcs in order. Each part is overwritten by the next."""
        last = self._sort()
        del self._buffer, self._spare
        if self._runs:
            room = self._new_buffer(2 * self._step(len(self._runs) + 1))
            yield from self._merge([*self._runs, _LastRun(last)], room)
        else:
            yield last
        for run in self._runs:
            run.close()

    def _call(self, kernel: Callable[..., _T], *arguments: Any) -> _T:
        return natively(kernel, *arguments, threads=self._workspace.threads)

    def _sort(self) -> Keyed:
        """Sort the buffer and merge its repeats. The result lies in the spare buffer."""
        self._behind.wait()
        self._call(_keys.sort, *self._buffer.cut(0, self._held), *self._spare)
        kept, self._spare, self._buffer = self._without_repeats(
            self._held, self._buffer, self._spare
        )
        self._held = 0
        return self._spare.cut(0, kept)

    def _without_repeats(self, count: int, full: Keyed, free: Keyed) -> tuple[int, Keyed, Keyed]:
        """Returns how many of the sorted keys are kept, the buffer that has them, and the other."""
        arguments = (*full.cut(0, count), *free, self._workspace.policy)
        kept, repeat = self._call(_keys.merge_repeats, *arguments)
        if repeat is not None:
            tail, head = self._ids.at(np.array(divmod(repeat, 1 << self.bits))).tolist()
            raise InputError(
                f"the edge from {tail!r} to {head!r} is repeated; "
                "set duplicates to min, max, sum or count to merge repeats"
            )
        return (kept, full, free) if kept == count else (kept, free, full)

    def _spill(self) -> None:
        runs, part = self._runs, self._sort()
        runs.append(newest := _Run(0, self._workspace, self._weighted))
        if len(part.keys) < _LEAST_READ:  # not worth a thread
            newest.write([part])
        else:
            self._behind.start(lambda: newest.write([part]))
        while len(runs) >= _FAN_IN and runs[-_FAN_IN].level == runs[-1].level:
            self._behind.wait()
            merged = _Run(runs[-1].level + 1, self._workspace, self._weighted)
            merged.write(self._merge(runs[-_FAN_IN:], self._buffer))
            for run in runs[-_FAN_IN:]:
                run.close()
            runs[-_FAN_IN:] = [merged]

    def _step(self, runs: int) -> int:
        return min(self._capacity // 2, max(_MERGE_STEP, _LEAST_READ * runs))

    def _merge(self, runs: Sequence[_Run | _LastRun], room: Keyed) -> Iterator[Keyed]:
        """Each step takes, from every run, the keys up to a bound at which all of them fit."""
        step = self._step(len(runs))
        full, free = room.cut(0, step), room.cut(step, 2 * step)
        while live := [run for run in runs if run.left]:
            share = step // len(live)
            bound = min(
                (run.peek(share - 1) for run in live if run.left > share), default=2**64 - 1
            )
            starts = [0]
            for run in live:
                if count := run.take(bound, full.cut(starts[-1], starts[-1] + share)):
                    starts.append(starts[-1] + count)
            while len(starts) > 2:
                if len(starts) % 2 == 0:
                    starts.append(starts[-1])  # an empty run, for the odd one to be merged with
                self._call(_keys.merge_pairs, *full, *free, np.array(starts, np.int64))
                starts, full, free = starts[::2], free, full
            kept, full, free = self._without_repeats(starts[-1], full, free)
            yield full.cut(0, kept)
