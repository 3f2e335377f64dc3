"""Writing one direction of a graph in the compressed layout. See docs/sgr-file.md."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ...engine._call import natively
from . import _code
from ._code import GROUP
from ._container import Writer

# The rows whose entries are made at a time: whole groups, and few enough to take little memory.
_STEP = 1024 * GROUP


def entry_size(weighted: bool) -> int:
    return 5 if weighted else 3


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

    groups, far, ends = [], [], len(offsets)

    def entries() -> Iterator[NDArray[np.uint8]]:
        for lo in range(0, ends, _STEP):
            cut = (lo, min(lo + _STEP, ends), entry_size(weighted))
            found, *anchors = natively(_code.index, offsets, places, *cut, threads=1)
            groups.append(anchors[0])
            far.append(anchors[1])
            yield found

    writer.add(side + "entries", np.uint8, entries())
    anchors = np.concatenate([*groups, [[places[-1] >> 1, offsets[-1], 0]]])
    anchors[:, 2] = len(anchors) + anchors[:, 2].cumsum() - anchors[:, 2]
    writer.add(side + "anchors", np.int64, (each.ravel() for each in (anchors, *far)))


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
    waiting, row, arcs, size = list[NDArray[np.uint32]](), 0, 0, 0

    def coded(end: int, targets: NDArray[np.uint32]) -> NDArray[np.uint8]:
        nonlocal row, size
        arguments = (offsets[row : end + 1], targets, row, block_size, size, places[row:end])
        code = natively(_code.encode, *arguments, threads=threads)
        row, size = end, size + len(code)
        return code

    for part in parts:
        before, arcs = arcs, arcs + len(part)
        end = int(offsets.searchsorted(arcs, "right")) - 1
        if end > row and waiting:
            targets, waiting = np.concatenate([*waiting, part[: offsets[row + 1] - before]]), []
            yield coded(row + 1, targets)
        if end > row:
            yield coded(end, part[offsets[row] - before :])
        if offsets[row] < arcs:
            waiting.append(part[max(0, offsets[row] - before) :].copy())
    places[row:] = 2 * size
    yield np.zeros(_code.PADDING, np.uint8)
