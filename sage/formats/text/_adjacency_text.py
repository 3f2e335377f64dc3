"""Text with a line of neighbours for each vertex: METIS, and adjacency lists."""

from collections.abc import Iterator

import numpy as np

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream, Vertices
from .._declared import declared, require_count
from .._options import Options
from .._source import Shard
from ._numbers import read_lines, size_line, sizes

_LINES_LEFT_OUT = 1 << 20  # blank ones at the end of a METIS file, as an editor may strip


def read_metis(shard: Shard, options: Options) -> EdgeStream:
    """A blank line is a vertex with no edges. Vertex sizes and weights are skipped."""
    fields, number = size_line(shard)
    n, m, code, constraints, *_ = [*sizes(shard, fields, number, range(2, 5)), 0, 0]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111):
        raise FormatError(f"{shard.name}, line {number}: {code} is not a METIS format code")
    step, lead = 1 + code % 10, code // 100 + code // 10 % 10 * max(constraints, 1)
    ids = declared(shard.name, n, 1)

    def batches() -> Iterator[Batch]:
        row = arcs = 0
        for lines in read_lines(shard, number):
            counts, inside = lines.counts, row + np.arange(len(lines.counts)) < n
            lines.require(inside | (counts == 0), f"more than the {n:,} vertices declared")
            whole = ~inside | ((counts >= lead) & ((counts - lead) % step == 0))
            lines.require(whole, "a vertex weight or an edge weight is missing")
            line, place = lines.places()
            at = np.flatnonzero((place >= lead) & ((place - lead) % step == 0))
            heads = lines.rows(lines.values[at], line[at], 1, n)
            yield Batch(
                (row + line[at]).astype(np.uint32),
                heads,
                lines.values[at + 1] if step == 2 else None,
            )
            row, arcs = row + len(counts), arcs + len(at)
        if row + _LINES_LEFT_OUT < n:
            require_count(shard.name, "vertices", row, n)
        require_count(shard.name, "arcs", arcs, 2 * m, m)  # a directed graph counts each once

    return EdgeStream(batches(), None, step == 2, ids)


def read_adjacency(shard: Shard, options: Options) -> EdgeStream:
    """A vertex, and then its neighbours."""

    def batches() -> Iterator[Batch | Vertices]:
        for lines in read_lines(shard):
            line, place = lines.places()
            ids = lines.integers(line)
            yield Vertices(ids[place == 0])
            yield Batch(ids[np.arange(len(ids)) - place][place > 0], ids[place > 0], None)

    return EdgeStream(batches(), False, False)
