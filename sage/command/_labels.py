"""Reading a label for each vertex from a file, without holding the text of the labels."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError, file_errors
from ..graph import NONE, Graph
from ..storage._report import Ledger
from ..storage.builder._workspace import Workspace
from ..storage.ids import _names
from ..storage.ids._ids import Ids, IntegerIds, StringIds
from ..storage.ids._sorting import IdFile


class _ByRow:
    """A sequence of labels that can be sliced."""

    def __init__(self, by_line: Ids, line_of: NDArray[np.uint32]) -> None:
        self._by_line, self._line_of = by_line, line_of

    def __len__(self) -> int:
        return len(self._line_of)

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        return self._by_line.at(self._line_of[rows])


def read_labels(g: Graph, path: Path, folder: Path) -> Any:
    """The labels as `sage.quotient` takes them."""
    import pyarrow as pa

    try:
        with file_errors("read", path), Workspace(folder=folder) as workspace:
            if path.suffix == ".npy" and (array := np.load(path, "r")).dtype.names is None:
                return array
            return _by_id(g, path, workspace)
    except (pa.ArrowException, ValueError, EOFError, csv.Error) as error:
        if isinstance(error, FormatError):
            raise
        raise FormatError(
            f"{path} is not a table of this graph's vertices and labels: {error}"
        ) from None


def _by_id(g: Graph, path: Path, workspace: Workspace) -> Any:
    import pyarrow as pa

    file, line_of, kind = IdFile(workspace), np.full(g.n, NONE, np.uint32), "string"
    own = g._id_map.to_arrow(np.empty(0, np.uint32)).type
    for vertices, labels, is_text in _parts(path):
        if vertices.null_count or labels.null_count:
            raise FormatError(f"{path} has a line that lacks its vertex or its label")
        rows = _rows(g, vertices.cast(own))
        if (rows == NONE).any():
            raise FormatError(
                f"{path} names {vertices[int(rows.argmax())].as_py()!r}, which is no vertex"
            )
        lines = np.arange(file.n, file.n + len(rows), dtype=np.uint32)
        was_labelled, line_of[rows] = line_of[rows] != NONE, lines
        if (twice := was_labelled | (line_of[rows] != lines)).any():
            raise FormatError(f"{path} names {vertices[int(twice.argmax())].as_py()!r} twice")
        kind = "auto" if is_text or pa.types.is_integer(labels.type) else kind
        file.append(_names.checked(labels.cast(pa.large_string())))
    if g.n and line_of.max() == NONE:
        raise FormatError(f"{path} has no label for {g.ids_at([line_of.argmax()]).tolist()[0]!r}")
    (by_line,) = _names.typed(None, file.whole(), kind, Ledger())
    return _ByRow(by_line, line_of)


def _rows(g: Graph, ids: Any) -> NDArray[np.uint32]:
    if isinstance(g._id_map.rising, StringIds):
        return g._id_map.find_all(_names.checked(ids))
    return g._id_map.find_all(IntegerIds(len(ids), values=ids.to_numpy()))


def _parts(path: Path) -> Iterator[tuple[Any, Any, bool]]:
    """Vertices and labels: the columns of those names, or else the first two; and if it is text."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv
    import pyarrow.parquet as pq

    def chosen(names: list[str]) -> list[str]:
        if len(names) < 2:
            raise FormatError(f"{path} needs a column of vertices and a column of labels")
        return ["vertex", "label"] if {"vertex", "label"} <= set(names) else names[:2]

    if path.suffix == ".npy":
        array = np.load(path, "r")
        for start in range(0, len(array), 1 << 16):
            u, v = (
                pa.array(array[n][start : start + (1 << 16)].tolist())
                for n in chosen(list(array.dtype.names))
            )
            yield u, v, False
    elif path.suffix == ".parquet":
        with pq.ParquetFile(path) as table:
            names = chosen(table.schema_arrow.names)
            yield from (
                (part[names[0]], part[names[1]], False)
                for part in table.iter_batches(columns=names)
            )
    else:
        with path.open(newline="", encoding="utf-8-sig") as text:
            mark = "\t" if "\t" in (line := text.readline()) else ","
        names = chosen(next(csv.reader([line], delimiter=mark), []))
        parsing = pyarrow.csv.ParseOptions(delimiter=mark, newlines_in_values=True)
        as_text = pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()), include_columns=names
        )
        for part in pyarrow.csv.open_csv(path, parse_options=parsing, convert_options=as_text):
            # `-o` puts an apostrophe before a name that a spreadsheet would misread.
            u, v = (pc.replace_substring_regex(part[name], "^'", "") for name in names)
            yield u, v, True
