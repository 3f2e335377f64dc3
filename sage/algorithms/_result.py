"""What every algorithm returns, and its translation from rows to the user's ids."""

import csv
import dataclasses
import io
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

from .._arguments import PathLike, integer
from .._errors import InputError
from ..engine._call import Usage
from ..graph import NONE, Graph
from ..storage._output import replacing

_STEP = 1 << 16
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}

_T = TypeVar("_T")


@dataclass_transform(frozen_default=True, eq_default=False)
def result(cls: type[_T]) -> type[_T]:
    return dataclass(frozen=True, eq=False, repr=False)(cls)


class Column(NamedTuple):
    """A column of a result's table. NONE in a uint32 column is a missing value."""

    name: str
    values: NDArray[Any] | range
    holds_rows: bool = False


def require_graph(g: object) -> None:
    if not isinstance(g, Graph):
        raise InputError(f"expected a sage.Graph, not {type(g).__name__}; sage.read opens a file")


def require_undirected(g: Graph, problem: str) -> None:
    require_graph(g)
    if not g._mirrored:
        raise InputError(
            f"{problem} needs an undirected graph, and some arcs of this one have no reverse; "
            "read or convert it with directed=False (--undirected)"
        )


def check_seed(seed: object) -> int:
    return integer("seed", seed, 0, 2**64 - 1)


def delimiter_for(path: PathLike) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in _DELIMITERS:
        raise InputError(f"cannot write {os.fspath(path)}: name it {', '.join(_DELIMITERS)}")
    return _DELIMITERS[suffix]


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

    def to_dict(self) -> dict[Any, Any]:
        """The result by vertex id, as the class describes. None is a missing value."""
        return {record[0]: record[1] for record in self._records(self._columns()[:2])}

    def save(self, path: PathLike) -> None:
        """Write a table with a header, as CSV or TSV by the name. Missing values are empty."""
        delimiter = delimiter_for(path)
        with replacing(path) as file:
            text = io.TextIOWrapper(file, "utf-8", newline="")
            writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
            writer.writerow(column.name for column in self._columns())
            for part in self._parts():
                writer.writerows(self._records(part))
            text.detach()

    def _columns(self) -> list[Column]:
        raise NotImplementedError

    def _parts(self) -> Iterator[list[Column]]:
        """The table, for one that is too long to hold at once."""
        yield self._columns()

    def _by_vertex(self, *columns: Column) -> list[Column]:
        return [Column("vertex", range(self.graph.n), holds_rows=True), *columns]

    def _records(self, columns: list[Column]) -> Iterator[tuple[Any, ...]]:
        for start in range(0, len(columns[0].values), _STEP):
            yield from zip(*(self._cells(column, start) for column in columns), strict=True)

    def _cells(self, column: Column, start: int) -> list[Any]:
        values = np.asarray(column.values[start : start + _STEP])
        present = values != NONE if values.dtype == np.uint32 else slice(None)
        cells = np.full(len(values), None)
        values = values[present]
        cells[present] = self.graph._contents.ids.at(values) if column.holds_rows else values
        return list(cells)

    def __repr__(self) -> str:
        shown = []
        for field in dataclasses.fields(self)[2:]:
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                value = f"{value.dtype}[{' x '.join(map(str, value.shape))}]"
            if not field.name.startswith("_"):
                shown.append(f"{field.name}={value}")
        return f"<{type(self).__name__}: {', '.join(shown)}>"


@result
class EdgesResult(Result):
    """A subset of the edges. `to_dict` gives each of their ends' neighbours among them."""

    edges: NDArray[np.uint32]

    def to_dict(self) -> dict[Any, Any]:
        neighbours: dict[Any, list[Any]] = {}
        for u, v in self._records(self._columns()):
            neighbours.setdefault(u, []).append(v)
            neighbours.setdefault(v, []).append(u)
        return {vertex: sorted(neighbours[vertex]) for vertex in sorted(neighbours)}

    def _columns(self) -> list[Column]:
        return [Column("source", self.edges[:, 0], True), Column("target", self.edges[:, 1], True)]


@result
class VerticesResult(Result):
    """A subset of the vertices. `to_dict` says of every vertex whether it is a member."""

    def to_dict(self) -> dict[Any, Any]:
        members = {record[0] for record in self._records(self._columns())}
        return {vertex: vertex in members for vertex in self.graph.ids.tolist()}
