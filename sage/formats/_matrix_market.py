"""Matrix Market. Entry (i, j) is the arc i>j; if rectangular, column j is vertex rows + j."""

from collections.abc import Iterator

import numpy as np

from .._errors import FormatError
from ..storage._allowance import Allowance
from ..storage._contents import Batch, EdgeStream
from ._numbers import declared, read_lines, require_count, size_line, sizes
from ._options import Options
from ._source import Shard

_WIDTHS = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}


def read(shard: Shard, options: Options) -> EdgeStream:
    banner = shard.head.lstrip().splitlines()[:1] or [b""]
    _, _, form, field, symmetry, *_ = [
        *banner[0].decode(errors="replace").lower().split(),
        *[""] * 5,
    ]
    known = symmetry in ("general", "symmetric", "skew-symmetric", "hermitian")
    if (
        not known
        or form not in ("coordinate", "array")
        or field not in _WIDTHS
        or (form, field) == ("array", "pattern")
    ):
        raise FormatError(
            f"{shard.name}, line 1: expected %%MatrixMarket matrix, a form, a field and a symmetry"
        )
    if field == "complex" and options.weighted is not False:
        raise FormatError(
            f"{shard.name} has complex entries; weighted=False (--unweighted) reads its pattern"
        )
    fields, number = size_line(shard)
    height, width, *count = sizes(
        shard, fields, number, range(2, 3) if form == "array" else range(3, 4)
    )
    if symmetry != "general" and height != width:
        raise FormatError(f"{shard.name}, line {number}: a {symmetry} matrix must be square")
    shift, skew = height if height != width else 0, symmetry == "skew-symmetric"
    ids, weighted = declared(shard.name, shift + width, 1), _WIDTHS[field] == 1
    if not count:
        if shard.is_plain_file and height * (width - 1) > shard.size:
            raise FormatError(
                f"{shard.name} is truncated: it is too short for {height:,} x {width:,} entries"
            )
        Allowance(options.memory_limit).require(24 * width, f"the places of {width:,} columns")
    # An array lists its columns in turn; if it is symmetric, each from the diagonal down.
    tops = np.arange(0 if count else width) * (symmetry != "general") + skew
    ends = np.cumsum(height - tops)

    def batches() -> Iterator[Batch]:
        seen, total = 0, count[0] if count else int(ends[-1:].sum())
        for lines in read_lines(shard, number):
            entries, at = lines.table(_WIDTHS[field] + 2 * len(count))
            lines.require(
                seen + np.arange(len(at)) < total, f"more than the {total:,} entries declared", at
            )
            if count:
                u, v = (
                    lines.rows(entries[:, 0], at, 1, height),
                    lines.rows(entries[:, 1], at, 1, width),
                )
            else:
                index = seen + np.flatnonzero(entries.any(axis=1))
                column = ends.searchsorted(index, "right")
                u, v, entries = (
                    (height - ends[column] + index).astype("u4"),
                    column.astype("u4"),
                    entries[index - seen],
                )
            w, seen = entries[:, -1].copy() if weighted else None, seen + len(at)
            yield Batch(u, v + np.uint32(shift), w)
            if skew:
                yield Batch(v, u, None if w is None else 0 - w)
        require_count(shard.name, "entries", seen, total)

    symmetric = symmetry in ("symmetric", "hermitian")
    return EdgeStream(batches(), not symmetric and not shift, weighted, ids, both_ways=symmetric)
