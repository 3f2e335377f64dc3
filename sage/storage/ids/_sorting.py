"""Sorting ids on disk, in about 12 bytes of memory each, however long they are."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.threads.parallel import read_mapped
from ..builder._spill import Column
from ..builder._workspace import Workspace
from . import _tables
from ._ids import Ids, IntegerIds, StringIds

_ID_BYTES = 32  # what sorting an id takes, beside its text
_LEAST_STEP = 1 << 22  # bytes of ids that are sorted at once, or else an eighth of the buffer
_PIECE = 1 << 22  # bytes of ids that are read at a time


class IdFile:
    """Ids of one type, which are given in parts, and in any order."""

    def __init__(self, workspace: Workspace) -> None:
        self.n, self._workspace = 0, workspace
        self._columns: list[Column] = []

    def append(self, ids: Ids) -> None:
        self.n += ids.n
        if isinstance(ids, StringIds):
            if not self._columns:
                self._columns = [Column(kind, self._workspace) for kind in (np.int64, np.uint8)]
                self._columns[0].append(np.zeros(1))
            offsets, text = self._columns
            offsets.append(ids.offsets[1:] + (text.count - ids.offsets[0]))
            text.append(ids.text[ids.offsets[0] : ids.offsets[-1]])
        else:
            values = ids.all()
            self._columns = self._columns or [Column(values.dtype, self._workspace)]
            self._columns[0].append(values)

    def whole(self) -> Ids:
        """Call it once."""
        arrays = [column.whole() for column in self._columns]
        if len(arrays) == 2:
            return StringIds(*arrays)
        return IntegerIds(self.n, values=arrays[0]) if self.n else IntegerIds(0)


def pieces(ids: Ids, size: int = _PIECE) -> Iterator[Ids]:
    """Copies of successive ids, which take about `size` bytes each to sort."""
    return (ids.cut(*ends) for ends in itertools.pairwise([*_starts(ids, size), ids.n]))


def _starts(ids: Ids, size: int) -> NDArray[np.int64]:
    """Where the pieces start. Half of a piece's bytes are for its text."""
    starts = np.arange(0, ids.n, max(1, size // (2 * _ID_BYTES)))
    if isinstance(ids, StringIds):
        ends = read_mapped(ids.offsets, ids.offsets.take, [0, -1]).clip(0, len(ids.text))
        marks = np.arange(int(ends[0]), int(ends[1]), max(1, size // 2))
        cuts = np.asarray(read_mapped(ids.offsets, ids.offsets.searchsorted, marks))
        starts = np.union1d(starts, cuts[cuts < ids.n])
    return starts


def _joined(parts: Sequence[Ids]) -> Ids:
    names = [part for part in parts if isinstance(part, StringIds)]
    if len(parts) == 1:
        return parts[0]
    if not names:
        return IntegerIds(sum(p.n for p in parts), values=np.concatenate([p.all() for p in parts]))
    sizes = np.concatenate([[0], *(np.diff(part.offsets) for part in names)])
    texts = [part.text[part.offsets[0] : part.offsets[-1]] for part in names]
    return StringIds(sizes.cumsum(), np.concatenate(texts))


def _distinct(ids: Ids, workspace: Workspace) -> tuple[Ids, NDArray[np.uint32]]:
    """Sort ids that are in memory. Returns the distinct ones, and each id's place among them."""
    if isinstance(ids, StringIds):
        order, differs = workspace.run(_tables.sort_names, ids.offsets, ids.text)
    else:
        order = ids.all().argsort().astype(np.uint32)
        values = ids.all()[order]
        differs = np.append(True, values[1:] != values[:-1])[: ids.n]
    places = np.empty(ids.n, np.uint32)
    places[order] = differs.cumsum(dtype=np.uint32) - 1
    was_sorted = differs.all() and (order[:-1] < order[1:]).all()
    return ids if was_sorted else ids.part(order[differs]), places


def _step(workspace: Workspace) -> int:
    return max(_LEAST_STEP, workspace.memory // 8)


def _gathered(parts: Iterable[Ids], size: int) -> Iterator[Ids]:
    held, room = [], size
    for part in (each for each in parts if each.n):
        held.append(part)
        room -= _ID_BYTES * part.n + (len(part.text) if isinstance(part, StringIds) else 0)
        if room <= 0:
            whole, held, room = _joined(held), [], size
            yield whole
    if held:
        yield _joined(held)


def sort_ids(parts: Iterable[Ids], workspace: Workspace) -> tuple[Ids, NDArray[np.uint32]]:
    """The distinct ids in order, and the row of each one that was given. All are of one type."""
    file, places, starts, last = IdFile(workspace), [np.empty(0, np.uint32)], [0], None
    for part in _gathered(parts, _step(workspace)):
        workspace.allowance.require(8 * part.n, "sorting the ids")
        run, place = _distinct(part, workspace)
        least, greatest = run.extremes()
        if last is not None and not last < least:  # Otherwise it carries on the last run.
            starts.append(file.n)
        place += file.n
        places.append(place)
        file.append(run)
        last = greatest
    ids = file.whole()
    if len(starts) > 1:
        runs = [ids.view(*ends) for ends in itertools.pairwise([*starts, ids.n])]
        ids, row_of = merge_ids(runs, workspace)
        for place in places:
            place[:] = row_of[place]
        del row_of, runs
    return compact(ids), np.concatenate(places)


def _sample(run: Ids, size: int) -> Ids:
    """The first id of each piece, but no more than a third of them, so that sorting these ends."""
    starts = _starts(run, size)
    return run.part(starts[:: 1 + 3 * len(starts) // run.n])


def merge_ids(runs: Sequence[Ids], workspace: Workspace) -> tuple[Ids, NDArray[np.uint32]]:
    """Merge sorted lists, a range at a time. Returns the row of each id of each list in turn."""
    firsts = np.cumsum([0, *(run.n for run in runs)])
    workspace.allowance.require(8 * int(firsts[-1]), "sorting the ids")
    size = _step(workspace) // len(runs)
    bounds, _ = sort_ids((_sample(run, size) for run in runs if run.n), workspace)
    bounds = bounds.part(np.arange(len(runs), bounds.n, len(runs)))
    cuts = [[0, *run.places_of(bounds).tolist(), run.n] for run in runs]
    file, row_of = IdFile(workspace), np.empty(firsts[-1], np.uint32)
    for step in range(bounds.n + 1):
        taken = [
            (i, *ends) for i, cut in enumerate(cuts) if (ends := cut[step : step + 2])[0] < ends[1]
        ]
        if not taken:
            continue
        part, places = _distinct(_joined([runs[i].cut(lo, hi) for i, lo, hi in taken]), workspace)
        for i, lo, hi in taken:
            row_of[firsts[i] + lo : firsts[i] + hi] = places[: hi - lo] + file.n
            places = places[hi - lo :]
        file.append(part)
    return compact(file.whole()), row_of


def compact(ids: Ids) -> Ids:
    """Sorted integers need no list if they are consecutive."""
    values: NDArray[Any] | None = getattr(ids, "values", None)
    return ids if values is None else read_mapped(values, IntegerIds.of, values)
