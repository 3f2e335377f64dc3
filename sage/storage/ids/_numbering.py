"""Numbering ids as they stream past, in memory proportional to the distinct ones."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from .._contents import EdgeStream, Item, Sides, Vertices
from .._report import Ledger
from ..builder._workspace import Workspace
from . import _names
from ._ids import MAX_VERTICES, Ids, IntegerIds
from ._sorting import IdFile
from ._tables import IdTable

_STEP = 1 << 18  # the table keeps room for this many new ids


class Space(NamedTuple):
    """The integers and the names of each side are numbered apart, each from 0."""

    side: str
    is_text: bool


_Numbered = tuple[Space, NDArray[np.uint32]]


class Numbering:
    """Numbers the ids of a stream, which may be arrays of int64, uint64 or str, or Arrow text.

    Each new id goes to a file, so that the text of the names is never held.
    """

    def __init__(self, edges: EdgeStream, workspace: Workspace) -> None:
        self._edges, self._workspace = edges, workspace
        self._tables: dict[Space, IdTable] = {}
        self._files: dict[Space, IdFile] = {}  # the ids, by number
        self._declared: dict[Space, int] = {}
        self._negative: set[str] = set()  # the sides that have such ids
        self._beyond_int64: set[str] = set()

    def batches(
        self, items: Iterable[Item]
    ) -> Iterator[tuple[_Numbered, _Numbered, NDArray[np.float64] | None]]:
        """Yield the tails, heads and weights of each batch that has edges."""
        sides = Sides()
        for item in items:
            if isinstance(item, Sides):
                sides = item
            elif isinstance(item, Vertices):
                space, _ = self.number(item.ids, sides.tail if item.side is None else item.side)
                if item.complete and space in self._tables:  # These come before any edge.
                    self._declared[space] = self._tables[space].count
            elif len(item.tails):
                tails = self.number(item.tails, sides.tail)
                yield tails, self.number(item.heads, sides.head), item.weights

    def number(self, ids: Any, side: str) -> _Numbered:
        space = Space(side, not (isinstance(ids, np.ndarray) and ids.dtype.kind in "iu"))
        numbers = np.empty(len(ids), np.uint32)
        for start in range(0, len(ids), _STEP):
            part = ids[start : start + _STEP]
            if sum(table.count for table in self._tables.values()) + len(part) >= MAX_VERTICES:
                raise InputError(f"a graph holds at most {MAX_VERTICES:,} vertices")
            numbers[start : start + _STEP] = self._number(part, space)
        return space, numbers

    def _number(self, ids: Any, space: Space) -> NDArray[np.uint32]:
        if space not in self._tables:
            if self._edges.names == "as given" and any(
                other.side == space.side for other in self._tables
            ):
                raise InputError("vertex ids must be all integers or all strings, not a mix")
            self._tables[space], self._files[space] = IdTable(), IdFile(self._workspace)
        run, table, file = self._workspace.run, self._tables[space], self._files[space]
        if space.is_text:
            names = _names.checked(ids)
            numbers, fresh = run(table.number, names.offsets, names.text)
            file.append(_names.decoded(names.part(fresh), self._edges.ledger))
            return numbers
        values = np.ascontiguousarray(ids).view(np.int64)
        if values.min() < 0:
            (self._negative if ids.dtype.kind == "i" else self._beyond_int64).add(space.side)
            if self._negative & self._beyond_int64:
                raise InputError("some ids are negative and some above 2**63-1: no type holds both")
        numbers, fresh = run(table.number, values, None)
        file.append(IntegerIds(len(fresh), values=values[fresh]))
        return numbers

    def finish(self) -> tuple[Ids, NDArray[np.uint32], dict[Space, int]]:
        """The sorted ids, each number's row, and what to add to each space's numbers first."""
        spaces = sorted(self._files)
        self._tables.clear()
        firsts = np.cumsum([0, *(self._files[space].n for space in spaces)]).tolist()
        starts = dict(zip(spaces, firsts, strict=False))
        sides = {space.side: self._lists(space.side) for space in spaces if space in self._files}
        ids, row_of = _names.of_sides(sides, self._edges.bipartite, self._workspace)
        if self._declared:
            self._note_undeclared(ids, row_of, starts, firsts[1:])
        return ids, row_of, starts

    def _lists(self, side: str) -> list[Ids]:
        """The ids of a side's numbers."""
        files = (self._files.pop(Space(side, is_text), None) for is_text in (False, True))
        integers, names = (None if file is None else file.whole() for file in files)
        if isinstance(integers, IntegerIds) and side in self._beyond_int64:
            assert integers.values is not None
            integers.values = integers.values.view(np.uint64)
        return _names.typed(integers, names, self._edges.names, self._edges.ledger)

    def _note_undeclared(
        self, ids: Ids, row_of: NDArray[np.uint32], starts: dict[Space, int], ends: list[int]
    ) -> None:
        strange, sides = np.zeros(ids.n, bool), {space.side for space in self._declared}
        for (space, start), end in zip(starts.items(), ends, strict=True):
            strange[row_of[start:end]] |= space.side in sides
        for space, count in self._declared.items():
            strange[row_of[starts[space] : starts[space] + count]] = False
        if total := int(np.count_nonzero(strange)):
            note_undeclared(
                self._edges.ledger, total, ids.at(np.array([strange.argmax()])).tolist()[0]
            )


def note_undeclared(ledger: Ledger, count: int, first: object) -> None:
    ledger.warn(
        f"the edges name {count:,} vertices that are not among those declared "
        f"(vertices=), such as {first!r}; they are added"
    )
