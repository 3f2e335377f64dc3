"""An external sort of arcs, in a fixed buffer however many there are."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from .._contents import Batch
from ..ids._ids import Ids
from . import _keys
from ._runs import STEP, Keyed, Run, interleaved
from ._workspace import Workspace

_FAN_IN = 64  # runs that are merged at once, if the buffer allows
_FIRST_KEYS = 1 << 14  # A small graph never takes the whole buffer, whose first page is dear.
_LEAST_READ = 1 << 15  # A step takes about this many keys from each run, so reads are long.
_LEAST_CHUNK = 128  # Each chunk of a run costs some memory.


def bits_for(n: int) -> int:
    return max(1, (n - 1).bit_length())


def repeat_error(key: int, bits: int, ids: Ids | None) -> InputError:
    ends = np.array(divmod(key, 1 << bits))
    tail, head = (ends if ids is None else ids.at(ends)).tolist()
    return InputError(
        f"the edge from {tail!r} to {head!r} is repeated; "
        "set duplicates to min, max, sum or count to merge repeats"
    )


class ArcSorter:
    """Sorts arcs, drops self-loops and merges repeats. Without `ids`, the ends are themselves ids.

    Every step is stable, and an edge's repeats in one buffer are merged before it gets its second
    arc. So its two arcs sum their weights alike.
    """

    def __init__(
        self, ids: Ids | None, weighted: bool, both_ways: bool, workspace: Workspace, share: int = 1
    ) -> None:
        self.bits = 1 if ids is None else bits_for(ids.n)
        self.edges = self.self_loops = 0
        self.kept = 0  # the arcs that are left of those that have been sorted, each buffer alone
        self.was_sorted = True  # no buffer has needed a sort
        self.runs: list[Run] = []
        self.on_sorted: Callable[[Keyed], None] | None = None
        self.policy = workspace.policy
        self._ids, self._weighted, self._both_ways = ids, weighted, both_ways
        self._workspace = workspace
        self._capacity = workspace.memory // share // (64 if weighted else 32) * 2
        self._chunk = max(_LEAST_CHUNK, min(_keys.LONGEST_CHUNK, self._capacity // (4 * _FAN_IN)))
        self._buffer, self._spare = self._new_buffers(min(self._capacity, _FIRST_KEYS))
        self._held = 0
        self._stretches: list[int] | None = []  # where each begins, while all of them rise
        self._by_head = False

    def _new_buffers(self, size: int) -> tuple[Keyed, Keyed]:
        """Those of an earlier sort are taken if they fit, since fresh pages are slow to get."""
        spare = self._workspace.spare_buffers
        if size == self._capacity and (found := spare.pop((size, self._weighted), None)):
            return found[0], found[1]
        if size > _FIRST_KEYS:
            spare.clear()
        return Keyed.room(size, self._weighted), Keyed.room(size, self._weighted)

    def widen(self, bits: int) -> None:
        """Allow for ends of this many bits from now on."""
        if bits > self.bits:
            self._workspace.run(_keys.rekey, self._buffer.keys[: self._held], self.bits, bits)
            self.bits = bits

    def _rooms(self, count: int) -> Iterator[tuple[slice, Keyed]]:
        """Share some new edges out among buffers. An undirected one leaves room for its reverse."""
        each, start = 1 + self._both_ways, 0
        if len(self._buffer.keys) < min(self._capacity, each * (self._held + count)):
            held = self._buffer.cut(0, self._held)
            self._buffer, self._spare = self._new_buffers(self._capacity)
            self._workspace.run(_keys.copy, *held, *self._buffer)
        while start < count:
            if self._held == self._capacity // each:
                self._spill()
            size = min(count - start, self._capacity // each - self._held)
            yield slice(start, start + size), self._buffer.cut(self._held, self._held + size)
            self._held, self.edges, start = self._held + size, self.edges + size, start + size

    def add(
        self,
        batch: Batch,
        row_of: NDArray[np.uint32] | None = None,
        seen: NDArray[np.uint64] | None = None,
    ) -> None:
        """Take edges between rows, numbers that `row_of` turns into rows, or ids to be `seen`."""
        for cut, room in self._rooms(len(batch.tails)):
            columns = (None if column is None else column[cut] for column in batch)
            loops, rises = self._workspace.run(
                _keys.encode, *columns, row_of, seen, self.bits, *room
            )
            self.self_loops += loops
            if self._stretches is not None and rises:
                self._stretches.append(self._held)
            else:
                self._stretches = None

    def add_keys(self, part: Keyed, by_head: bool = False) -> None:
        """Take distinct arcs. If they all come in order `by_head`, half the sort is saved."""
        for cut, room in self._rooms(len(part.keys)):
            self._workspace.run(_keys.copy, *part.cut(cut.start, cut.stop), *room)
            self._stretches, self._by_head = None, by_head

    def drain(self) -> Iterator[Keyed]:
        """The arcs in order, a step at a time. Each part is overwritten by the next."""
        if self.runs:
            self._spill()
        last = None if self.runs else self._sort()
        return self._drained(last)

    def _drained(self, last: Keyed | None) -> Iterator[Keyed]:
        buffers = self._buffer, self._spare
        del self._buffer, self._spare
        if last is None and (step := self._step(len(self.runs))) > self._capacity:
            buffers = self._new_buffers(step)
        rooms = (each.cut(0, self._step(len(self.runs))) for each in buffers)
        for part in self._merge(self.runs, *rooms) if last is None else [last]:
            yield from part.steps()
        if len(buffers[0].keys) == self._capacity:
            self._workspace.spare_buffers[self._capacity, self._weighted] = buffers

    def _swap(self) -> None:
        self._buffer, self._spare = self._spare, self._buffer

    def _arrange(self) -> bool:
        """Sort the buffer by moving whole stretches, if that is enough."""
        if not self._stretches:
            return False
        starts, keys = np.array(self._stretches), self._buffer.keys
        order, ends = keys[starts].argsort(kind="stable"), np.append(starts[1:], self._held)
        if (keys[ends[order[:-1]] - 1] > keys[starts[order[1:]]]).any():
            return False
        if (order[:-1] > order[1:]).any():
            at = 0
            for start, end in zip(starts[order], ends[order], strict=True):
                self._workspace.run(_keys.copy, *self._buffer.cut(start, end), *self._spare.cut(at))
                at += end - start
            self._swap()
        return True

    def _sort(self) -> Keyed:
        """Empty the buffer. Returns its distinct arcs in order, which the next `add` overwrites."""
        run, count, arranged = self._workspace.run, self._held, self._arrange()
        if not arranged:
            held = self._buffer.cut(0, count)
            if self._both_ways:
                run(_keys.turn, *held, *held, self.bits)
            run(_keys.sort, *held, *self._spare, self.bits if self._by_head else 0)
        if not self._by_head:
            count = self._drop_repeats(count)
        if self._both_ways:
            reverses = self._buffer.cut(count, 2 * count)
            run(_keys.turn, *self._buffer.cut(0, count), *reverses, self.bits)
            run(_keys.sort, *reverses, *self._spare, self.bits)
            run(_keys.merge_pairs, *self._buffer, *self._spare, np.arange(3) * count)
            self._swap()
            count = self._drop_repeats(2 * count) if arranged else 2 * count
        self.was_sorted &= arranged or not count
        self.kept, self._held, self._stretches = self.kept + count, 0, []
        if self.on_sorted is not None:
            self.on_sorted(self._buffer.cut(0, count))
        return self._buffer.cut(0, count)

    def _drop_repeats(self, count: int) -> int:
        kept = self._without_repeats(count, self._buffer, self._spare)
        if kept < count:
            self._swap()
        return kept

    def _without_repeats(self, count: int, full: Keyed, free: Keyed) -> int:
        """Returns how many of the sorted keys are kept. If any are not, they move to `free`."""
        arguments: tuple[Any, ...] = (*full.cut(0, count), *free, self.bits, self.policy)
        kept, repeat = self._workspace.run(_keys.merge_repeats, *arguments)
        if repeat is not None:
            raise repeat_error(repeat, self.bits, self._ids)
        return kept

    def _spill(self) -> None:
        runs, part = self.runs, self._sort()
        if not len(part.keys):
            return
        if not (runs and runs[-1].bits == self.bits and runs[-1].last < part.keys[0]):
            runs.append(Run(0, self.bits, self._chunk, self._workspace))
        runs[-1].write([part])
        fan_in = max(2, min(_FAN_IN, self._capacity // (2 * self._chunk)))
        while len(runs) >= fan_in and runs[-fan_in].level == runs[-1].level:
            merged = Run(runs[-1].level + 1, self.bits, self._chunk, self._workspace)
            rooms = (each.cut(0, self._step(fan_in)) for each in (self._buffer, self._spare))
            merged.write(self._merge(runs[-fan_in:], *rooms))
            runs[-fan_in:] = [merged]

    def _step(self, runs: int) -> int:
        return max(2 * runs * self._chunk, min(self._capacity, max(STEP, _LEAST_READ * runs)))

    def _merge(self, runs: Sequence[Run], full: Keyed, free: Keyed) -> Iterator[Keyed]:
        steps = interleaved(runs, self.bits, self._chunk, full, free, self._workspace)
        for count, sources, full, free in steps:
            may_repeat = sources > 1 and not self._by_head
            kept = self._without_repeats(count, full, free) if may_repeat else count
            yield (full if kept == count else free).cut(0, kept)
