"""CSV, TSV, and edge lists with names: the tables that pyarrow parses."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError
from ..storage._contents import Batch, EdgeStream
from ._layout import BLANKS, Layout, is_comment
from ._options import Options
from ._source import Shard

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


def _batches(shard: Shard, layout: Layout, options: Options) -> Iterator[Batch]:
    import pyarrow as pa
    import pyarrow.compute as pc

    shard.skip_lines(layout.skip)
    delimiter = "\t" if layout.delimiter == BLANKS else layout.delimiter
    point = layout.columns.weight is not None and _decimal_point(shard.name, layout, options)
    lines, mark = layout.skip, re.escape(delimiter.encode())
    for original in _whole_records(shard, layout.delimiter.encode()):
        text = _tidy(original, layout.delimiter, mark)
        table = (
            _parse(text, delimiter, layout.width, f"{shard.name}, line", lines)
            if text.strip()
            else None
        )
        for part in table.combine_chunks().to_batches() if table else ():
            cells = [pc.ascii_trim_whitespace(column.view(pa.string())) for column in part.columns]
            u, v, w = (None if index is None else cells[index] for index in layout.columns)

            def complain(
                bad: Any,
                complaint: str,
                cells: Any = cells,
                text: bytes = original,
                before: int = lines,
            ) -> FormatError:
                values = [column.view(pa.binary())[int(np.argmax(bad))].as_py() for column in cells]
                return FormatError(
                    f"{shard.name}, line {before + _line_of(text, values, delimiter)}: {complaint}"
                )

            missing = np.asarray(pc.or_(pc.equal(u, ""), pc.equal(v, "")))
            skipped = np.asarray(
                pc.or_(pc.starts_with(cells[0], "# "), pc.starts_with(cells[0], "% "))
            )
            if missing.any():
                skipped = skipped | np.all(
                    [np.asarray(pc.equal(column, "")) for column in cells], axis=0
                )
                if (missing & ~skipped).any():
                    raise complain(missing & ~skipped, "an edge lacks one of its ends")
            weights = None
            if w is not None:
                weights = _weights(w, str(point))
                if (bad := ~np.isfinite(weights) & ~skipped).any():
                    value = w.view(pa.binary())[int(bad.argmax())].as_py().decode(errors="replace")
                    hint = (
                        "set decimal= (--decimal)"
                        if re.fullmatch(r"-?\d*[.,][\d.,]*\d", value)
                        else _REMEDY
                    )
                    raise complain(
                        bad, f"the weight {value!r} is not a finite, exact number; {hint}"
                    )
            if skipped.any():
                assert u is not None
                assert v is not None
                u, v, weights = (
                    u.filter(~skipped),
                    v.filter(~skipped),
                    weights if weights is None else weights[~skipped],
                )
            yield Batch(u, v, weights)
        lines += original.count(b"\n") + (
            original.count(b"\r") - original.count(b"\r\n") if b"\r" in original else 0
        )


def _tidy(text: bytes, delimiter: str, mark: bytes) -> bytes:
    """Blanks between fields become one tab, and blanks before an opening quote go."""
    if delimiter == BLANKS:
        text = re.sub(rb"(?m)^[ \t]+|[ \t]+(?=[\r\n])", b"", text)
        if b'"' in text:
            return re.sub(rb'("[^"]*")|[ \t]+', lambda match: match[1] or b"\t", text)
        return re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[#%]+[ \t][^\r\n]*", b"", text))
    if b' "' in text:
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
    return next(
        (
            i
            for i, line in enumerate(text.splitlines(), 1)
            if line.translate(None, filler) == wanted
        ),
        1,
    )


def _decimal_point(name: str, layout: Layout, options: Options) -> str:
    """From a sample of the weights. 1,234 alone is a decimal only beside semicolons."""
    if options.decimal is not None:
        return options.decimal
    values = [row[layout.columns.weight or 0] for row in layout.rows if len(row) == layout.width]
    grouped = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
    for value in values:
        last = max(".,", key=value.rfind)
        if value.count(last) > 1:
            return ".,"[last == "."]
        if last in value and not grouped[last].fullmatch(value):
            return last
    if (
        doubt := next((value for value in values if "," in value), None)
    ) and layout.delimiter != ";":
        raise FormatError(
            f"{name}: the comma in the weight {doubt!r} may mark thousands or decimals; "
            "set decimal= (--decimal)"
        )
    return "," if doubt else "."


def _weights(cells: Any, point: str) -> NDArray[np.float64]:
    """NaN for a cell that is not a number, or is an integer that float64 would round."""
    import pyarrow as pa
    import pyarrow.compute as pc

    group = ".,"[point == "."]
    if pc.any(pc.match_substring(cells, group)).as_py():
        pattern = rf"^[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{point}\d*)?$"
        plain = pc.if_else(pc.match_substring(cells, group), "", cells)
        cells = pc.if_else(
            pc.match_substring_regex(cells, pattern), pc.replace_substring(cells, group, ""), plain
        )
    if point == ",":
        cells = pc.replace_substring(cells, ",", ".")
    try:
        weights = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        valid = pc.match_substring_regex(cells, r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$")
        weights = pc.cast(pc.if_else(valid, cells, "nan"), pa.float64())
    found = np.array(weights, np.float64)
    for i in np.flatnonzero(np.abs(found) >= 2**53):
        if (text := cells[int(i)].as_py()).lstrip("+-").isdigit() and int(text) != float(text):
            found[i] = np.nan
    return found
