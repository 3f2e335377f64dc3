"""Naming a source's integer ids from files: a name on each line, or an id, a tab and a name."""

import dataclasses
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError
from ...storage._contents import Batch, EdgeStream, Item, Vertices
from ...storage.builder._workspace import Workspace
from ...storage.ids import _names
from ...storage.ids._ids import MAX_VERTICES, Ids, IntegerIds, StringIds
from ...storage.ids._numerals import as_integers
from ...storage.ids._sorting import IdFile, pieces, sort_ids
from ...storage.ids._tables import IdTable
from .. import _parse
from .._options import Options
from .._source import open_shard, share_of
from ..packed._folders import shards

_HAS_TAB = re.compile(rb"\S[^\r\n\t]*+\t[ \t]*+\S")
_SEEMS_INDEXED = r'^"?[0-9]+"?(?: *[,;|]| +[^ ])|^$'  # with some other separator than a tab
_SORTING_BYTES = 8  # for each name, at the least
_STEP = 1 << 18


def files(options: Options) -> list[str]:
    given = options.names
    paths = [given] if isinstance(given, str | os.PathLike) else given or []
    return [name for path in paths for name in shards(path)]


class _Lines:
    """Which line names each id. Ids that count up need no table."""

    def __init__(self, workspace: Workspace) -> None:
        self.count = self.first = 0
        self.listed: IdFile | None = None  # the ids by line, unless they count up
        self._workspace = workspace

    def add(self, ids: NDArray[np.int64]) -> None:
        if len(ids) and not self.count:
            self.first = int(ids[0])
        expected = np.arange(len(ids)) + (self.first + self.count)
        if self.listed is None and not np.array_equal(ids, expected):
            self.listed = IdFile(self._workspace)
            for piece in pieces(IntegerIds(self.count, self.first)):
                self.listed.append(piece)
        if self.listed is not None:
            self.listed.append(IntegerIds(len(ids), values=ids))
        self.count += len(ids)

    def finish(self, rows: NDArray[np.uint32], ids: Ids) -> tuple["_Lookup", int | None]:
        """A function from ids to rows, and an id that is on two lines if there is one."""
        if self.listed is None:
            cuts = range(0, len(rows), _STEP)
            is_same = all(
                (rows[at : at + _STEP + 1] == np.arange(at, at + _STEP + 1)[: len(rows) - at]).all()
                for at in cuts
            )
            return _Lookup(self.count, self.first, None, None if is_same else rows), None
        table, by_number, done, twice = IdTable(), np.empty_like(rows), 0, None
        for piece in pieces(ids):
            numbers, fresh = self._workspace.run(table.number, piece.all(), None)
            if len(fresh) < piece.n and twice is None:
                twice = int(np.delete(piece.all(), fresh)[0])
            by_number[numbers], done = rows[done : done + piece.n], done + piece.n
        run = self._workspace.run
        return _Lookup(
            table.count, 0, lambda ids: run(table.number, ids, None)[0], by_number
        ), twice


@dataclasses.dataclass(frozen=True)
class _Lookup:
    count: int
    first: int
    number: Callable[[NDArray[Any]], NDArray[np.uint32]] | None
    row_of: NDArray[np.uint32] | None

    def rows(self, ids: NDArray[Any], refuse: Callable[[int], Exception]) -> NDArray[Any]:
        places: NDArray[Any] = np.ascontiguousarray(ids).view(np.int64)
        if ids.dtype.kind == "u" and places.min(initial=0) < 0:
            raise refuse(int(ids.max()))
        if self.number is not None and len(ids):
            places = self.number(places).astype(np.int64)
        elif self.first:
            places = places - self.first
        if len(ids) and places.view(np.uint64).max() >= self.count:
            raise refuse(int(ids[(places.view(np.uint64) >= self.count).argmax()]))
        return places if self.row_of is None else self.row_of.take(places)


def named(stream: EdgeStream, options: Options, workspace: Workspace) -> EdgeStream:
    """The same edges between the names that `names=` gives. Each name is a vertex."""
    assert stream.plan is not None
    paths, own = files(options), stream.ids
    where = paths[0] if len(paths) == 1 else f"{paths[0]}, with the shards after it,"
    sides = set(stream.plan.sides or ())
    if options.bipartite or len(sides) > 1 or (own and isinstance(own.rising, StringIds)):
        raise InputError(
            "names= (--names) is for a source with one kind of vertex, and integer ids"
        )
    names, lines, indexed = _read(paths, options, workspace)
    if own is not None and names.n != own.n:
        raise FormatError(f"{where} has {names.n:,} names, and the graph has {own.n:,} nodes")
    if names.n and not indexed and all(map(_seem_indexed, pieces(names))):
        options.ledger.warn(
            f"every line of {where} starts with a number and a separator, and is read whole as the "
            "name of the next node; if the numbers are indices, put a tab after each"
        )
    by_line = IntegerIds(names.n, lines.first) if lines.listed is None else lines.listed.whole()
    ids, rows = _sorted(names, by_line, where, options, workspace)
    del names
    lookup, twice = lines.finish(rows, by_line)
    del rows

    def refuse(vertex: int) -> Exception:
        rule = "" if indexed else "; its first line names node 0, unless each has an id and a tab"
        return FormatError(f"{where} has no name for node {vertex:,}{rule}")

    if own is not None:
        by_rank = own.rising if indexed else IntegerIds(own.n)
        parts = (lookup.rows(piece.all(), refuse).astype(np.uint32) for piece in pieces(by_rank))
        lookup = _Lookup(own.n, 0, None, np.concatenate([np.empty(0, np.uint32), *parts]))
    if twice is not None:
        raise FormatError(f"{where} has more than one name for node {twice:,}")

    def batches(lookup: _Lookup) -> Iterator[Item]:
        def rows_of(ends: Any) -> NDArray[Any]:
            if own is not None:
                ends = own.ranks_of_rows(ends).astype(np.int64)
            elif not (isinstance(ends, np.ndarray) and ends.dtype.kind in "iu"):
                column = [_names.checked(ends).as_arrow()] if len(ends) else []
                ends = as_integers(column, len(ends), "integer", options.ledger, 0, True)
            return lookup.rows(ends, refuse)

        for item in stream.batches:
            if isinstance(item, Vertices):
                rows_of(item.ids)
            elif isinstance(item, Batch):
                yield Batch(rows_of(item.tails), rows_of(item.heads), item.weights)

    plan = dataclasses.replace(
        stream.plan, ids="string" if isinstance(ids, StringIds) else "integer"
    )
    return dataclasses.replace(stream, batches=batches(lookup), ids=ids, plan=plan)


def _read(paths: list[str], options: Options, workspace: Workspace) -> tuple[Ids, _Lines, bool]:
    """The names by line, and whether the lines have ids. Blanks that end a file are dropped."""
    file, lines, indexed = IdFile(workspace), _Lines(workspace), None
    for done, path in enumerate(paths):
        own = options.but(progress=share_of(options.progress, done, len(paths)))
        with ExitStack() as stack:
            shard = open_shard(path, own, stack)
            shard.as_text()
            before = blanks = 0
            for buffer, size in shard.blocks():
                if indexed is None and buffer[:size].strip():
                    indexed = bool(_HAS_TAB.search(buffer, 0, size))
                count, is_wrong, ids, offsets, text = workspace.run(
                    _parse.split_names, buffer, size, bool(indexed)
                )
                if is_wrong:
                    raise FormatError(
                        f"{path}, line {before + count + 1:,}: expected an index, a tab and a "
                        "name, since the names have tabs"
                    )
                before += count
                if not indexed:
                    kept = int(offsets.searchsorted(offsets[-1]))
                    offsets = np.append(
                        np.zeros(blanks if kept else 0, np.int64), offsets[: kept + 1]
                    )
                    ids, blanks = (
                        np.arange(len(offsets) - 1) + file.n,
                        blanks * (not kept) + count - kept,
                    )
                lines.add(ids)
                file.append(_names.decoded(StringIds(offsets, text), options.ledger))
                if file.n > MAX_VERTICES:
                    raise InputError(f"a graph holds at most {MAX_VERTICES:,} vertices")
                expected = int(file.n / shard.share) if len(paths) == 1 else file.n
                workspace.allowance.require(_SORTING_BYTES * expected, f"about {expected:,} names")
    return file.whole(), lines, bool(indexed)


def _sorted(
    names: Ids, by_line: Ids, where: str, options: Options, workspace: Workspace
) -> tuple[Ids, NDArray[np.uint32]]:
    """The ids, and the row of each line."""
    lists = _names.typed(None, names, options.ids, options.ledger) if names.n else []
    ids, rows = sort_ids(_names.of_one_type(lists), workspace)
    if ids.n == names.n or options.repeated_names == "merge":
        return ids, rows
    later = _repeats(rows, ids.n)
    keeping = ", and 'keep' keeps them apart by putting # and its number after each later name"
    if options.repeated_names == "keep":
        del ids, rows
        ids, rows = sort_ids(_told_apart(names, by_line, later), workspace)
        if ids.n == names.n:
            return ids, rows
        later, keeping = _repeats(rows, ids.n), ""
    raise FormatError(
        f"{where} gives the name {ids.at(rows[later.argmax()][None]).tolist()[0]!r} to more than "
        f"one node; repeated_names='merge' (--repeated-names merge) makes them one vertex{keeping}"
    )


def _repeats(rows: NDArray[np.uint32], n: int) -> NDArray[np.bool_]:
    """Whether each line has the row of an earlier one."""
    seen, later = np.zeros(n, bool), np.ones(len(rows), bool)
    for start in range(0, len(rows), _STEP):
        distinct, firsts = np.unique(rows[start : start + _STEP], return_index=True)
        later[start + firsts], seen[distinct] = seen[distinct], True
    return later


def _told_apart(names: Ids, by_line: Ids, later: NDArray[np.bool_]) -> Iterator[Ids]:
    import pyarrow as pa
    import pyarrow.compute as pc

    start = 0
    for piece in pieces(names):
        column = _names.as_text(piece).as_arrow()
        numbers = _names.as_text(by_line.cut(start, start + piece.n)).as_arrow()
        marked = pc.binary_join_element_wise(column, numbers, pa.scalar("#", column.type))
        chosen = pc.if_else(later[start : start + piece.n], marked, column)
        yield StringIds(*_names.as_buffers(chosen))
        start += piece.n


def _seem_indexed(lines: Ids) -> bool:
    """Whether every line starts with a number and some separator other than a tab.

    Such lines are not split, since a name such as "3,4" may be meant.
    """
    import pyarrow.compute as pc

    column = _names.as_text(lines).as_arrow()
    return bool(pc.all(pc.match_substring_regex(column, _SEEMS_INDEXED)).as_py())
