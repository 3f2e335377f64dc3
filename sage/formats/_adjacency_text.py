"""Text that lists each vertex's neighbours: METIS, Ligra and adjacency lines; and DIMACS."""

from collections.abc import Iterator

import numpy as np

from .._errors import FormatError
from ..storage._contents import Batch, EdgeStream, Vertices
from ..storage._spill import Spill, Workspace
from ._numbers import declared, read_lines, require_count, size_line, sizes
from ._options import Options
from ._source import Shard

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


def read_dimacs(shard: Shard, options: Options) -> EdgeStream:
    """Shortest-path files (p sp, then a lines), and undirected ones (p edge, then e lines)."""
    fields, number = size_line(shard)
    if fields[0] != b"p":
        raise FormatError(f"{shard.name}, line {number}: expected the problem line, p sp N M")
    n, m = sizes(shard, fields[2:], number, range(2, 3))
    ids, directed = declared(shard.name, n, 1), fields[1] not in (b"edge", b"col")

    def batches() -> Iterator[Batch]:
        seen = 0
        for lines in read_lines(shard, number, b"\0a" if directed else b"\0e"):
            entries, at = lines.table(2 + directed)
            u, v = (lines.rows(entries[:, column], at, 1, n) for column in (0, 1))
            yield Batch(u, v, entries[:, 2].copy() if directed else None)
            seen += len(at)
        require_count(shard.name, "arcs", seen, m)

    return EdgeStream(batches(), directed, directed, ids, both_ways=not directed)


def read_adjacency(shard: Shard, options: Options) -> EdgeStream:
    """A vertex, and then its neighbours."""

    def batches() -> Iterator[Batch | Vertices]:
        for lines in read_lines(shard):
            line, place = lines.places()
            ids = lines.integers(line)
            yield Vertices(ids[place == 0])
            yield Batch(ids[np.arange(len(ids)) - place][place > 0], ids[place > 0], None)

    return EdgeStream(batches(), False, False)


def read_ligra(shard: Shard, options: Options) -> EdgeStream:
    """n, m, the offsets, the targets, and then all the weights; so the targets wait in a spill."""
    fields, number = size_line(shard)
    weighted, blocks = fields[0].startswith(b"Weighted"), read_lines(shard, number)
    held = [np.empty(0), np.empty(0, np.int64)]
    current = None

    def take(count: int, what: str) -> Iterator[np.ndarray]:
        nonlocal current
        left = count
        while left:
            if not len(held[0]):
                if (current := next(blocks, None)) is None:
                    require_count(shard.name, what, count - left, count)
                    return
                held[:] = current.values, current.places()[0]
            part, at = held[0][:left], held[1][:left]
            held[:], left = (held[0][left:], held[1][left:]), left - len(part)
            yield current.rows(part, at, 0, n) if current and what == "targets" else part

    header = np.concatenate([*take(2, "sizes")])
    if not np.all((header >= 0) & (header < 2**53) & (header == np.rint(header))):
        raise FormatError(f"{shard.name} does not start with its numbers of vertices and arcs")
    n, m = map(int, header)
    ids, offsets = declared(shard.name, n, 0), np.concatenate([*take(n, "offsets"), [m]])
    if offsets[0] != 0 or (offsets[1:] < offsets[:-1]).any() or (offsets % 1).any():
        raise FormatError(f"{shard.name} is damaged: its offsets do not rise from 0 to {m:,}")
    offsets = offsets.astype(np.int64)

    def batches() -> Iterator[Batch]:
        with Workspace() as workspace:
            targets, done = take(m, "targets"), 0
            if weighted:
                spill = Spill(workspace)
                for heads in targets:
                    spill.append(heads)
                targets = spill.drain()
            for heads in targets:
                tails = offsets.searchsorted(np.arange(done, done + len(heads)), "right") - 1
                weights = np.concatenate(list(take(len(heads), "weights"))) if weighted else None
                yield Batch(tails.astype(np.uint32), heads, weights)
                done += len(heads)
        if len(held[0]) or any(len(lines.values) for lines in blocks):
            raise FormatError(f"{shard.name} has more numbers than its header declares")

    return EdgeStream(batches(), None, weighted, ids)
