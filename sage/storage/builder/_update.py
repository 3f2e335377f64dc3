"""Merging edges into a graph and out of it, in one pass over each direction."""

from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...engine.layouts.adjacency import Adjacency
from ...engine.threads.parallel import guarded
from .._contents import Contents, Report
from ..file import _sgr
from ..file._container import Writer
from ..ids import _names
from ..ids._ids import MAX_VERTICES, Ids, IntegerIds, ReorderedIds, StringIds
from ..ids._permutation import Permutation
from ..ids._sorting import IdFile, merge_ids, pieces, sort_ids
from . import _builder, _keys, _sides
from ._forecast import Forecast
from ._runs import Keyed
from ._sides import Shape, Side
from ._sorter import bits_for, repeat_error
from ._workspace import Workspace

_NONE = MAX_VERTICES
_STEP = 1 << 18
_Rows = NDArray[np.uint32]


class Counts(NamedTuple):
    added: int
    removed: int
    not_found: int


def write(
    old: Contents,
    adjacency: Adjacency,
    added: Contents,
    removed: Contents,
    file: IO[bytes],
    block_size: int,
    workspace: Workspace,
) -> Counts:
    """`added` and `removed` are graphs of the old one's direction, with ids of their own."""
    if old.home is not None:
        old.home.check_older_file(workspace.threads)
    ids, new_row, added_rows = _with_new_vertices(old.ids, added.ids, workspace)
    removed_rows = _rows_in(ids, removed.ids)
    weighted = old.out.weights is not None or workspace.duplicates == "count"
    writer, shape, each = Writer(file), Shape(ids, weighted, block_size), 1 + (old.into is None)
    Forecast(workspace, old.into is not None, weighted, bool(block_size)).of_copy(old, adjacency)
    workspace.expect((3 - each) * (adjacency.arcs + len(added.out.targets)))
    found = 0

    def write_side(side: str) -> Side:
        nonlocal found
        found, room = 0, Keyed.room(0, weighted)
        streams = (
            _sides.keys_of(adjacency, side, shape, workspace, new_row),
            _changes(added, side, added_rows, shape, workspace),
            _changes(removed, side, removed_rows, shape._replace(weighted=False), workspace),
        )

        def patched() -> Iterator[Keyed]:
            nonlocal found, room
            for kept, more, fewer in _in_step(streams, weighted):
                if (size := len(kept.keys) + len(more.keys)) > len(room.keys):
                    room = Keyed.room(size + size // 4, weighted)
                arguments = (*kept, *more, fewer.keys, *room, workspace.policy)
                count, gone, repeat = workspace.run(_keys.patch, *arguments)
                if repeat is not None:
                    raise repeat_error(repeat, bits_for(ids.n), ids)
                found += gone
                yield room.cut(0, count)

        return _sides.write(writer, side, patched(), shape, workspace)

    out, into = write_side(_sgr.OUT), old.into and write_side(_sgr.IN)
    gone, fresh = found // each, (out.count - adjacency.arcs + found) // each
    read, loops, _ = added.report
    report = Report((adjacency.arcs - found) // each + read, loops, read - loops - fresh)
    _builder.finish(writer, shape, out, into, report)
    return Counts(fresh, gone, len(removed.out.targets) // each + removed.report.self_loops - gone)


def _in_step(streams: Iterable[Iterator[Keyed]], weighted: bool) -> Iterator[list[Keyed]]:
    """Cut sorted streams at the same keys."""
    nothing, filled = Keyed.room(0, weighted), [(p for p in s if len(p.keys)) for s in streams]
    held = [nothing] * len(filled)
    while True:
        held = [p if len(p.keys) else next(s, nothing) for p, s in zip(held, filled, strict=True)]
        if not (lasts := [part.keys[-1] for part in held if len(part.keys)]):
            return
        cuts = [int(part.keys.searchsorted(min(lasts), "right")) for part in held]
        yield [part.cut(0, cut) for part, cut in zip(held, cuts, strict=True)]
        held = [part.cut(cut) for part, cut in zip(held, cuts, strict=True)]


def _changes(
    change: Contents, side: str, rows: _Rows, shape: Shape, workspace: Workspace
) -> Iterator[Keyed]:
    """The arcs of a change under the graph's rows, in order, but for those whose ends it lacks."""
    adjacency, bits = guarded(Adjacency, change.out, change.into), bits_for(shape.ids.n)
    known = rows[rows != _NONE]

    def between_known() -> Iterator[Keyed]:
        for keys, _ in _sides.keys_of(adjacency, side, shape._replace(ids=change.ids), workspace):
            u, v = (rows[each] for each in np.divmod(keys, 1 << bits_for(change.ids.n)))
            kept = (u != _NONE) & (v != _NONE)
            yield Keyed(u[kept].astype(np.uint64) << bits | v[kept], None)

    parts = between_known()
    if len(known) == len(rows):
        parts = _sides.keys_of(adjacency, side, shape, workspace, rows)
    if (known[:-1] < known[1:]).all():
        return parts
    return _sides.resorted(parts, shape, workspace, share=2)


def _as_type_of(ids: Ids, piece: Ids) -> Ids:
    return _names.as_text(piece) if isinstance(ids.rising, StringIds) else piece


def _rows_in(ids: Ids, wanted: Ids) -> _Rows:
    """The row of each wanted id, or NONE."""
    if (
        wanted.n
        and ids.n
        and isinstance(wanted.rising, StringIds) > isinstance(ids.rising, StringIds)
    ):
        raise InputError(f"the graph's ids are integers, and {wanted.extremes()[1]!r} is not one")
    rows = (ids.find_all(_as_type_of(ids, piece)) for piece in pieces(wanted))
    return np.concatenate([np.empty(0, np.uint32), *rows])


def _with_new_vertices(
    old: Ids, added: Ids, workspace: Workspace
) -> tuple[Ids, _Rows | None, _Rows]:
    """The new ids, the new row of each old one unless they stay, and that of each added id."""
    rows = _rows_in(old, added)
    if not len(missing := np.flatnonzero(rows == _NONE).astype(np.uint32)):
        return old, None, rows
    if old.n + len(missing) > MAX_VERTICES:
        raise InputError(f"a graph holds at most {MAX_VERTICES:,} vertices")
    parts = (added.part(missing[at : at + _STEP]) for at in range(0, len(missing), _STEP))
    new, places = sort_ids((_as_type_of(old, part) for part in parts), workspace)
    ids, ranks = merge_ids(_alike([old.rising, new], workspace), workspace)
    if old.permutation is not None:
        ranks[: old.n] = ranks[old.ranks_of_rows(np.arange(old.n, dtype=np.uint32))]
        rows[missing] = old.n + places
        return ReorderedIds(ids, Permutation.of(ranks, workspace.threads)), None, rows
    rows[missing] = old.n + places
    stays = not old.n or ranks[old.n - 1] == old.n - 1
    return ids, None if stays else ranks, ranks[rows]


def _alike(lists: list[Ids], workspace: Workspace) -> list[Ids]:
    """The lists that are not empty, with integers of one type."""
    lists = [each for each in lists if each.n]
    kinds = {each.cut(0, 0).all().dtype for each in lists}
    if len(kinds) == 1:
        return lists
    if min(each.extremes()[0] for each in lists) < 0:
        raise InputError("some ids are negative and some above 2**63-1: no type holds both")
    files = [IdFile(workspace) for _ in lists]
    for file, each in zip(files, lists, strict=True):
        for piece in pieces(each):
            file.append(IntegerIds(piece.n, values=piece.all().view(np.uint64)))
    return [file.whole() for file in files]
