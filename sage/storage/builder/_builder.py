"""From a stream of edges to a .sgr file, in O(n) memory plus the workspace's buffer.

Ids are numbered as they arrive while the edges spill to disk. Once the rows are known, the arcs go
through an external sort and into the file. In-arcs are sorted in turn from the written out-arcs.
"""

import dataclasses
import io
from collections.abc import Iterable, Iterator
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...engine._call import natively
from ...engine.layouts import arcs as engine_arcs
from ...engine.layouts.adjacency import Adjacency
from ...engine.threads.parallel import Trial, guarded
from .._contents import Arcs, Batch, Contents, EdgeStream, Report
from .._weights import UNIT_WEIGHTS, WeightRange, fits_float32, narrowest_type
from ..file import _compress, _sgr
from ..file._container import Writer
from ..file._survey import survey
from ..ids._ids import Ids
from ..ids._numbering import Numbering, Space
from ..ids._permutation import inverse
from . import _keys, _order
from ._sorter import ArcSorter
from ._spill import SMALL_FILE, Spill
from ._workspace import Workspace

_STEP = 1 << 20

# Sorted arcs as (targets, weights), which fill in the offsets by the time that they end.
_Rows: TypeAlias = Iterable[tuple[NDArray[np.uint32], NDArray[np.float64] | None]]


def build(edges: EdgeStream, file: IO[bytes] | None, workspace: Workspace) -> IO[bytes]:
    """Write to `file`, or to one without a name, and return it."""
    ids, row_of, batches = edges.ids, None, edges.batches
    if ids is None:
        ids, row_of, batches = _number(edges, workspace)
    _require_offsets(ids.n, workspace)
    sorter = ArcSorter(ids, edges.weighted, edges.directed is False, workspace)
    for batch in batches:
        workspace.allowance.require(0, "reading the edges")
        assert isinstance(batch, Batch)
        sorter.add(batch, row_of)
    del row_of
    file = file or unnamed_file(ids.n + 2 * sorter.edges, workspace)
    writer = Writer(file)
    extent = _write_sorted(writer, _sgr.OUT, sorter, ids.n, edges.weighted, workspace)
    out = _sgr.arcs_in(writer.arrays(), _sgr.OUT)
    with Trial(out.offsets):
        paired = edges.directed is None and survey(out, workspace.threads).is_symmetric
    undirected = paired or edges.directed is False
    into = None if undirected else _write_transpose(writer, out, ids, workspace)
    kept = len(out.targets) // (1 if into else 2)
    read = (sorter.edges - sorter.self_loops) // (1 + paired)
    report = Report(read + sorter.self_loops, sorter.self_loops, read - kept)
    mirrored = into is None or (
        _equal(out.offsets, into.offsets) and _equal(out.targets, into.targets)
    )
    _sgr.finish(writer, Contents(ids, out, into, mirrored, extent, report))
    return file


def transpose(out: Arcs, ids: Ids, workspace: Workspace) -> Arcs:
    writer = Writer(unnamed_file(ids.n + len(out.targets), workspace))
    return _write_transpose(writer, out, ids, workspace)


def copy(
    graph: Contents,
    adjacency: Adjacency,
    file: IO[bytes],
    block_size: int,
    workspace: Workspace,
    order: str | None = None,
) -> None:
    """Write the arcs of `adjacency`, compressed if `block_size`, with `graph`'s facts.

    The rows stay as they are, unless an `order` is named.
    """
    if graph.home is not None:
        graph.home.check_older_file(workspace.threads)
    old_rows = _order.old_rows(graph.ids, adjacency, order, workspace)
    if old_rows is not None:
        graph = dataclasses.replace(graph, ids=graph.ids.reordered(old_rows, workspace.threads))
    writer, n, weighted = Writer(file), graph.ids.n, graph.out.weights is not None
    for side in (_sgr.OUT,) if graph.into is None else (_sgr.OUT, _sgr.IN):
        _require_offsets(n, workspace, 2 if old_rows is None else 3)
        offsets = np.zeros(n + 1, np.int64)
        kept = slice(None) if old_rows is None else old_rows
        np.cumsum(engine_arcs.degrees(adjacency, side == _sgr.IN)[kept], out=offsets[1:])
        batches = engine_arcs.batches(adjacency, 0, n, weighted, side == _sgr.IN)
        if old_rows is None:
            rows: _Rows = ((v, w) for _, v, w in batches)
        else:
            rows = _renumbered(batches, old_rows, graph.ids, weighted, workspace)
        extent = _write_side(writer, side, offsets, rows, weighted, workspace, block_size)
    out = Arcs(offsets, graph.out.targets, graph.out.weights)
    _sgr.finish(writer, dataclasses.replace(graph, out=out, weight_range=extent), block_size)


def _renumbered(
    batches: Iterable[Any],
    old_rows: NDArray[np.uint32],
    ids: Ids,
    weighted: bool,
    workspace: Workspace,
) -> _Rows:
    """Yield the arcs under their new rows, in order.

    They are sorted afresh, since fetching each row in its turn would jump about the file.
    """
    sorter, new_row = ArcSorter(ids, weighted, False, workspace), inverse(old_rows)
    for batch in batches:
        sorter.add(Batch(*batch), new_row)
    del new_row
    for part in sorter.drain():
        for start in range(0, len(part.keys), _STEP):
            workspace.allowance.require(0, "sorting the edges")
            keys, weights = part.cut(start, start + _STEP)
            yield keys.astype(np.uint32) & np.uint32((1 << sorter.bits) - 1), weights


def _require_offsets(n: int, workspace: Workspace, arrays: int = 1) -> None:
    workspace.allowance.require(8 * n * arrays, f"the offsets of {n:,} vertices")


def unnamed_file(items: int, workspace: Workspace) -> IO[bytes]:
    return io.BytesIO() if 8 * items <= SMALL_FILE else workspace.file()


def _equal(a: NDArray[Any], b: NDArray[Any]) -> bool:
    cuts = (slice(i, i + _STEP) for i in range(0, len(a), _STEP))
    with Trial(a), Trial(b):
        return all(np.array_equal(a[cut], b[cut]) for cut in cuts)


def _number(
    edges: EdgeStream, workspace: Workspace
) -> tuple[Ids, NDArray[np.uint32], Iterator[Batch]]:
    numbering, spill, spaces = Numbering(edges, workspace), Spill(workspace), list[Space]()
    for *ends, weights in numbering.batches():
        for space, numbers in ends:
            spaces.append(space)
            spill.append(numbers)
        if weights is not None:
            spill.append(weights)
    ids, row_of, starts = numbering.finish()

    def batches() -> Iterator[Batch]:
        arrays, shifts = spill.drain(), map(starts.__getitem__, spaces)
        for tails in arrays:
            heads = next(arrays)
            for numbers, shift in zip((tails, heads), shifts, strict=False):
                if shift:
                    numbers += shift
            yield Batch(tails, heads, next(arrays) if edges.weighted else None)

    return ids, row_of, batches()


def _write_transpose(writer: Writer, out: Arcs, ids: Ids, workspace: Workspace) -> Arcs:
    weighted = out.weights is not None
    sorter = ArcSorter(ids, weighted, False, workspace)
    adjacency = guarded(Adjacency, out, None)
    for tails, heads, weights in engine_arcs.batches(adjacency, 0, ids.n, weighted):
        sorter.add(Batch(heads, tails, weights))
    _write_sorted(writer, _sgr.IN, sorter, ids.n, weighted, workspace)
    return _sgr.arcs_in(writer.arrays(), _sgr.IN)


def _write_sorted(
    writer: Writer, side: str, sorter: ArcSorter, n: int, weighted: bool, workspace: Workspace
) -> WeightRange:
    _require_offsets(n, workspace)
    offsets = np.zeros(n + 1, np.int64)

    def rows() -> _Rows:
        count = 0
        for part in sorter.drain():
            for start in range(0, len(part.keys), _STEP):
                keys, weights = part.cut(start, start + _STEP)
                targets = np.empty(len(keys), np.uint32)
                arguments = (keys, sorter.bits, count, targets, offsets[1:])
                natively(_keys.decode, *arguments, threads=workspace.threads)
                count += len(keys)
                workspace.allowance.require(0, "sorting the edges")
                if workspace.progress is not None and side == _sgr.OUT:
                    workspace.progress(count, sorter.arcs)
                yield targets, weights
        np.maximum.accumulate(offsets, out=offsets)  # an empty row ends where the last one did

    return _write_side(writer, side, offsets, rows(), weighted, workspace)


def _write_side(
    writer: Writer,
    side: str,
    offsets: NDArray[np.int64],
    rows: _Rows,
    weighted: bool,
    workspace: Workspace,
    block_size: int = 0,
) -> WeightRange:
    """Write the arcs of one direction, and return the range of their weights.

    The type of the weights is known only when all have been seen. Until then they wait in a spill,
    each part in the narrowest type that holds the weights so far.
    """
    spill, extent, single = Spill(workspace), WeightRange(), True

    def targets() -> Iterator[NDArray[np.uint32]]:
        nonlocal extent, single
        for heads, weights in rows:
            if weights is not None:
                extent, single = extent.including(weights), single and fits_float32(weights)
                spill.append(weights.astype(narrowest_type(extent, single)))
            yield heads

    if block_size:
        _compress.write(writer, side, offsets, targets(), weighted, block_size, workspace.threads)
    else:
        writer.add(side + "targets", np.uint32, targets())
    if weighted:
        writer.add(side + "weights", narrowest_type(extent, single), spill.drain())
    if not block_size:
        writer.add(side + "offsets", np.int64, [offsets])
    return extent if weighted and offsets[-1] else UNIT_WEIGHTS
