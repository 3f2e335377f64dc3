"""DIMACS: shortest-path files (p sp, then a lines), and undirected ones (p edge, then e lines).

The PACE challenge names its problem on the p line, and gives bare pairs.
"""

from collections.abc import Iterator

import numpy as np

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream
from .._declared import declared, require_count
from .._options import Options
from .._source import Shard
from ._numbers import read_lines, size_line, sizes


def read(shard: Shard, options: Options) -> EdgeStream:
    fields, number = size_line(shard)
    if fields[0] != b"p":
        raise FormatError(f"{shard.name}, line {number}: expected the problem line, p sp N M")
    is_ocr = fields[1:2] == [b"ocr"]  # It has two sides, and may give a width and then an order.
    *sides, m = sizes(shard, fields[2:], number, range(2, 3 + 2 * is_ocr))[:3]
    rows = (row for line in shard.lines()[number:] if (row := line.split()) and row[0] != b"c")
    is_bare = len(next(rows, ())) < 3 and fields[1] not in (b"sp", b"hs")
    n, directed = sum(sides), fields[1] not in (b"edge", b"col") and not is_bare
    ids = declared(shard.name, n, 1)

    def batches() -> Iterator[Batch]:
        seen = 0
        for lines in read_lines(shard, number, b"\0a" if directed else b"\0e"):
            if len(fields) == 6:
                lines.values = lines.values[np.repeat(lines.counts, lines.counts) != 1]
                lines.counts[lines.counts == 1] = 0
            entries, at = lines.table(2 + directed)
            u, v = (lines.rows(entries[:, column], at, 1, n) for column in (0, 1))
            yield Batch(u, v, entries[:, 2].copy() if directed else None)
            seen += len(at)
        require_count(shard.name, "arcs", seen, m)

    return EdgeStream(batches(), directed, directed, ids, both_ways=not directed)
