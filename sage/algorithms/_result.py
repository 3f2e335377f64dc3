"""What every algorithm returns, and its translation from rows to the user's ids."""

import dataclasses
import html
import itertools
import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

from .._arguments import PathLike
from ..engine._call import Usage
from ..graph import NONE, Graph
from . import _tables
from ._summary import Summary

_STEP = 1 << 16  # A table is translated this many lines at a time, which bounds the memory.
_SHOWN = 10  # A notebook shows this many lines of it.

_T = TypeVar("_T")


@dataclass_transform(field_specifiers=(dataclasses.field,), frozen_default=True, eq_default=False)
def result(cls: type[_T]) -> type[_T]:
    return dataclass(frozen=True, eq=False, repr=False)(cls)


class Column(NamedTuple):
    """A column of a result's table. NONE in a uint32 column is a missing value."""

    name: str
    values: NDArray[Any] | range
    holds_rows: bool = False


@result
class Result:
    """The base of all results. Arrays are indexed by row; `to_dict` and `save` speak ids."""

    graph: Graph
    _usage: Usage

    @property
    def seconds(self) -> float:
        """The wall-clock time of the call."""
        return self._usage.seconds

    @property
    def peak_bytes(self) -> int:
        """The most DRAM that the call had allocated at once, this result included."""
        return self._usage.peak_bytes

    @property
    def bytes_read(self) -> int:
        """What the process read from storage during the call; 0 if the graph was in memory."""
        return self._usage.bytes_read

    def to_dict(self) -> dict[Any, Any]:
        """The result by vertex id, as the class describes. None is a missing value."""
        return {record[0]: record[1] for record in self._records()}

    def to_arrow(self) -> Any:
        """The result as a `pyarrow.Table`, in ids, with nulls for missing values."""
        import pyarrow as pa

        return pa.concat_tables(self._tables())

    def to_pandas(self) -> Any:
        """The same as a DataFrame. Integer columns that have missing values stay integers."""
        import pandas as pd

        table = self.to_arrow()
        columns = (
            c.to_pandas(types_mapper=pd.ArrowDtype if c.null_count else None) for c in table.columns
        )
        return pd.DataFrame(dict(zip(table.column_names, columns, strict=True)))

    def save(self, path: PathLike, *, exact: bool = False) -> None:
        """Write that table as .csv, .tsv, .parquet, .npy or .jsonl, by the name.

        In CSV and TSV, a vertex name that a spreadsheet would take for a formula, a number or a
        date gets an apostrophe before it, unless `exact`.
        """
        _tables.save(path, self._tables, exact)

    def _columns(self) -> list[Column]:
        raise NotImplementedError

    def _summary(self) -> Summary:
        """The few figures that the command prints."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        """Named tuples become plain ones, so that a pickle names none of their private classes."""
        fields = vars(self).items()
        return {name: tuple(each) if isinstance(each, tuple) else each for name, each in fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _usage=Usage(*state["_usage"]))

    def _parts(self) -> Iterator[list[Column]]:
        """The table, for one that is too long to hold at once."""
        yield self._columns()

    def _by_vertex(self, *columns: Column) -> list[Column]:
        return [Column("vertex", range(self.graph.n), holds_rows=True), *columns]

    def _by_edge(self, u: NDArray[Any], v: NDArray[Any], *columns: Column) -> list[Column]:
        """For undirected edges that have the smaller row first."""
        u, v = self.graph._id_map.smaller_first(u, v)
        return [Column("source", u, True), Column("target", v, True), *columns]

    def _tables(self) -> Iterator[Any]:
        """The table in pieces, of which the first is empty."""
        yield self._table_at(self._columns(), slice(0))
        for columns in self._parts():
            for start in range(0, len(columns[0].values), _STEP):
                yield self._table_at(columns, slice(start, start + _STEP))

    def _table_at(self, columns: list[Column], cut: slice) -> Any:
        import pyarrow as pa

        lines: slice | NDArray[Any] = cut
        if isinstance(everyone := columns[0].values, range):  # a line for each vertex, by rising id
            ranks = everyone[cut]
            rows = self.graph._id_map.rows_of_ranks(np.arange(ranks.start, ranks.stop))
            lines = rows if self.graph.reordered else cut
        arrays = {}
        for name, values, holds_rows in columns:
            part = rows if isinstance(values, range) else values[lines]
            missing = part == NONE if part.dtype == np.uint32 else np.zeros(len(part), bool)
            if holds_rows:
                present = self.graph._id_map.to_arrow(part[~missing])
                arrays[name] = present.take(pa.array((~missing).cumsum() - 1, mask=missing))
            else:
                arrays[name] = pa.array(part, mask=missing)
        return pa.table(arrays)

    def _records(self) -> Iterator[tuple[Any, ...]]:
        return itertools.chain.from_iterable(map(_tables.records, self._tables()))

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[Any]) -> str:
            texts = ("" if cell is None else html.escape(str(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

        first = list(itertools.islice(self._records(), _SHOWN + 1))
        rows = [
            row("th", (column.name for column in self._columns())),
            *(row("td", cells) for cells in first[:_SHOWN]),
        ]
        rows += [row("td", "…")] * (len(first) > _SHOWN)
        # The classes keep a notebook from reading $...$ in a name as mathematics.
        body = f"<code>{html.escape(repr(self))}</code><table>{''.join(rows)}</table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def __repr__(self) -> str:
        shown = []
        for field in dataclasses.fields(self)[2:]:
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                value = f"{value.dtype}[{' x '.join(map(str, value.shape))}]"
            elif isinstance(value, str | tuple):
                value = reprlib.repr(str(value) if isinstance(value, str) else value)
            if field.repr and not field.name.startswith("_"):
                shown.append(f"{field.name}={value}")
        return f"<{type(self).__name__}: {', '.join(shown)}>"


@result
class EdgesResult(Result):
    """A subset of the edges. `to_dict` gives each of their ends' neighbours among them."""

    edges: NDArray[np.uint32]

    def to_dict(self) -> dict[Any, Any]:
        neighbours: dict[Any, list[Any]] = {}
        for u, v, *_ in self._records():
            neighbours.setdefault(u, []).append(v)
            neighbours.setdefault(v, []).append(u)
        return {vertex: sorted(neighbours[vertex]) for vertex in sorted(neighbours)}

    def _columns(self) -> list[Column]:
        return self._by_edge(self.edges[:, 0], self.edges[:, 1])


@result
class VerticesResult(Result):
    """A subset of the vertices. `to_dict` says of every vertex whether it is a member."""

    def to_dict(self) -> dict[Any, Any]:
        members = {record[0] for record in self._records()}
        return {vertex: vertex in members for vertex in self.graph._id_map.rising.all().tolist()}
