"""Integer ids that are small enough for a bitmap. They need no numbering, and sort as they are."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.memory import reserve
from .._contents import Batch, Item, Sides, Vertices
from .._report import Ledger
from ..builder import _keys
from ..builder._runs import Keyed
from ..builder._workspace import Workspace
from ._ids import MAX_VERTICES, Ids, IntegerIds
from ._numbering import note_undeclared
from ._sorting import IdFile

_ALWAYS = 1 << 22  # Ids below this are always dense enough,
_SPREAD = 1 << 12  # and so are those below this many times the ends that have been read,
_MOST = 1 << 29  # up to this, whose bitmap takes 64 MiB, or to a bitmap of half of the buffer.
_WORDS = 1 << 12  # of the bitmap, which are listed at a time


class DenseIds:
    """The ids that have been seen. The ends of edges are marked by whoever takes the edges."""

    def __init__(self, workspace: Workspace) -> None:
        self.end = 0  # All the ids are below it.
        self._most = min(max(_MOST, 4 * workspace.memory), MAX_VERTICES)
        if workspace.allowance.limit is not None:
            self._most = min(self._most, workspace.allowance.limit)
        self.seen = self._bitmap(0)
        self._declared: NDArray[np.uint64] | None = None
        self._workspace, self._read = workspace, 0
        self._sides = Sides()  # of the edges that come now
        self._side: str | None = None  # of all the ids so far

    @staticmethod
    def _bitmap(end: int, old: NDArray[np.uint64] | None = None) -> NDArray[np.uint64]:
        words = np.frombuffer(reserve(8 * (end // 64 + 1)), np.uint64)
        if old is not None:
            words[: len(old)] = old
        return words

    def admits(self, item: Item) -> bool:
        """Whether the ids are still dense with this item. If so, its vertices are taken."""
        if isinstance(item, Sides):
            self._sides = item
            return True
        if not len(item[0]):
            return True
        is_batch = isinstance(item, Batch)
        columns: list[Any] = [item[0], item[1]] if is_batch else [item[0]]
        sides = {*self._sides} if is_batch else {self._sides.tail if item[1] is None else item[1]}
        sides |= set() if self._side is None else {self._side}
        if len(sides) > 1 or not all(map(_are_integers, columns)):
            return False
        self._read += len(item[0])
        end = 1 + max(int(each.view(np.uint64).max()) for each in columns)
        if end > max(self.end, min(self._most, max(_ALWAYS, _SPREAD * self._read))):
            return False
        self.end, self._side = max(self.end, end), sides.pop()
        if self.end > 64 * len(self.seen):
            self.seen = self._bitmap(min(2 * self.end, self._most), self.seen)
        if isinstance(item, Vertices):
            _mark(self.seen, item.ids)
            if item.complete:
                if self._declared is None or len(self._declared) < len(self.seen):
                    self._declared = self._bitmap(64 * len(self.seen) - 1, self._declared)
                _mark(self._declared, item.ids)
        return True

    def replay(self, edges: Iterable[Batch]) -> Iterator[Item]:
        """Items that stand for those that were admitted."""
        if self._side is not None:
            if self._declared is not None:
                yield from (Vertices(ids, self._side, True) for ids in _listed(self._declared))
            yield from (Vertices(ids, self._side) for ids in _listed(self.seen))
            yield Sides(self._side, self._side)
            yield from edges
        yield self._sides

    def count(self) -> int:
        return int(np.bitwise_count(self.seen[: self.end // 64 + 1]).sum(dtype=np.int64))

    def finish(self, ledger: Ledger) -> Ids:
        if self._declared is not None:
            strange = self.seen.copy()
            strange[: len(self._declared)] &= ~self._declared
            if count := int(np.bitwise_count(strange).sum(dtype=np.int64)):
                note_undeclared(ledger, count, int(next(_listed(strange))[0]))
        first = int(next(_listed(self.seen), [0])[0])
        if self.count() == self.end - first:
            return IntegerIds(self.end - first, first)
        listed = IdFile(self._workspace)
        for ids in _listed(self.seen):
            listed.append(IntegerIds(len(ids), values=ids))
        return listed.whole()

    def as_rows(self, parts: Iterable[Keyed], bits: int) -> Iterator[Keyed]:
        """Turn the ids in sorted keys into rows, which keeps them sorted."""
        counts = np.bitwise_count(self.seen[: self.end // 64 + 1])
        ranks = None
        if counts.sum(dtype=np.int64) < self.end:
            ranks = counts.cumsum(dtype=np.uint32)
            ranks -= counts
        for part in parts:
            if ranks is not None:
                self._workspace.run(_keys.rekey, part.keys, bits, bits, self.seen, ranks)
            yield part


def _are_integers(ids: Any) -> bool:
    is_array = isinstance(ids, np.ndarray) and ids.flags.c_contiguous
    return is_array and ids.dtype in (np.int64, np.uint64)


def _mark(bitmap: NDArray[np.uint64], ids: NDArray[Any]) -> None:
    places = ids.view(np.uint64)
    np.bitwise_or.at(bitmap, places >> 6, np.uint64(1) << (places & 63))


def _listed(bitmap: NDArray[np.uint64]) -> Iterator[NDArray[np.int64]]:
    for start in range(0, len(bitmap), _WORDS):
        if (words := bitmap[start : start + _WORDS]).any():
            bits = np.unpackbits(words.view(np.uint8), bitorder="little").view(bool)
            yield np.flatnonzero(bits) + 64 * start
