"""What every algorithm returns, and its translation from rows to the user's ids."""

import dataclasses
import html
import inspect
import itertools
import re
import reprlib
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

from .._arguments import PathLike, choice, integer
from .._errors import UnknownVertexError
from ..engine._call import Usage
from ..graph import NONE, Graph
from . import _tables
from ._summary import Summary, best_lines

_STEP = 1 << 16  # A table is translated this many lines at a time, which bounds the memory.
_SHOWN = 10  # A notebook shows this many lines of it.

_ROWS = """Notes
-----
An array with an entry for each vertex is indexed by row. A vertex's row is its position, from 0 to
n - 1, in the graph's arrays. `Graph.ids_at` turns rows into ids."""

_T = TypeVar("_T")


@dataclass_transform(field_specifiers=(dataclasses.field,), frozen_default=True, eq_default=False)
def result(cls: type[_T]) -> type[_T]:
    """Make a result class a frozen dataclass. If its attributes involve rows, explain the term."""
    if cls.__doc__ and re.search(r" array\b|\brows?\b", cls.__doc__):
        cls.__doc__ = f"{inspect.cleandoc(cls.__doc__)}\n\n{_ROWS}"
    return dataclass(frozen=True, eq=False, repr=False)(cls)


class Column(NamedTuple):
    """A column of a result's table. NONE in a uint32 column is a missing value.

    If `holds_rows` is set, the values are vertices' rows, which the table shows as ids.
    """

    name: str
    values: NDArray[Any] | range
    holds_rows: bool = False


@result
class Result:
    """The base class of what the algorithms return.

    Each algorithm has a subclass whose attributes hold its answer, mostly as NumPy arrays that name
    vertices by their rows. The methods `to_dict`, `to_arrow`, `to_pandas` and `save` report
    vertices by their ids instead. So do `top`, and `result[id]`, which gives one entry of
    `to_dict`. Those two read only the ids that they need.

    A result can be pickled, and `sage.verify.check` can test that it is right.

    Attributes
    ----------
    graph : Graph
        The graph that the algorithm ran on.
    """

    graph: Graph
    _usage: Usage

    @property
    def seconds(self) -> float:
        """The wall-clock time that the call took, in seconds."""
        return self._usage.seconds

    @property
    def peak_bytes(self) -> int:
        """The most bytes of DRAM that the call had allocated at once, this result included."""
        return self._usage.peak_bytes

    @property
    def bytes_read(self) -> int:
        """The bytes that the process read from storage during the call, or 0 if it read none."""
        return self._usage.bytes_read

    def to_dict(self) -> dict[Any, Any]:
        """Return the answer as a dict in which vertices appear as their ids.

        Each result class says what its dict holds. A missing value is None.
        """
        return {record[0]: record[1] for record in self._records()}

    def __getitem__(self, key: Any) -> Any:
        """Return what `to_dict` has for one id, without making the dict."""
        columns = self._columns()
        if not columns[0].holds_rows:
            return self.to_dict()[key]
        row = self.graph._id_map.row(key)
        is_listed = not isinstance(columns[0].values, range)
        lines = (
            np.flatnonzero(np.equal(columns[0].values, row))[-1:] if is_listed else np.array([row])
        )
        if not len(lines):
            raise UnknownVertexError(f"the result has nothing for the vertex {key!r}")
        return self._table_of(columns[1:2], lines)[0][0].as_py()

    __iter__ = None  # Otherwise Python would iterate by asking for the ids 0, 1, 2 and so on.

    def top(
        self, k: int = 10, *, by: str | None = None, smallest: bool = False
    ) -> list[tuple[Any, Any]]:
        """Return the k vertices that have the largest values, as (id, value), in order of rank.

        Ties go to the smaller id, and vertices that have no finite value are left out. If the
        result gives labels or colours, the pairs are those of the largest groups, as (label, size).
        If it lists edges, each has the pair of its ends in place of an id. If it has no values, the
        pairs are its first k members, each with True.

        Parameters
        ----------
        k : int
            The most pairs to return.
        by : str, optional
            The column of `to_arrow` to rank by. By default it is the first that has values.
        smallest : bool
            Whether to return the smallest values instead, such as the nearest vertices.

        Examples
        --------
        >>> import sage
        >>> cores = sage.core_numbers(sage.Graph.from_edges(list("aabc"), list("bccd")))
        >>> cores.top(2), cores["d"]
        ([('a', 2), ('b', 2)], 1)
        """
        table, keys, name = self._top(k, by, smallest)
        ends = [table[at].to_pylist() for at in range(keys)] or [[name]]
        values = [True] * len(table) if name is None else table[name].to_pylist()
        return list(zip(zip(*ends, strict=True) if keys > 1 else ends[0], values, strict=False))

    def _top(
        self, k: int, by: str | None = None, smallest: bool = False
    ) -> tuple[Any, int, str | None]:
        """The best lines of the table, how many columns name a line, and which ranks them."""
        k, columns, ids = (
            integer("k", k, 0, sys.maxsize),
            self._ranked_columns(),
            self.graph._id_map,
        )
        keys = sum(each.name in ("vertex", "source", "target") for each in columns)
        ranking = {each.name: each for each in columns[keys:] if each.name != "parent"}
        name = next(iter(ranking), None) if by is None else choice("by", by, tuple(ranking))
        if name in ("label", "color"):
            sizes = np.zeros(self.graph.n, np.int64)
            for labels in (c.values for part in self._parts() for c in part if c.name == name):
                np.add.at(sizes, labels, 1)
            groups, holds_rows = np.flatnonzero(sizes), ranking[name].holds_rows
            columns, keys = [Column(name, groups, holds_rows), Column("size", sizes[groups])], 1
            ranking, name = {"size": columns[1]}, "size"

        def rank(lines: NDArray[Any]) -> NDArray[Any]:
            total: NDArray[Any] = np.zeros(len(lines), np.uint64)
            for _, values, holds_rows in columns[:keys]:
                part = lines if isinstance(values, range) else values[lines]
                total = total << 32 | (ids.ranks_of_rows(part) if holds_rows else part).astype(
                    np.uint64
                )
            return (total ^ np.uint64(1 << 63)).view(np.int64) if keys > 1 else total

        count = len(columns[0].values)
        values = np.broadcast_to(True, count) if name is None else np.asarray(ranking[name].values)
        lines = best_lines(values, k, rank, smallest) if keys else np.arange(min(k, count))
        return self._table_of(columns, lines), keys, name

    def to_arrow(self) -> Any:
        """Return the answer as a `pyarrow.Table`, with ids for vertices and nulls where missing."""
        import pyarrow as pa

        return pa.concat_tables(self._tables())

    def to_pandas(self) -> Any:
        """Return the table of `to_arrow` as a pandas DataFrame.

        A column of integers keeps an integer type, even if some of its values are missing.
        """
        import pandas as pd

        table = self.to_arrow()
        columns = (
            c.to_pandas(types_mapper=pd.ArrowDtype if c.null_count else None) for c in table.columns
        )
        return pd.DataFrame(dict(zip(table.column_names, columns, strict=True)))

    def save(self, path: PathLike, *, exact: bool = False, top: int | None = None) -> None:
        """Write the table of `to_arrow` to a file.

        Parameters
        ----------
        path : str or path
            The file to write. Its suffix chooses the format, and must be .csv, .tsv, .parquet, .npy
            or .jsonl. The suffix .txt is the same as .tsv.
        exact : bool
            Whether to write every id unchanged to a CSV or TSV file. By default, an apostrophe is
            put before a string that a spreadsheet would take for a formula, a number or a date.
        top : int, optional
            Write only this many lines, which are those of `Result.top`, in order of rank.
        """
        best = None if top is None else self._top(top)[0]
        _tables.save(path, self._tables if best is None else lambda: iter([best]), exact)

    def _columns(self) -> list[Column]:
        raise NotImplementedError

    def _ranked_columns(self) -> list[Column]:
        """The table from which `top` takes its lines."""
        return self._columns()

    def _shown(self, name: str) -> Any:
        return getattr(self, name)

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
        """The table in parts. A class overrides this if its table is too long to hold at once."""
        yield self._columns()

    def _by_vertex(self, *columns: Column) -> list[Column]:
        return [Column("vertex", range(self.graph.n), holds_rows=True), *columns]

    def _by_edge(self, u: NDArray[Any], v: NDArray[Any], *columns: Column) -> list[Column]:
        """The columns of a table of undirected edges. Each is given with its smaller row first."""
        u, v = self.graph._id_map.smaller_first(u, v)
        return [Column("source", u, True), Column("target", v, True), *columns]

    def _tables(self) -> Iterator[Any]:
        """The table in pieces, of which the first is empty."""
        yield self._table_at(self._columns(), slice(0))
        for columns in self._parts():
            for start in range(0, len(columns[0].values), _STEP):
                yield self._table_at(columns, slice(start, start + _STEP))

    def _table_at(self, columns: list[Column], cut: slice) -> Any:
        ranks = range(len(columns[0].values))[cut]
        lines = np.arange(ranks.start, ranks.stop)
        if isinstance(columns[0].values, range):  # a line for each vertex, by rising id
            lines = self.graph._id_map.rows_of_ranks(lines)
        return self._table_of(columns, lines)

    def _table_of(self, columns: list[Column], lines: NDArray[Any]) -> Any:
        import pyarrow as pa

        arrays = {}
        for name, values, holds_rows in columns:
            part = lines if isinstance(values, range) else values[lines]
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
            value = self._shown(field.name)
            if isinstance(value, np.ndarray):
                value = f"{value.dtype}[{' x '.join(map(str, value.shape))}]"
            elif isinstance(value, str | tuple):
                value = reprlib.repr(str(value) if isinstance(value, str) else value)
            if field.repr and not field.name.startswith("_"):
                shown.append(f"{field.name}={value}")
        return f"<{type(self).__name__}: {', '.join(shown)}>"


@result
class EdgesResult(Result):
    """The base of the results that are a subset of the edges."""

    edges: NDArray[np.uint32]

    def to_dict(self) -> dict[Any, Any]:
        """Return a dict from the id of each end of these edges to a list of its neighbours.

        The list holds the ids, in rising order, that the result's edges join the vertex to.
        """
        neighbours: dict[Any, list[Any]] = {}
        for u, v, *_ in self._records():
            neighbours.setdefault(u, []).append(v)
            neighbours.setdefault(v, []).append(u)
        return {vertex: sorted(neighbours[vertex]) for vertex in sorted(neighbours)}

    def __getitem__(self, key: Any) -> Any:
        """Return the ids that the result's edges join a vertex to, in rising order."""
        ends = self.edges[:, ::-1][self.edges == self.graph._id_map.row(key)]
        return sorted(self.graph.ids_at(ends).tolist())

    def _columns(self) -> list[Column]:
        return self._by_edge(self.edges[:, 0], self.edges[:, 1])


@result
class VerticesResult(Result):
    """The base of the results that are a subset of the vertices."""

    def to_dict(self) -> dict[Any, Any]:
        """Return a dict from the id of every vertex to whether the result includes that vertex."""
        members = {record[0] for record in self._records()}
        return {vertex: vertex in members for vertex in self.graph._id_map.rising.all().tolist()}

    def __getitem__(self, key: Any) -> Any:
        """Return whether the result includes the vertex that has this id."""
        return bool(np.equal(self._columns()[0].values, self.graph._id_map.row(key)).any())
