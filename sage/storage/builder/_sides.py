"""Writing each direction of a graph from its sorted arcs, and reading arcs back as keys."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.layouts.adjacency import Adjacency
from ...engine.threads.parallel import Trial
from .._contents import Arcs
from .._weights import UNIT_WEIGHTS, WeightRange, fits_float32, narrowest_type
from ..file import _compress, _sgr
from ..file._container import Writer
from ..ids._ids import Ids
from . import _keys
from ._runs import STEP, Keyed
from ._sorter import ArcSorter, bits_for
from ._spill import Spill
from ._workspace import Workspace

_UNKNOWN = np.iinfo(np.int64).max  # the offset of a row that has not been reached
_LEAST_ROOM = 1 << 10  # keys, which _keys.list_arcs needs


class Shape(NamedTuple):
    """What is being written."""

    ids: Ids
    weighted: bool
    block_size: int  # 0 for CSR


class Side(NamedTuple):
    """What has been written."""

    arcs: Arcs
    count: int  # type: ignore[assignment]
    extent: WeightRange


def keys_of(
    adjacency: Adjacency,
    side: str,
    shape: Shape,
    workspace: Workspace,
    row_of: NDArray[np.uint32] | None = None,
    turned: bool = False,
) -> Iterator[Keyed]:
    """A graph's arcs in the order of its rows, under any new rows. The parts share a buffer."""
    adjacency.check_index()
    size = min(STEP, adjacency.arcs, workspace.memory // 64) + _LEAST_ROOM
    room, row, arc, done = Keyed.room(size, shape.weighted), 0, 0, 0
    while done < adjacency.arcs:
        arguments = (side == _sgr.IN, row, arc, row_of, bits_for(shape.ids.n), turned, *room)
        row, arc, count = workspace.run(_keys.list_arcs, adjacency, *arguments)
        done += count
        yield room.cut(0, count)


def resorted(
    parts: Iterable[Keyed],
    shape: Shape,
    workspace: Workspace,
    by_head: bool = False,
    share: int = 1,
) -> Iterator[Keyed]:
    """Sort distinct arcs. For new rows, that is quicker than to jump about a file to fetch each."""
    sorter = ArcSorter(shape.ids, shape.weighted, False, workspace, share)
    for part in parts:
        workspace.allowance.require(0, "sorting the edges")
        sorter.add_keys(part, by_head)
    return sorter.drain()


def write(
    writer: Writer,
    side: str,
    parts: Iterable[Keyed],
    shape: Shape,
    workspace: Workspace,
    bits: int | None = None,
) -> Side:
    """The type of the weights is known only when all have been seen.

    Until then they wait in a spill, each part in the narrowest type that holds the weights so far.
    """
    n, bits = shape.ids.n, bits or bits_for(shape.ids.n)
    workspace.allowance.require(
        (16 if shape.block_size else 8) * n, f"the offsets of {n:,} vertices"
    )
    offsets = np.full(n + 1, _UNKNOWN, np.int64)
    spill, extent, single = Spill(workspace), WeightRange(), True

    def targets() -> Iterator[NDArray[np.uint32]]:
        nonlocal extent, single
        offsets[0] = count = row = 0
        room = np.empty(0, np.uint32)
        for keys, weights in (part for part in parts if len(part.keys)):
            room = room if len(room) >= len(keys) else np.empty(2 * len(keys), np.uint32)
            heads = room[: len(keys)]
            workspace.run(_keys.decode, keys, bits, count, row, heads, offsets[1:])
            count, row = count + len(keys), int(keys[-1]) >> bits
            if weights is not None:
                extent, single = extent.including(weights), single and fits_float32(weights)
                spill.append(weights.astype(narrowest_type(extent, single)))
            workspace.allowance.require(0, "sorting the edges")
            workspace.advance(len(keys))
            yield heads
        offsets[row + 1 :] = count
        yield np.empty(0, np.uint32)

    if shape.block_size:
        layout = (shape.weighted, shape.block_size, workspace.threads)
        _compress.write(writer, side, offsets, targets(), *layout)
    else:
        writer.add(side + "targets", np.uint32, targets())
    if shape.weighted:
        writer.add(side + "weights", narrowest_type(extent, single), spill.drain())
    if not shape.block_size:
        writer.add(side + "offsets", np.int64, [offsets])
    count = int(offsets[-1])
    arcs = _sgr.arcs_in(writer.arrays(), side, shape.block_size, count)
    return Side(arcs, count, extent if shape.weighted and count else UNIT_WEIGHTS)


def are_alike(a: Arcs, b: Arcs) -> bool:
    """Whether two sides that were written alike have the same arcs, whatever their weights."""
    pairs = [(a.offsets, b.offsets), (a.targets, b.targets)]
    if a.starts is not None and b.starts is not None:
        pairs.append((a.starts, b.starts))
    return all(_equal(*pair) for pair in pairs)


def _equal(a: NDArray[Any], b: NDArray[Any]) -> bool:
    cuts = (slice(i, i + STEP) for i in range(0, len(a), STEP))
    with Trial(a), Trial(b):
        return len(a) == len(b) and all(np.array_equal(a[cut], b[cut]) for cut in cuts)
