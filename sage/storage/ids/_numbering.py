"""Numbering ids as they stream past, in memory proportional to the distinct ones."""

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from .._contents import EdgeStream, Sides, Vertices
from ..builder._workspace import Workspace
from . import _names
from ._ids import MAX_VERTICES, Ids
from ._tables import IdTable, NameTable

_STEP = 1 << 18  # the table keeps room for this many new ids


class Space(NamedTuple):
    """The integers and the names of each side are numbered apart, each from 0."""

    side: str
    is_text: bool


_Numbered = tuple[Space, NDArray[np.uint32]]


class Numbering:
    """Numbers the ids of a stream, which may be arrays of int64, uint64 or str, or Arrow text."""

    def __init__(self, edges: EdgeStream, workspace: Workspace) -> None:
        self._edges, self._workspace = edges, workspace
        self._tables: dict[Space, IdTable | NameTable] = {}
        self._declared: dict[Space, int] = {}
        self._negative: set[str] = set()  # the sides that have such ids
        self._beyond_int64: set[str] = set()

    def batches(self) -> Iterator[tuple[_Numbered, _Numbered, NDArray[np.float64] | None]]:
        """Read the stream, and yield the tails, heads and weights of each batch that has edges."""
        sides = Sides()
        for item in self._edges.batches:
            if isinstance(item, Sides):
                sides = item
            elif isinstance(item, Vertices):
                take = self.declare if item.complete else self.number
                take(item.ids, sides.tail if item.side is None else item.side)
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

    def declare(self, ids: Any, side: str) -> None:
        """Number vertices from `vertices=`, which come before any edge.

        `finish` warns if an edge has an end that is not among them.
        """
        space, _ = self.number(ids, side)
        if space in self._tables:
            self._declared[space] = self._tables[space].count

    def _number(self, ids: Any, space: Space) -> NDArray[np.uint32]:
        if space not in self._tables:
            if self._edges.names == "as given" and any(
                other.side == space.side for other in self._tables
            ):
                raise InputError("vertex ids must be all integers or all strings, not a mix")
            kind = NameTable if space.is_text else IdTable
            self._tables[space] = kind(int.from_bytes(os.urandom(8)))
        if isinstance(table := self._tables[space], NameTable):
            return self._workspace.run(table.number, *_names.for_name_table(ids))
        if ids.view(np.int64).min() < 0:
            (self._negative if ids.dtype.kind == "i" else self._beyond_int64).add(space.side)
            if self._negative & self._beyond_int64:
                raise InputError("some ids are negative and some above 2**63-1: no type holds both")
        return self._workspace.run(table.number, np.ascontiguousarray(ids))

    def finish(self) -> tuple[Ids, NDArray[np.uint32], dict[Space, int]]:
        """The sorted ids, each number's row, and what to add to each space's numbers first."""
        spaces = sorted(self._tables)
        firsts = np.cumsum([0, *(self._tables[space].count for space in spaces)]).tolist()
        starts = dict(zip(spaces, firsts, strict=False))
        sides = {space.side: self._keys(space.side) for space in spaces if space in self._tables}
        ids, row_of = _names.of_sides(sides, self._edges.bipartite)
        if self._declared:
            self._note_undeclared(ids, row_of, starts, firsts[1:])
        return ids, row_of, starts

    def _keys(self, side: str) -> Any:
        """The id of each of a side's numbers. Frees its tables."""
        run, require = self._workspace.run, self._workspace.allowance.require
        values = names = None
        if isinstance(table := self._tables.pop(Space(side, False), None), IdTable):
            values = run(table.ids).view(np.uint64 if side in self._beyond_int64 else np.int64)
        if isinstance(table := self._tables.pop(Space(side, True), None), NameTable):
            names = run(table.names)
        del table
        if values is not None:
            require(24 * len(values), "sorting the ids")
        if names is None:
            return values
        require(2 * len(names[1]) + 32 * len(names[0]), "sorting the names")
        return _names.keys(values, names, self._edges.names, self._edges.ledger)

    def _note_undeclared(
        self, ids: Ids, row_of: NDArray[np.uint32], starts: dict[Space, int], ends: list[int]
    ) -> None:
        strange, sides = np.zeros(ids.n, bool), {space.side for space in self._declared}
        for (space, start), end in zip(starts.items(), ends, strict=True):
            strange[row_of[start:end]] |= space.side in sides
        for space, count in self._declared.items():
            strange[row_of[starts[space] : starts[space] + count]] = False
        if len(rows := np.flatnonzero(strange)):
            self._edges.ledger.warn(
                f"the edges name {len(rows):,} vertices that are not among those declared "
                f"(vertices=), such as {ids.at(rows[:1]).tolist()[0]!r}; they are added"
            )
