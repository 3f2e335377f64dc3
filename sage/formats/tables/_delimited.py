"""CSV, TSV, and edge lists with names: the tables that pyarrow parses."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream
from ...storage.builder._columns import Columns
from .._options import Options
from .._source import Shard
from ._decimals import decimal_point, parse_weights
from ._layout import BLANKS, Layout, is_comment

_REMEDY = (
    "choose the columns with columns= (--columns), "
    "or ignore weights with weighted=False (--unweighted)"
)


def read(shard: Shard, layout: Layout, options: Options) -> EdgeStream:
    ids = "string" if b"# ids: string" in layout.comments and options.ids == "auto" else options.ids
    weighted = layout.columns.weight is not None
    return EdgeStream(_batches(shard, layout, options), layout.directed, weighted, names=ids)


def _whole_records(shard: Shard, delimiter: bytes) -> Iterator[bytes]:
    """Blocks of lines that do not end inside quotes."""
    field = re.compile(rb"(?:^|[\r\n" + re.escape(delimiter) + rb'])[ \t]*"(?:[^"]|"")*+("?)')
    held = b""
    for buffer, size in shard.blocks():
        held += memoryview(buffer)[:size]
        if b'"' in held and held.count(b'"') % 2 and not all(field.findall(held)):
            if len(held) > 4 * len(buffer):
                break
            continue
        yield held
        held = b""
    if held:
        raise FormatError(f"{shard.name} has a quote that is never closed")


class _RowError(Exception):
    """Its arguments are a row's cells, and what is wrong with them."""

    def __init__(self, cells: list[Any], bad: NDArray[np.bool_], complaint: str) -> None:
        super().__init__([_bytes_at(column, bad) for column in cells], complaint)


def _bytes_at(column: Any, flags: NDArray[np.bool_]) -> bytes:
    return bytes(column[int(flags.argmax())].as_buffer())


def _batches(shard: Shard, layout: Layout, options: Options) -> Iterator[Batch]:
    shard.skip_lines(lines := layout.skip)
    delimiter = "\t" if layout.delimiter == BLANKS else layout.delimiter
    point = "." if layout.columns.weight is None else decimal_point(shard.name, layout, options)
    for original in _whole_records(shard, layout.delimiter.encode()):
        text = _tidy(original, layout.delimiter)
        if text.strip():
            table = _parse(text, delimiter, layout.width, f"{shard.name}, line", lines)
            try:
                for part in table.combine_chunks().to_batches():
                    yield _edges(part, layout.columns, point)
            except _RowError as error:
                cells, complaint = error.args
                line = lines + _line_of(original, cells, delimiter)
                raise FormatError(f"{shard.name}, line {line}: {complaint}") from None
        lines += original.count(b"\n")
        if b"\r" in original:
            lines += original.count(b"\r") - original.count(b"\r\n")


def _edges(rows: Any, columns: Columns, point: str) -> Batch:
    """Without the comments and the blank rows."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = [pc.ascii_trim_whitespace(column.view(pa.string())) for column in rows.columns]
    u, v, weights = cells[columns.source], cells[columns.target], None
    missing = np.asarray(pc.or_(pc.equal(u, ""), pc.equal(v, "")))
    skipped = np.asarray(pc.or_(pc.starts_with(cells[0], "# "), pc.starts_with(cells[0], "% ")))
    if missing.any():
        skipped = skipped | np.all([np.asarray(pc.equal(column, "")) for column in cells], axis=0)
        if (bad := missing & ~skipped).any():
            raise _RowError(cells, bad, "an edge lacks one of its ends")
    if columns.weight is not None:
        weights = parse_weights(cells[columns.weight], point)
        if (bad := ~np.isfinite(weights) & ~skipped).any():
            value = _bytes_at(cells[columns.weight], bad).decode(errors="replace")
            has_point = re.fullmatch(r"-?\d*[.,][\d.,]*\d", value)
            hint = "set decimal= (--decimal)" if has_point else _REMEDY
            raise _RowError(
                cells, bad, f"the weight {value!r} is not a finite, exact number; {hint}"
            )
    if not skipped.any():
        return Batch(u, v, weights)
    kept = ~skipped
    return Batch(u.filter(kept), v.filter(kept), None if weights is None else weights[kept])


def _tidy(text: bytes, delimiter: str) -> bytes:
    """Blanks between fields become one tab, and blanks before an opening quote go."""
    if delimiter == BLANKS:
        text = re.sub(rb"(?m)^[ \t]+|[ \t]+(?=[\r\n])", b"", text)
        if b'"' in text:
            return re.sub(rb'("[^"]*")|[ \t]+', lambda match: match[1] or b"\t", text)
        return re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[#%]+[ \t][^\r\n]*", b"", text))
    if b' "' in text:
        mark = re.escape(delimiter.encode())
        return re.sub(rb"(^|[\r\n" + mark + rb']) *("(?:[^"]|"")*+")', rb"\1\2", text)
    return text


def _parse(text: bytes, delimiter: str, width: int, where: str, before: int) -> Any:
    import pyarrow as pa
    from pyarrow import csv

    bad: list[Any] = []

    def on_bad_row(row: Any) -> str:
        if row.text.strip(" \t" + delimiter) and not is_comment(row.text):
            bad.append(row)
        return "skip"

    names = list(map(str, range(width)))
    # pyarrow hands a bad row over as UTF-8, so other bytes are read as Latin-1 if it comes to that.
    for encoding, handler in (("utf8", None), ("latin-1", on_bad_row)):
        try:
            table = csv.read_csv(
                pa.BufferReader(text),
                csv.ReadOptions(
                    column_names=names,
                    encoding=encoding,
                    block_size=len(text) * 2 if handler else 1 << 20,
                ),
                csv.ParseOptions(
                    delimiter=delimiter,
                    newlines_in_values=b'"' in text,
                    invalid_row_handler=handler,
                ),
                csv.ConvertOptions(column_types=dict.fromkeys(names, pa.binary())),
            )
        except pa.ArrowInvalid as error:
            if handler:
                raise FormatError(f"{where} {before + 1} or later: {error}") from None
            continue
        if bad:
            line = bad[0].text.encode("latin-1").splitlines()[0]
            shown = line[:60].decode(errors="replace")
            found = f"expected {width} columns, found {bad[0].actual_columns} in {shown!r}"
            raise FormatError(f"{where} {before + text.splitlines().index(line) + 1}: {found}")
        if handler and not text.isascii():
            restored = (
                [cell.decode().encode("latin-1") for cell in column.to_pylist()]
                for column in table.columns
            )
            return pa.table([pa.array(cells, pa.binary()) for cells in restored], names)
        return table


def _line_of(text: bytes, values: list[bytes], delimiter: str) -> int:
    """The first line that holds just these values."""
    filler = delimiter.encode() + b' \t"\r\n'
    wanted = b"".join(values).translate(None, filler)
    lines = enumerate(text.splitlines(), 1)
    return next((i for i, line in lines if line.translate(None, filler) == wanted), 1)
