"""Following a plan: from a table's rows to batches of edges, with each bad row accounted for."""

import heapq
import itertools
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..._errors import FormatError, InputError
from ...storage._contents import Batch
from ...storage.ids._numerals import integer_of
from .._options import Options
from .._plan import Plan
from . import _cells
from ._planner import DIRECTIONS
from ._table import Part, Table

_SAFE_DIGITS = 18  # Any integer of this many digits fits 64 bits.

# Which rows have a fault, and what to say of one of them.
Fault = tuple[NDArray[np.bool_], Callable[[int], str]]


class Rows:
    """One part of a table. Checking a column marks the rows in which its value is bad."""

    def __init__(self, table: Table, part: Part, plan: Plan, options: Options) -> None:
        self._table, self._part, self._plan, self._options = table, part, plan, options
        self._faults: list[Fault] = []

    @contextmanager
    def _about(self, at: int) -> Iterator[None]:
        try:
            yield
        except (InputError, pa.ArrowException, UnicodeError) as error:
            if isinstance(error, MemoryError):
                raise
            raise FormatError(
                f"{self._table.name}: the column {self._table.title(at)} cannot be read: {error}"
            ) from None

    def check_ids(self, at: int) -> Any:
        table, options = self._table, self._options
        with self._about(at):
            column = self._part.column(at)
            is_text = _cells.is_text(column.type)
            gaps = _cells.is_missing(column) if column.null_count or not is_text else None
            if is_text and not table.is_text and (words := options.missing_words(False)):
                gaps = pc.or_(column.is_null(), pc.is_in(column, pa.array(words, column.type)))
        if gaps is not None and pc.any(gaps).as_py():
            lack = (
                f"the column {table.title(at)} has missing values, so an edge lacks one of its ends"
            )
            self._faults.append((np.asarray(gaps), lambda _: lack))
        is_strict = table.is_numeric or options.ledger.skips or options.ids == "integer"
        if is_text and is_strict and self._plan.ids == "integer":
            self._check_integers(column)
        return column

    def _check_integers(self, column: Any) -> None:
        usual = pc.match_substring_regex(column, rf"^-?\d{{1,{_SAFE_DIGITS}}}$").fill_null(True)
        bad = ~np.asarray(usual)
        values = [integer_of(each.decode("latin-1")) for each in _raw(column.filter(bad))]
        bad[bad] = [value is None or not -(2**63) <= value < 2**64 for value in values]

        def reason(row: int) -> str:
            text = _cells.shown(column, row)
            fault = (
                "does not fit 64 bits"
                if re.fullmatch(r"[+-]?\d+(\.{3})?", text)
                else "is not an integer"
            )
            return f"the vertex id {text!r} {fault}; ids='string' (--ids string) reads names"

        self._faults.append((bad, reason))

    def check_weights(self, at: int) -> NDArray[np.float64]:
        with self._about(at):
            column = self._part.column(at)
            point = "." if self._plan.dialect is None else self._plan.dialect.decimal
            weights = _cells.weights(column, point)
        title = self._table.title(at)
        self._faults.append((~np.isfinite(weights), lambda row: _bad_weight(column, row, title)))
        return weights

    def check_directions(self, at: int) -> NDArray[np.bool_]:
        """Which rows say that they are undirected."""
        with self._about(at):
            words = pc.ascii_lower(self._part.column(at).cast(pa.large_string()))
        is_guess = not self._plan.directed and self._options.directed is None
        if is_guess and pc.any(pc.equal(words, "directed")).as_py():
            self._options.ledger.warn(
                f"{self._table.name}: its first edges are undirected, so all are read so, "
                "though later ones are directed; choose with directed= (--directed)"
            )
        undirected = [word for word, directed in DIRECTIONS.items() if not directed]
        return np.asarray(pc.is_in(words, pa.array(undirected, pa.large_string())))

    def settle(self) -> NDArray[np.bool_] | None:
        """Refuse or count the bad rows, and return which are kept, or None if all are."""
        faults, part, ledger = (
            [f for f in self._faults if f[0].any()],
            self._part,
            self._options.ledger,
        )
        if not (faults or part.broken):
            return None
        bad = np.any([flags for flags, _ in faults], axis=0)
        rows = np.flatnonzero(bad).tolist()
        described = (
            (part.line(row), next(reason(row) for flags, reason in faults if flags[row]))
            for row in rows
        )
        total = ledger.bad_rows + len(rows) + part.broken
        if ledger.examples_wanted:
            in_order = heapq.merge(described, part.describe_broken())
            for line, reason in itertools.islice(in_order, ledger.examples_wanted):
                ledger.reject(self._table.name, line, reason, self._table.unit)
        ledger.bad_rows = total
        return ~bad if rows else None

    def ids(self, at: int, column: Any, kept: NDArray[np.bool_] | None) -> Any:
        with self._about(at):
            found = _cells.ids(column if kept is None else column.filter(kept))
            as_text = self._plan.ids == "string" and isinstance(found, np.ndarray)
            return pa.array(found).cast(pa.large_string()) if as_text else found


def _raw(column: Any) -> list[bytes]:
    return list(column.cast(pa.large_binary()).to_pylist())


def _bad_weight(column: Any, row: int, title: str) -> str:
    text = _cells.shown(column, row)
    remedy = "columns= (--columns) chooses another column; weighted=False (--unweighted) reads none"
    if not text and not _cells.is_text(column.type):
        return f"the column {title} has missing values; {remedy}"
    if re.fullmatch(r"[+-]?\d+", text) and math.isfinite(float(text)):
        return f"the weight {text!r} is not exact in float64; {remedy}"
    if re.fullmatch(r"-?\d*[.,][\d.,]*\d", text):
        remedy = "set decimal= (--decimal)"
    return f"the weight {text!r} is not a finite number; {remedy}"


def edges(table: Table, part: Part, plan: Plan, options: Options) -> Iterator[Batch]:
    columns = plan.columns
    assert columns is not None
    rows = Rows(table, part, plan, options)
    tails, heads = rows.check_ids(columns.source), rows.check_ids(columns.target)
    weights = None if columns.weight is None else rows.check_weights(columns.weight)
    paired = None if columns.direction is None else rows.check_directions(columns.direction)
    kept = rows.settle()
    u, v = rows.ids(columns.source, tails, kept), rows.ids(columns.target, heads, kept)
    w = weights if weights is None or kept is None else weights[kept]
    yield Batch(u, v, w)
    if paired is not None and plan.directed:
        at = np.flatnonzero(paired if kept is None else paired[kept])
        yield Batch(v.take(at), u.take(at), None if w is None else w[at])
