"""An external sort of arcs, in a fixed buffer however many there are."""

import os
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...engine._call import natively
from ...engine.memory import empty
from .._contents import Batch
from ..ids._ids import Ids
from ..placement import _linux
from . import _keys
from ._workspace import Workspace

_FAN_IN = 64  # runs that are merged at once
_FREE_STEP = 1 << 23  # keys of a run whose disk space is given back together
_MERGE_STEP = 1 << 22  # keys in one step of a merge


class Keyed(NamedTuple):
    """Arcs as keys (see _keys.pyx), with their weights."""

    keys: NDArray[np.uint64]
    weights: NDArray[np.float64] | None

    def cut(self, start: int, stop: int) -> "Keyed":
        weights = None if self.weights is None else self.weights[start:stop]
        return Keyed(self.keys[start:stop], weights)


class _Run:
    """Distinct sorted keys on disk, read from the front."""

    def __init__(self, parts: Iterable[Keyed], level: int, workspace: Workspace, weighted: bool):
        self.files = [workspace.file() for _ in range(1 + weighted)]
        self.level, self.at, self.left = level, 0, 0
        for part in parts:
            self.left += len(part.keys)
            for file, column in zip(self.files, part, strict=False):
                file.write(np.asarray(column).data)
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
        self._buffer, self._spare = self._new_buffer(), self._new_buffer()
        self._held = 0
        self._runs: list[_Run] = []

    @property
    def arcs(self) -> int:
        """With the repeats."""
        return self.edges * (1 + self._both_ways)

    def _new_buffer(self) -> Keyed:
        weights = (
            empty(self._capacity, np.float64, "the memory= buffer") if self._weighted else None
        )
        return Keyed(empty(self._capacity, np.uint64, "the memory= buffer"), weights)

    def add(self, batch: Batch, row_of: NDArray[np.uint32] | None = None) -> None:
        """Take edges between rows, or between numbers that `row_of` turns into rows."""
        keys_each, start = 1 + self._both_ways, 0
        while start < len(batch.tails):
            if self._held == self._capacity:
                self._spill()
            stop = min(len(batch.tails), start + (self._capacity - self._held) // keys_each)
            columns = (None if column is None else column[start:stop] for column in batch)
            room = self._buffer.cut(self._held, self._capacity)
            arguments = (*columns, row_of, self.bits, self._both_ways, *room)
            self.self_loops += natively(_keys.encode, *arguments, threads=self._workspace.threads)
            self._held += (stop - start) * keys_each
            start = stop
        self.edges += len(batch.tails)

    def drain(self) -> Iterator[Keyed]:
        """The arcs in order. Each part is overwritten by the next."""
        if self._runs:
            self._spill()
            yield from self._merge(self._runs)
        else:
            yield self._sort(self._held)
        del self._buffer, self._spare

    def _sort(self, count: int) -> Keyed:
        arguments = (*self._buffer.cut(0, count), *self._spare, self._workspace.policy)
        kept, repeat = natively(_keys.sort_and_merge, *arguments, threads=self._workspace.threads)
        if repeat is not None:
            tail, head = self._ids.at(np.array(divmod(repeat, 1 << self.bits))).tolist()
            raise InputError(
                f"the edge from {tail!r} to {head!r} is repeated; "
                "set duplicates to min, max or sum to merge repeats"
            )
        return self._spare.cut(0, kept)

    def _spill(self) -> None:
        runs = self._runs
        runs.append(_Run([self._sort(self._held)], 0, self._workspace, self._weighted))
        self._held = 0
        while len(runs) >= _FAN_IN and runs[-_FAN_IN].level == runs[-1].level:
            merged = self._merge(runs[-_FAN_IN:])
            runs[-_FAN_IN:] = [_Run(merged, runs[-1].level + 1, self._workspace, self._weighted)]

    def _merge(self, runs: list[_Run]) -> Iterator[Keyed]:
        """Each step takes, from every run, the keys up to a bound at which all of them fit."""
        while live := [run for run in runs if run.left]:
            share = min(self._capacity, _MERGE_STEP) // len(live)
            bound = min(
                (run.peek(share - 1) for run in live if run.left > share), default=2**64 - 1
            )
            held = 0
            for run in live:
                held += run.take(bound, self._buffer.cut(held, held + share))
            yield self._sort(held)
        for run in runs:
            run.close()
