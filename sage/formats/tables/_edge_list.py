"""Whitespace edge lists with integer ids: SNAP, KONECT, and GAP's .el and .wel."""

import itertools
import math
import re
from collections.abc import Iterator

import numpy as np

from ..._errors import FormatError
from ...engine._call import natively
from ...storage._contents import Batch, EdgeStream
from .. import _parse
from .._options import Options
from .._source import Shard
from ._layout import Layout

_LINE = re.compile(rb"[^\r\n]*")


def read(shard: Shard, layout: Layout, options: Options) -> EdgeStream:
    batches, weighted = _batches(shard, layout, options.threads), layout.columns.weight is not None
    if layout.konect == b"bip":
        batches = _bipartite(batches, layout, shard.name)
    return EdgeStream(batches, layout.directed, weighted)


def _bipartite(batches: Iterator[Batch], layout: Layout, name: str) -> Iterator[Batch]:
    """Each side counts from 1. The right follows the left; or is negated, given no size."""
    size = re.search(rb"^%\s*\d+\s+(\d{1,18})\s+\d+\s*$", layout.comments, re.MULTILINE)
    left = int(size[1]) if size else 2**62
    for u, v, w in batches:
        if len(u) and not (1 <= u.min() <= u.max() <= left and 1 <= v.min() <= v.max() <= 2**62):
            raise FormatError(f"{name} is bipartite, and names a vertex outside its side")
        yield Batch(u, v + left if size else -v, w)


def _batches(shard: Shard, layout: Layout, threads: int | None) -> Iterator[Batch]:
    shard.skip_lines(lines := layout.skip)
    for buffer, size in shard.blocks():
        bad, (tails, heads, weights), count, negative, beyond_int64 = natively(
            _parse.parse,
            buffer,
            size,
            layout.width,
            layout.columns.weight is not None,
            threads=threads,
        )
        if bad is not None:
            number = lines + len(buffer[:bad].splitlines()) + 1
            cause = _diagnose(_line_at(buffer, bad), layout)
            raise FormatError(f"{shard.name}, line {number}: {cause}")
        if negative and beyond_int64:
            raise FormatError(f"{shard.name} has negative ids and ids above 2**63-1")
        lines += count
        dtype = np.uint64 if beyond_int64 else np.int64
        yield Batch(tails.view(dtype), heads.view(dtype), weights)


def _line_at(buffer: bytearray, start: int) -> bytes:
    match = _LINE.match(buffer, start)
    return bytes(match[0]) if match else b""


def _fields(line: bytes) -> list[bytes]:
    fields = re.findall(rb"[^ \t]+", line)
    return list(itertools.takewhile(lambda field: field[:1] not in b"#%", fields))


def _shown(text: bytes) -> str:
    return repr(text[:60].decode(errors="replace").strip() + "..." * (len(text) > 60))


def _diagnose(line: bytes, layout: Layout) -> str:
    """Why the parser stopped at this line."""
    fields = _fields(line)
    for field in fields[:2]:
        if not re.fullmatch(rb"[+-]?\d+", field):
            return (
                f"the vertex id {_shown(field)} is not an integer; "
                "ids='string' (--ids string) reads names"
            )
        if len(field) > 40 or not -(2**63) <= int(field) < 2**64:
            return f"the vertex id {_shown(field)} does not fit 64 bits"
    remedy = "weighted=False (--unweighted) ignores all but the first two columns"
    if len(fields) < 2 or len(fields) != layout.width:
        found = f"expected {max(layout.width, 2)} columns, found {len(fields)} in {_shown(line)}"
        return f"{found}; format='adjacency' reads lists of neighbours" + f", and {remedy}" * (
            len(fields) > 1
        )
    if re.fullmatch(rb"[+-]?\d+", fields[2]) and math.isfinite(float(fields[2])):
        return f"the weight {_shown(fields[2])} is not exact in float64; {remedy}"
    return f"the weight {_shown(fields[2])} is not a finite number; {remedy}"
