"""Matrix Market. Entry (i, j) is the arc from i to j.

In a rectangular matrix, the columns are vertices of their own, which follow those of the rows.
"""

from collections.abc import Iterator

import numpy as np

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream
from ...storage.builder._allowance import Allowance
from .._declared import declared, require_count
from .._options import Options
from .._plan import Plan
from .._source import Shard
from ._numbers import read_lines, size_line, sizes

_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_WIDTHS = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}


def _banner(shard: Shard, options: Options) -> tuple[str, str, str]:
    first = b"".join(shard.head.lstrip().splitlines()[:1])
    form, field, symmetry = [*first.decode(errors="replace").lower().split(), *[""] * 5][2:5]
    known = form in ("coordinate", "array") and field in _WIDTHS and symmetry in _SYMMETRIES
    if not known or (form, field) == ("array", "pattern"):
        raise FormatError(
            f"{shard.name}, line 1: expected %%MatrixMarket matrix, a form, a field and a symmetry"
        )
    if field == "complex" and options.weighted is not False:
        raise FormatError(
            f"{shard.name} has complex entries; weighted=False (--unweighted) reads its pattern"
        )
    return form, field, symmetry


def read(shard: Shard, options: Options) -> EdgeStream:
    form, field, symmetry = _banner(shard, options)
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
                u = lines.rows(entries[:, 0], at, 1, height)
                v = lines.rows(entries[:, 1], at, 1, width)
            else:
                index = seen + np.flatnonzero(entries.any(axis=1))
                column = ends.searchsorted(index, "right")
                u = (height - ends[column] + index).astype("u4")
                v = column.astype("u4")
                entries = entries[index - seen]
            w, seen = entries[:, -1].copy() if weighted else None, seen + len(at)
            yield Batch(u, v + np.uint32(shift), w)
            if skew:
                yield Batch(v, u, None if w is None else 0 - w)
        require_count(shard.name, "entries", seen, total)

    symmetric = symmetry in ("symmetric", "hermitian")
    directed = not symmetric and not shift
    # SciPy, which writes an empty comment, means its repeated entries to be added up.
    is_scipys = [line.strip() for line in shard.lines()[1:2]] == [b"%"]
    repeats = "doubt" if is_scipys and not (directed and options.directed is False) else None
    plan = Plan("matrix-market", sides=("row", "column") if shift else None)
    return EdgeStream(batches(), directed, weighted, ids, symmetric, repeats=repeats, plan=plan)
