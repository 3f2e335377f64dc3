"""What the user calls each vertex, and the translation between those ids and rows."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._errors import InputError, UnknownVertexError, warn
from ...engine.cache.sums import require_intact
from ...engine.threads.parallel import read_mapped
from . import _tables
from ._permutation import Permutation

MAX_VERTICES = 2**32 - 1  # the last uint32 is NONE
_NONE = MAX_VERTICES
_FEW = 16  # ids, which are found sooner one by one than as an array
_STEP = 1 << 14  # Ids are compared this many at a time, which takes little memory.


class Ids(ABC):
    """Distinct ids, by row. An id's *rank* is its place among them when they are sorted.

    Rows are ranks unless there is a `permutation`. Whatever compares ids must compare ranks.
    """

    n: int
    permutation: Permutation | None = None

    @property
    def rising(self) -> "Ids":
        """The same ids, by rank."""
        return self

    def ranks_of_rows(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows if self.permutation is None else self.permutation.ranks_at(rows)

    def rows_of_ranks(self, ranks: NDArray[Any]) -> NDArray[Any]:
        return ranks if self.permutation is None else self.permutation.rows_at(ranks)

    def smaller_first(self, u: NDArray[Any], v: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Turn edges that have the smaller row first so that they have the smaller id first."""
        if self.permutation is None:
            return u, v
        turned = self.ranks_of_rows(u) > self.ranks_of_rows(v)
        return np.where(turned, v, u), np.where(turned, u, v)

    def reordered(self, old_rows: NDArray[np.uint32], threads: int | None) -> "Ids":
        """The ids of a graph whose row i is this one's old_rows[i]."""
        ranks = self.ranks_of_rows(old_rows)
        if (ranks[:-1] < ranks[1:]).all():
            return self.rising
        return ReorderedIds(self.rising, Permutation.of(ranks, threads))

    def extremes(self) -> list[Any]:
        """The least id and the greatest. There must be one."""
        return list(self.rising.at(np.array([0, self.n - 1])).tolist())

    @abstractmethod
    def at(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The ids of some rows, in an array of the same shape."""

    @abstractmethod
    def find(self, vertex: object) -> int | None: ...

    @abstractmethod
    def find_all(self, ids: "Ids") -> NDArray[np.uint32]:
        """The row of each of some ids, which need not be sorted; NONE for one that is missing."""

    @abstractmethod
    def part(self, rows: NDArray[Any]) -> "Ids":
        """A copy of the ids of some rows, which need not be sorted."""

    def view(self, start: int, stop: int) -> "Ids":
        """The ids of some successive rows, where they lie. They must not be reordered."""
        raise NotImplementedError

    def cut(self, start: int, stop: int) -> "Ids":
        """A copy of the ids of some successive rows."""
        return self.part(np.arange(start, stop))

    def places_of(self, ids: "Ids") -> NDArray[np.uint32]:
        """How many of these ids, which are sorted, are less than each of some of the same type."""
        raise NotImplementedError

    def shared_with(self, other: "Ids") -> Iterator[tuple[NDArray[np.uint32], NDArray[np.uint32]]]:
        """Merge the two sorted lists. Yields our rows and theirs, for some shared ids at a time."""
        for start in range(0, other.n, _STEP):
            ranks = np.arange(start, min(start + _STEP, other.n), dtype=np.uint32)
            rows = self.find_all(other.rising.part(ranks))
            yield rows[rows != _NONE], other.rows_of_ranks(ranks[rows != _NONE])

    @abstractmethod
    def fault(self, full: bool) -> str | None:
        """What is wrong with ids that came from a file, or None.

        Unless `full`, it looks only for faults that would make reading them unsafe.
        """

    def at_checked(self, rows: ArrayLike) -> NDArray[Any]:
        """As `at`, for rows that a user gave."""
        array = self.checked_rows(rows)
        return self.at(array.ravel()).reshape(array.shape)

    def checked_rows(self, rows: ArrayLike) -> NDArray[np.uint32]:
        array = np.asarray(rows)
        if not array.size:
            return array.astype(np.uint32)
        if array.dtype.kind not in "iu":
            raise InputError(f"rows must be integers, not {array.dtype}")
        for row in (int(array.min()), int(array.max())):
            if not 0 <= row < self.n:
                raise InputError(f"the graph has no row {row}; it has {self.n:,} vertices")
        return array.astype(np.uint32, copy=False)

    def all(self) -> NDArray[Any]:
        return self.at(np.arange(self.n, dtype=np.uint32))

    def to_arrow(self, rows: NDArray[Any]) -> Any:
        import pyarrow as pa

        return pa.array(self.at(rows))

    def expect_by_row(self, name: str, values: Any) -> None:
        """Warn of a pandas Series whose index suggests that it is not in the order of the rows.

        On a reordered graph, even the index 0..n-1 suggests that. A column of a result's table has
        that index, and is in the order of the ids.
        """
        if hasattr(values, "iloc") and len(values) == self.n:
            parts = [slice(at, min(at + _STEP, self.n)) for at in range(0, self.n, _STEP)]

            def is_indexed_by(labels: Callable[[NDArray[Any]], NDArray[Any]]) -> bool:
                expected = (labels(np.arange(part.start, part.stop)) for part in parts)
                return all(map(np.array_equal, (values.index[part] for part in parts), expected))

            counts_rows = self.permutation is None and is_indexed_by(np.asarray)
            if not (counts_rows or is_indexed_by(self.at)):
                remedy = "use .reindex(g.ids) if it is indexed by id, or else .to_numpy()"
                message = f"{name} is read by row, and its index is ignored; {remedy}"
                warn(message)

    def row(self, vertex: object) -> int:
        row = self.find(vertex)
        if row is None:
            known = "it is empty"
            if self.n:
                first, last = self.extremes()
                known = f"its {self.n:,} ids lie between {first!r} and {last!r}"
            shown = vertex.item() if isinstance(vertex, np.generic) else vertex
            raise UnknownVertexError(f"the graph has no vertex {shown!r}; {known}")
        return row

    def rows(self, vertices: Any) -> NDArray[np.uint32]:
        """The rows of one id or of an iterable of ids, as a flat array."""
        if isinstance(vertices, str) or not np.iterable(vertices):
            vertices = [vertices]
        return np.fromiter(map(self.row, vertices), np.uint32)


class IntegerIds(Ids):
    """Integer ids. They are listed in `values`, or else they count up from `first`."""

    def __init__(self, n: int, first: int = 0, values: NDArray[Any] | None = None) -> None:
        self.n, self.first, self.values = n, first, values

    @classmethod
    def of(cls, values: NDArray[Any]) -> "IntegerIds":
        n = len(values)
        if n and (values.dtype == np.uint64 or int(values[-1]) - int(values[0]) != n - 1):
            return cls(n, values=values)
        return cls(n, int(values[0]) if n else 0)

    def at(self, rows: NDArray[Any]) -> NDArray[Any]:
        if self.values is None:
            return rows.astype(np.int64) + self.first
        return _taken(self.values, rows)

    def part(self, rows: NDArray[Any]) -> Ids:
        return IntegerIds(len(rows), values=self.at(rows))

    def view(self, start: int, stop: int) -> Ids:
        values = None if self.values is None else self.values[start:stop]
        return IntegerIds(stop - start, self.first + start, values)

    def places_of(self, ids: Ids) -> NDArray[np.uint32]:
        wanted, places = ids.all(), np.empty(ids.n, np.uint32)
        if self.values is None:
            places[:] = wanted.clip(self.first, self.first + self.n) - self.first
        else:
            read_mapped(
                self.values, _tables.find_ids, self.values, None, wanted, None, places, False
            )
        return places

    def fault(self, full: bool) -> str | None:
        if self.values is None:
            return "they exceed 2**63-1" if self.first + self.n > 2**63 else None
        return "they do not rise" if full and (self.values[1:] <= self.values[:-1]).any() else None

    def all(self) -> NDArray[Any]:
        if self.values is None:
            return super().all()
        require_intact(self.values)
        read_mapped(self.values, np.bitwise_or.reduce, self.values)  # while a failure can be caught
        return self.values

    def find(self, vertex: object) -> int | None:
        if not isinstance(vertex, int | numbers.Integral) or isinstance(vertex, bool):
            return None
        wanted = int(vertex)
        if self.values is None:
            return wanted - self.first if 0 <= wanted - self.first < self.n else None
        if not -(2**63) <= wanted < 2**64:
            return None
        given = np.array([wanted], np.int64 if wanted < 0 else np.uint64)
        return _only(self.find_all(IntegerIds(1, values=given)))

    def find_all(self, ids: Ids) -> NDArray[np.uint32]:
        rows = np.full(ids.n, _NONE, np.uint32)
        if isinstance(ids, IntegerIds) and self.n:
            given = ids.all() if ids.values is None else ids.values
            if self.values is None:
                inside = (given >= self.first) & (given <= self.first + self.n - 1)
                return np.where(inside, given.view(np.int64) - self.first, _NONE).astype(np.uint32)
            wanted = given.view(self.values.dtype)
            read_mapped(self.values, _tables.find_ids, self.values, None, wanted, None, rows)
            if wanted.dtype != given.dtype:
                rows[given.view(np.int64) < 0] = _NONE
        return rows

    def rows(self, vertices: Any) -> NDArray[np.uint32]:
        if isinstance(vertices, range) or (
            type(vertices) is list and len(vertices) > _FEW and set(map(type, vertices)) == {int}
        ):
            vertices = vertices if (array := np.array(vertices)).dtype.kind != "i" else array
        if isinstance(vertices, np.ndarray) and vertices.dtype.kind in "iu":
            flat = np.ascontiguousarray(vertices.ravel(), vertices.dtype.kind + "8")
            rows = self.find_all(IntegerIds(len(flat), values=flat))
            if rows.max(initial=0) != _NONE:
                return rows
        return super().rows(vertices)


def _taken(values: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
    places = _in_range(rows, len(values)).astype(np.int64, order="C")
    copy = np.empty(places.shape, values.dtype)
    read_mapped(values, _tables.copy_values, values, places, copy)
    return copy


def _copy(array: NDArray[Any]) -> NDArray[Any]:
    require_intact(array)
    return read_mapped(array, array.copy)


def _in_range(rows: NDArray[Any], n: int) -> NDArray[Any]:
    if rows.size and not 0 <= rows.min() <= rows.max() < n:
        raise IndexError(f"a row is outside 0..{n - 1}")
    return rows


def _only(rows: NDArray[np.uint32]) -> int | None:
    return None if rows[0] == _NONE else int(rows[0])


class StringIds(Ids):
    """UTF-8 names end to end in `text`; name i is text[offsets[i]:offsets[i + 1]]."""

    def __init__(self, offsets: NDArray[np.int64], text: NDArray[np.uint8]) -> None:
        self.n, self.offsets, self.text = len(offsets) - 1, offsets, text

    def as_arrow(self) -> Any:
        import pyarrow as pa

        return pa.Array.from_buffers(
            pa.large_string(), self.n, [None, pa.py_buffer(self.offsets), pa.py_buffer(self.text)]
        )

    def to_arrow(self, rows: NDArray[Any]) -> Any:
        return self.part(rows).as_arrow()

    def part(self, rows: NDArray[Any]) -> "StringIds":
        starts, ends = _taken(self.offsets[:-1], rows), _taken(self.offsets[1:], rows)
        offsets = np.append(0, (ends - starts).cumsum())
        text = np.empty(offsets[-1], np.uint8)
        read_mapped(self.offsets, _tables.copy_names, self.text, starts, offsets, text)
        return StringIds(offsets, text)

    def view(self, start: int, stop: int) -> "StringIds":
        return StringIds(self.offsets[start : stop + 1], self.text)

    def cut(self, start: int, stop: int) -> "StringIds":
        offsets = _copy(self.offsets[start : stop + 1])
        return StringIds(offsets - offsets[0], _copy(self.text[offsets[0] : offsets[-1]]))

    def places_of(self, ids: Ids) -> NDArray[np.uint32]:
        assert isinstance(ids, StringIds)
        places = np.empty(ids.n, np.uint32)
        arguments = (self.offsets, self.text, ids.offsets, ids.text, places, False)
        read_mapped(self.offsets, _tables.find_ids, *arguments)
        return places

    def fault(self, full: bool) -> str | None:
        if self.offsets[0] != 0 or (self.offsets[1:] < self.offsets[:-1]).any():
            return "the offsets do not rise from 0"
        if self.offsets[-1] != len(self.text):
            return "the offsets do not end where the text does"
        if not full:
            return None
        import pyarrow as pa
        import pyarrow.compute as pc

        try:
            (names := self.as_arrow()).validate(full=True)
        except pa.ArrowInvalid:
            return "a name is not UTF-8"
        return "they do not rise" if pc.any(pc.less_equal(names[1:], names[:-1])).as_py() else None

    def at(self, rows: NDArray[Any]) -> NDArray[Any]:
        names = np.empty(rows.size, object)
        listed = _in_range(rows, self.n).ravel().tolist()
        read_mapped(self.offsets, _tables.decode_names, self.offsets, self.text, listed, names)
        return names.reshape(rows.shape)

    def find(self, vertex: object) -> int | None:
        if not isinstance(vertex, str):
            return None
        text = np.frombuffer(vertex.encode(errors="surrogatepass"), np.uint8)
        return _only(self.find_all(StringIds(np.array([0, len(text)]), text)))

    def find_all(self, ids: Ids) -> NDArray[np.uint32]:
        rows = np.full(ids.n, _NONE, np.uint32)
        if isinstance(ids, StringIds):
            arguments = (self.offsets, self.text, ids.offsets, ids.text, rows)
            read_mapped(self.offsets, _tables.find_ids, *arguments)
        return rows


class ReorderedIds(Ids):
    """Sorted ids behind a permutation."""

    def __init__(self, rising: Ids, permutation: Permutation) -> None:
        self.n, self._rising, self.permutation = rising.n, rising, permutation

    @property
    def rising(self) -> Ids:
        return self._rising

    def at(self, rows: NDArray[Any]) -> NDArray[Any]:
        return self._rising.at(self.ranks_of_rows(rows))

    def to_arrow(self, rows: NDArray[Any]) -> Any:
        return self._rising.to_arrow(self.ranks_of_rows(rows))

    def find(self, vertex: object) -> int | None:
        rank = self._rising.find(vertex)
        return None if rank is None else int(self.rows_of_ranks(np.array([rank]))[0])

    def find_all(self, ids: Ids) -> NDArray[np.uint32]:
        rows = self._rising.find_all(ids)
        rows[rows != _NONE] = self.rows_of_ranks(rows[rows != _NONE])
        return rows

    def part(self, rows: NDArray[Any]) -> Ids:
        return self._rising.part(self.ranks_of_rows(rows))

    def rows(self, vertices: Any) -> NDArray[np.uint32]:
        return self.rows_of_ranks(self._rising.rows(vertices))

    def fault(self, full: bool) -> str | None:
        return self._rising.fault(full)
