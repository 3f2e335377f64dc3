"""Writing one direction of a graph in the compressed layout. See docs/format.md."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine._call import natively
from . import _code
from ._code import FAR, GROUP
from ._container import Writer

# The rows whose entries are made at a time: whole groups, and few enough to take little memory.
_STEP = 256 * GROUP
_MOST_ROWS = 1 << 20  # that are coded at a time
# An entry has 16 bits for each of its distances, and one of the byte's says if the row is tagged.
_BYTE_REACH, _ARC_REACH = 1 << 15, 1 << 16
_ENTRY = [("degree", "u1"), ("place", "<u2"), ("arc", "<u2")]


class _Piece(NamedTuple):
    """The index of some whole groups. Each group's anchor ends with its number of far rows."""

    entries: NDArray[np.uint8]
    groups: NDArray[np.int64]
    far: NDArray[np.int64]


def entry_size(weighted: bool) -> int:
    return _entry_type(weighted).itemsize


def _entry_type(weighted: bool) -> np.dtype[Any]:
    return np.dtype(_ENTRY if weighted else _ENTRY[:-1])


def write(
    writer: Writer,
    side: str,
    offsets: NDArray[np.int64],
    targets: Iterable[NDArray[np.uint32]],
    weighted: bool,
    block_size: int,
    threads: int | None,
) -> None:
    """Add the code and its index. An offset may be too large until its row's targets have come."""
    places = np.empty_like(offsets)  # twice each row's first byte, plus 1 if it is tagged
    writer.add(side + "code", np.uint8, _encode(targets, offsets, places, block_size, threads))

    def pieces() -> Iterator[_Piece]:
        return (_index(offsets, places, lo, weighted) for lo in range(0, len(offsets), _STEP))

    def anchors() -> Iterator[NDArray[np.int64]]:
        taken = (len(offsets) - 1) // GROUP + 2
        for _, groups, _ in pieces():
            ends = taken + groups[:, 2].cumsum()
            groups[:, 2], taken = ends - groups[:, 2], int(ends[-1])
            yield groups.ravel()
        yield np.array([places[-1] >> 1, offsets[-1], taken])
        yield from (piece.far.ravel() for piece in pieces())

    writer.add(side + "entries", np.uint8, (piece.entries for piece in pieces()))
    writer.add(side + "anchors", np.int64, anchors())


def _encode(
    parts: Iterable[NDArray[np.uint32]],
    offsets: NDArray[np.int64],
    places: NDArray[np.int64],
    block_size: int,
    threads: int | None,
) -> Iterator[NDArray[np.uint8]]:
    """Yield the code of the targets, and fill in `places`.

    A row is coded once all of it has come.
    """
    waiting, row, arcs, size = [], 0, 0, 0
    for part in parts:
        waiting.append(part)
        arcs += len(part)
        end = int(offsets.searchsorted(arcs, "right")) - 1
        if end > row:
            targets, waiting = np.concatenate(waiting), []
            for first in range(row, end, _MOST_ROWS):
                row = min(end, first + _MOST_ROWS)
                code, starts, tagged = natively(
                    _code.encode,
                    offsets[first : row + 1],
                    targets,
                    first,
                    block_size,
                    threads=threads,
                )
                places[first:row] = 2 * (starts + size) + tagged
                targets, size = targets[offsets[row] - offsets[first] :], size + len(code)
                yield code
            waiting.append(targets.copy())
    places[row:] = 2 * size
    yield np.zeros(_code.PADDING, np.uint8)


def _index(
    offsets: NDArray[np.int64], places: NDArray[np.int64], lo: int, weighted: bool
) -> _Piece:
    """The index of the rows from `lo`. The last piece includes row n, which marks the end."""
    arc, byte = offsets[lo : lo + _STEP], places[lo : lo + _STEP] >> 1
    degree = np.diff(arc, append=offsets[min(lo + _STEP, len(offsets) - 1)])
    head = np.arange(len(arc)) // GROUP * GROUP
    near_arc, near_byte = arc - arc[head], byte - byte[head]
    far = (degree >= FAR) | (near_byte >= _BYTE_REACH) | (weighted & (near_arc >= _ARC_REACH))
    rank = far.cumsum() - far
    entries = np.zeros(len(arc), _entry_type(weighted))
    entries["degree"] = np.where(far, FAR, degree)
    entries["place"] = 2 * np.where(far, rank - rank[head], near_byte) + places[lo : lo + _STEP] % 2
    if weighted:
        entries["arc"] = np.where(far, 0, near_arc)
    counts = np.add.reduceat(far, head[::GROUP], dtype=np.int64)
    return _Piece(
        entries.view(np.uint8),
        np.column_stack([byte[::GROUP], arc[::GROUP], counts]),
        np.column_stack([byte[far], arc[far], degree[far]]),
    )
