"""From a stream of edges to a .sgr file, in O(n) memory plus the workspace's buffer.

The arcs go through an external sort and into the file. Small integer ids are sorted as they are.
Any others are first numbered, while the edges spill to disk. In-arcs are sorted in turn from the
written out-arcs.
"""

import dataclasses
import io
import itertools
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.layouts.adjacency import Adjacency
from ...engine.threads.parallel import Trial, guarded
from .._contents import Arcs, Batch, Contents, EdgeStream, Item, Report
from ..file import _sgr
from ..file._container import Writer
from ..file._survey import survey
from ..ids._dense import DenseIds
from ..ids._ids import Ids
from ..ids._numbering import Numbering, Space
from ..ids._permutation import inverse
from . import _order, _sides
from ._forecast import Forecast
from ._runs import Keyed
from ._sides import Shape, Side
from ._sorter import ArcSorter, bits_for
from ._spill import SMALL_FILE, Spill
from ._workspace import Workspace


class _Sorted(NamedTuple):
    ids: Ids
    parts: Iterator[Keyed]
    bits: int
    arcs: int  # at most
    edges_read: int
    self_loops: int


def build(
    edges: EdgeStream, file: IO[bytes] | None, block_size: int, workspace: Workspace
) -> IO[bytes]:
    """Write to `file`, or to one without a name, and return it."""
    forecast = Forecast(workspace, bool(edges.directed), edges.weighted, bool(block_size))
    ids, parts, bits, most, read, loops = _sort(edges, forecast, workspace)
    file = file or unnamed_file(ids.n + 2 * read, workspace)
    writer, shape = Writer(file), Shape(ids, edges.weighted, block_size)
    workspace.expect(most * (1 if edges.directed is False else 3))
    out = _sides.write(writer, _sgr.OUT, parts, shape, workspace, bits)
    del parts
    with Trial(out.arcs.offsets):
        paired = edges.directed is None and survey(out.arcs, workspace.threads).is_symmetric
    undirected = paired or edges.directed is False
    into = None if undirected else _write_transpose(writer, out.arcs, shape, workspace)
    read = (read - loops) // (1 + paired)
    report = Report(read + loops, loops, read - out.count // (1 + undirected))
    finish(writer, shape, out, into, report)
    return file


def finish(writer: Writer, shape: Shape, out: Side, into: Side | None, report: Report) -> None:
    mirrored = into is None or _sides.are_alike(out.arcs, into.arcs)
    contents = Contents(shape.ids, out.arcs, into and into.arcs, mirrored, out.extent, report)
    _sgr.finish(writer, contents)


def transpose(out: Arcs, ids: Ids, workspace: Workspace) -> Arcs:
    writer = Writer(unnamed_file(ids.n + len(out.targets), workspace))
    return _write_transpose(writer, out, Shape(ids, out.weights is not None, 0), workspace).arcs


def _write_transpose(writer: Writer, out: Arcs, shape: Shape, workspace: Workspace) -> Side:
    def turned() -> Iterator[Keyed]:
        adjacency = guarded(Adjacency, out, None)
        for part in _sides.keys_of(adjacency, _sgr.OUT, shape, workspace, turned=True):
            workspace.advance(len(part.keys))
            yield part

    parts = _sides.resorted(turned(), shape, workspace, by_head=True)
    return _sides.write(writer, _sgr.IN, parts, shape, workspace)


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
    ids, new_row = graph.ids, None
    if (old_rows := _order.old_rows(ids, adjacency, order, workspace)) is not None:
        ids, new_row = ids.reordered(old_rows, workspace.threads), inverse(old_rows)
    del old_rows
    writer, shape = Writer(file), Shape(ids, graph.out.weights is not None, block_size)

    def write(side: str) -> Side:
        parts = _sides.keys_of(adjacency, side, shape, workspace, new_row)
        if new_row is not None:
            parts = _sides.resorted(parts, shape, workspace)
        return _sides.write(writer, side, parts, shape, workspace)

    out, into = write(_sgr.OUT), graph.into and write(_sgr.IN)
    finish(writer, shape, out, into, graph.report)


def unnamed_file(items: int, workspace: Workspace) -> IO[bytes]:
    return io.BytesIO() if 8 * items <= SMALL_FILE else workspace.file()


def _sort(edges: EdgeStream, forecast: Forecast, workspace: Workspace) -> _Sorted:
    if edges.ids is not None:
        return _sort_rows(edges, edges.ids, None, forecast, workspace)
    if edges.bipartite:
        return _sort_numbered(edges, forecast, workspace)
    dense, items, both_ways = DenseIds(workspace), iter(edges.batches), edges.directed is False
    sorter = ArcSorter(None, edges.weighted, both_ways, workspace)
    forecast.watch(sorter, both_ways, dense.count)
    for item in items:
        workspace.allowance.require(0, "reading the edges")
        if not dense.admits(item):
            break
        if isinstance(item, Batch) and len(item.tails):
            sorter.widen(bits_for(dense.end))
            sorter.add(item, seen=dense.seen)
    else:
        workspace.share_read, ids = 1, dense.finish(edges.ledger)
        parts = dense.as_rows(sorter.drain(), sorter.bits)
        return _Sorted(ids, parts, sorter.bits, sorter.kept, sorter.edges, sorter.self_loops)
    # The ids are not dense after all. The edges so far come back out, to be numbered with the rest.
    sorter.on_sorted, replayed = None, 0

    def batches() -> Iterator[Batch]:
        nonlocal replayed
        for keys, weights in sorter.drain():
            tails, heads = (each.view(np.int64) for each in np.divmod(keys, 1 << sorter.bits))
            kept = np.flatnonzero(tails < heads) if both_ways else np.arange(len(keys))
            replayed += len(kept)
            yield Batch(tails[kept], heads[kept], None if weights is None else weights[kept])

    rest = itertools.chain(dense.replay(batches()), [item], items)
    del dense
    found = _sort_numbered(dataclasses.replace(edges, batches=rest), forecast, workspace)
    read = found.edges_read + sorter.edges - replayed
    return found._replace(edges_read=read, self_loops=found.self_loops + sorter.self_loops)


def _sort_numbered(edges: EdgeStream, forecast: Forecast, workspace: Workspace) -> _Sorted:
    numbering, spill, spaces = Numbering(edges, workspace), Spill(workspace), list[Space]()
    for *ends, weights in numbering.batches(edges.batches):
        for space, numbers in ends:
            spaces.append(space)
            spill.append_rows(numbers)
        if weights is not None:
            spill.append_weights(weights)
        forecast.of_spill(spill.size)
    ids, row_of, starts = numbering.finish()

    def batches() -> Iterable[Item]:
        arrays, shifts = spill.drain(), map(starts.__getitem__, spaces)
        for done, tails in enumerate(arrays, 1):
            heads = next(arrays)
            for numbers, shift in zip((tails, heads), shifts, strict=False):
                if shift:
                    numbers += shift
            workspace.share_read = 2 * done / len(spaces)
            yield Batch(tails, heads, next(arrays).astype(np.float64) if edges.weighted else None)

    return _sort_rows(
        dataclasses.replace(edges, batches=batches()), ids, row_of, forecast, workspace
    )


def _sort_rows(
    edges: EdgeStream,
    ids: Ids,
    row_of: NDArray[np.uint32] | None,
    forecast: Forecast,
    workspace: Workspace,
) -> _Sorted:
    forecast.of_vertices(ids.n, ids)
    sorter = ArcSorter(ids, edges.weighted, edges.directed is False, workspace)
    forecast.watch(sorter, edges.directed is False, None)
    for batch in edges.batches:
        workspace.allowance.require(0, "reading the edges")
        assert isinstance(batch, Batch)
        sorter.add(batch, row_of)
    workspace.share_read = 1
    parts = sorter.drain()
    return _Sorted(ids, parts, sorter.bits, sorter.kept, sorter.edges, sorter.self_loops)
