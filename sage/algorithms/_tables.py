"""Writing a result's table, given as a stream of Arrow tables, in each format."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

import numpy as np

from .._arguments import PathLike
from .._errors import InputError
from ..files._writers import write_parquet
from ..storage.file._output import replacing

SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".npy", ".jsonl")

# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r"\s*([=+\-@'＝＋－＠]|[\t\r\n]|[$€£(.]?\d[\d\s.,:/%eE+\-)]*([ap]m)?$|(true|false)$"  # noqa: RUF001
    r"|(?P<day>\d+[\s\-/]*)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?(day)|[\s\-/]*\d))",
    re.IGNORECASE,
)


def check_name(path: PathLike) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in SUFFIXES:
        raise InputError(f"cannot write {os.fspath(path)}: name it {', '.join(SUFFIXES)}")
    return suffix


def save(path: PathLike, tables: Callable[[], Iterator[Any]], exact: bool) -> None:
    """Write the table. `tables` must yield at least one piece, and may be called twice."""
    suffix = check_name(path)
    with replacing(path) as file:
        if suffix == ".parquet":
            write_parquet(tables(), file)
        elif suffix == ".npy":
            _npy(tables, file)
        else:
            text = io.TextIOWrapper(file, "utf-8", newline="")
            if suffix == ".jsonl":
                _json_lines(tables(), text)
            else:
                _delimited(tables(), text, "," if suffix == ".csv" else "\t", exact)
            text.detach()


def records(table: Any) -> Iterable[tuple[Any, ...]]:
    return zip(*(column.to_pylist() for column in table.columns), strict=True)


def _delimited(tables: Iterator[Any], file: IO[str], delimiter: str, exact: bool) -> None:
    def guarded(cell: Any) -> Any:
        return "'" + cell if isinstance(cell, str) and _NOT_TEXT.match(cell) else cell

    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    quoting = csv.writer(
        file, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC
    )
    for i, table in enumerate(tables):
        writer.writerows([table.column_names] * (i == 0))
        if not any("string" in str(kind) for kind in table.schema.types):
            writer.writerows(records(table))
            continue
        for record in records(table):
            # A spreadsheet may split at these too, whatever the delimiter.
            risky = any(isinstance(cell, str) and re.search(r"[\r;\t,]", cell) for cell in record)
            (quoting if risky else writer).writerow(record if exact else map(guarded, record))


def _json_lines(tables: Iterator[Any], file: IO[str]) -> None:
    """JSON has no infinity, so it is written as a string."""
    for table in tables:
        for record in records(table):
            cells = (
                str(cell) if isinstance(cell, float) and math.isinf(cell) else cell
                for cell in record
            )
            file.write(
                json.dumps(dict(zip(table.column_names, cells, strict=True)), ensure_ascii=False)
                + "\n"
            )


def _npy(tables: Callable[[], Iterator[Any]], file: IO[bytes]) -> None:
    """A structured array. Missing values are zeros, with a `has_` field beside their column."""

    def plain(column: Any) -> Any:
        text = "string" in str(column.type)
        values = column.fill_null("" if text else 0).to_numpy()
        return values.astype(str) if text else values

    count, fields = 0, dict[str, np.dtype[Any]]()
    for table in tables():
        count += len(table)
        for name, column in zip(table.column_names, table.columns, strict=True):
            kind = plain(column).dtype
            fields[name] = np.promote_types(fields.get(name, kind), kind)
            fields |= {f"has_{name}": np.dtype(bool)} if column.null_count else {}
    dtype = np.dtype(list(fields.items()))
    np.lib.format.write_array_header_1_0(
        file, {"descr": dtype.descr, "fortran_order": False, "shape": (count,)}
    )
    for table in tables():
        array = np.empty(len(table), dtype)
        for name in fields:
            known = name in table.column_names
            array[name] = plain(table[name]) if known else table[name[4:]].is_valid().to_numpy()
        file.write(array.tobytes())
