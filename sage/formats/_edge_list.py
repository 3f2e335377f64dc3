"""Whitespace edge lists: SNAP, KONECT, and GAP's .el and .wel."""

import itertools
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arguments import PathLike
from .._errors import FormatError
from ..engine._call import Progress, natively
from ..storage._contents import Batch, EdgeStream
from . import _parse, _text

_LINE = re.compile(rb"[^\r\n]*")
_DATA_LINE = re.compile(rb"(?:\A|(?<=[\r\n]))[ \t]*[^\r\n \t#%]")
_KONECT = re.compile(rb"\s*%\s*(sym|asym|bip)\s+\w+")
_SNAP_DIRECTED = re.compile(rb"^\s*#\s*directed\b", re.IGNORECASE | re.MULTILINE)
_MATRIX_MARKET = re.compile(rb"\s*%%?MatrixMarket", re.IGNORECASE)
_METIS_NAME = re.compile(r"\.(graph|metis)(\.(gz|bz2|xz))?$")


@dataclass
class _Layout:
    name: str
    columns: int = 2  # 0 where whatever follows the ids is ignored
    weighted: bool = False


def read(
    path: PathLike,
    directed: bool | None,
    weighted: bool | None,
    threads: int | None,
    progress: Progress | None,
) -> EdgeStream:
    name, blocks = os.fspath(path), _text.blocks(path, progress)
    comments, first_line, lines = b"", b"", 0
    for buffer, size in blocks:
        match = _DATA_LINE.search(buffer, 0, size)
        comments = comments or bytes(buffer[: match.start() if match else size])
        if match:
            first_line = _line_at(buffer, match.start())
            blocks = itertools.chain([(buffer, size)], blocks)
            break
        lines += len(buffer[:size].splitlines())
    konect = _KONECT.match(comments)
    if _MATRIX_MARKET.match(comments) or _METIS_NAME.search(name):
        raise FormatError(f"{name} is a Matrix Market or METIS file; Sage reads edge lists")
    if konect and konect[1] == b"bip":
        raise FormatError(f"{name} is bipartite: its two columns number different vertices")
    if directed is None:
        directed = konect[1] == b"asym" if konect else bool(_SNAP_DIRECTED.search(comments))
    layout = _Layout(name, 0)
    if weighted is not False:
        found = len(_fields(first_line))
        # KONECT's fourth column is a time. Elsewhere, a fourth column needs the user's word.
        layout.columns = min(
            max(found, 3 if weighted else 2), found + 3 if konect or weighted else 3
        )
        layout.weighted = layout.columns > 2
    return EdgeStream(_batches(blocks, layout, lines, threads), directed, layout.weighted)


def _batches(
    blocks: Iterator[tuple[bytearray, int]], layout: _Layout, lines: int, threads: int | None
) -> Iterator[Batch]:
    for buffer, size in blocks:
        bad, (tails, heads, weights), count, negative, beyond_int64 = natively(
            _parse.parse, buffer, size, layout.columns, layout.weighted, threads=threads
        )
        if bad is not None:
            number = lines + len(buffer[:bad].splitlines()) + 1
            cause = _diagnose(_line_at(buffer, bad), layout)
            raise FormatError(f"{layout.name}, line {number}: {cause}")
        if negative and beyond_int64:
            raise FormatError(f"{layout.name} has negative ids and ids above 2**63-1")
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


def _diagnose(line: bytes, layout: _Layout) -> str:
    """Why the parser stopped at this line."""
    fields = _fields(line)
    if line.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "this is UTF-16; save it as UTF-8"
    if re.search(rb"[\0-\x08\x0e-\x1f]", line):
        return "this is binary data, not an edge list"
    for field in fields[:2]:
        if not re.fullmatch(rb"[+-]?\d+", field):
            hint = "; separate columns by spaces or tabs" if re.search(rb"[,;]", field) else ""
            return f"the vertex id {_shown(field)} is not an integer{hint}"
        if len(field) > 40 or not -(2**63) <= int(field) < 2**64:
            return f"the vertex id {_shown(field)} does not fit 64 bits"
    remedy = "weighted=False (--unweighted) ignores all but the first two columns"
    if len(fields) < 2 or len(fields) != layout.columns:
        found = f"expected {max(layout.columns, 2)} columns, found {len(fields)} in {_shown(line)}"
        return found if len(fields) < 2 else f"{found}; {remedy}"
    if re.fullmatch(rb"[+-]?\d+", fields[2]) and math.isfinite(float(fields[2])):
        return f"the weight {_shown(fields[2])} is not exact in float64; {remedy}"
    return f"the weight {_shown(fields[2])} is not a finite number; {remedy}"
