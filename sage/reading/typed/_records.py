"""JSON's records, each an object or an array, as the rows of a table."""

import functools
import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._errors import FormatError
from .._options import Options
from .._plan import Plan
from ..tables import _headers
from ..tables._table import Part, Table

DEEPEST = 100  # levels of nesting, well short of what would exhaust Python's stack
_STEP = 1 << 15  # records that are held as Python objects at one time
_MOST_KEYS = 10_000  # If there are more keys, they are data and not the names of columns.
_STRING = re.compile(r'"(?>[^"\\]++|\\.?)*+"?')
_KINDS = {dict: "an object", list: "an array", bool: "true or false"}


class Unreadable(NamedTuple):
    reason: str


Record = tuple[int, Any]  # its number, and a JSON value or an Unreadable
TOO_DEEP = f"it is nested more deeply than the limit of {DEEPEST} levels"


def is_too_deep(text: str) -> bool:
    if text.count("[") + text.count("{") <= DEEPEST:
        return False
    marks = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    return bool(np.where(np.isin(marks, list(b"[{")), 1, -1).cumsum().max(initial=0) > DEEPEST)


def parse(raw: bytes) -> Any:
    try:
        text = raw.decode()
        return Unreadable(TOO_DEEP) if is_too_deep(text) else json.loads(text)
    except ValueError as error:
        return Unreadable(f"it is not JSON ({getattr(error, 'msg', error)})")


def _text(value: Any) -> str | None:
    """A value as text, with every digit, so that a column can mix names and numbers of any size."""
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return str(int(value))
    return None if value is None or value != value else str(value)


class Records:
    """The columns that the first records have: the keys of objects, or the positions in arrays."""

    def __init__(self, name: str, first: Sequence[Record], asked: Iterable[str] = ()) -> None:
        """`asked` are keys that may first appear in a later record."""
        rows = [row for _, row in first if isinstance(row, dict | list)]
        if first and not rows:
            reason = getattr(first[0][1], "reason", "it is neither an object nor an array")
            raise FormatError(f"{name}, record {first[0][0]}: {reason}")
        self.name, self.are_objects = name, 2 * sum(type(row) is dict for row in rows) > len(rows)
        self._first = rows = [row for row in rows if isinstance(row, dict) == self.are_objects]
        self.keys: list[Any]
        if self.are_objects:
            self.keys = list(dict.fromkeys(key for row in rows for key in row))
            known = {key.strip().casefold() for key in self.keys}
            self.keys += [key for key in asked if key.strip().casefold() not in known]
        else:
            widths = sorted(map(len, rows)) or [2]
            self.keys = list(range(widths[len(widths) // 2]))
        if len(self.keys) > _MOST_KEYS:
            raise FormatError(f"{name} has more columns than the limit of {_MOST_KEYS:,}")

    def values(self, at: int) -> list[Any]:
        """A column of the first records."""
        if self.are_objects:
            return [row.get(self.keys[at]) for row in self._first if isinstance(row, dict)]
        return [row[at] for row in self._first if len(row) == len(self.keys)]

    def used(self, plan: Plan) -> list[int]:
        assert plan.columns is not None
        return sorted({at for at in plan.columns if at is not None})

    def table(self, format: str, unit: str, parts: Callable[[Plan], Iterable[Part]]) -> Table:
        def names(at: int) -> str:
            are_names = [isinstance(each, str) for each in self.values(at) if each is not None]
            return "string" if 2 * sum(are_names) > len(are_names) else "auto"

        sample = functools.cache(lambda at: [_text(value) or "" for value in self.values(at)])
        header = [key.encode(errors="replace").decode() for key in self.keys if self.are_objects]
        width = len(self.keys)
        return Table(self.name, format, header or None, width, sample, parts, names, unit=unit)

    def part(self, records: Iterable[Record], plan: Plan) -> Part:
        import pyarrow as pa

        used, numbers, rows, broken = self.used(plan), [], [], []
        keys = [self.keys[at] for at in used]
        for number, record in records:
            if isinstance(cells := self._cells(record, keys), Unreadable):
                broken.append((number, cells.reason))
            else:
                numbers.append(number)
                rows.append(cells)

        def column(at: int) -> Any:
            place = used.index(at)
            return pa.array([row[place] for row in rows], pa.large_string())

        return Part(column, numbers.__getitem__, len(broken), lambda: broken)

    def later_parts(self, rest: Iterator[Record], plan: Plan, options: Options) -> Iterator[Part]:
        """The parts of records that may have keys which the first records lack."""
        while some := list(itertools.islice(rest, _STEP)):
            keys = (key for _, record in some if isinstance(record, dict) for key in record)
            self.note_late_keys(keys, plan, options)
            yield self.part(some, plan)

    def _cells(self, record: Any, keys: list[Any]) -> list[str | None] | Unreadable:
        if isinstance(record, Unreadable):
            return record
        if self.are_objects and not isinstance(record, dict):
            return Unreadable("it is not an object, as the others are")
        if not self.are_objects and not (type(record) is list and len(record) == len(self.keys)):
            return Unreadable(f"it is not an array of {len(self.keys)} values, as the others are")
        values = list(map(record.get if self.are_objects else record.__getitem__, keys))
        for key, value in zip(keys, values, strict=True):
            if type(value) in _KINDS:
                return Unreadable(f"the column {key!r} holds {_KINDS[type(value)]}")
            if type(value) is str and not value.isascii() and re.search("[\ud800-\udfff]", value):
                return Unreadable(f"the column {key!r} holds half of a surrogate pair")
        return list(map(_text, values))

    def note_late_keys(self, keys: Iterable[str], plan: Plan, options: Options) -> None:
        """Warn of a weight that the first records lack, since it is not read."""
        if plan.weighted or options.weighted is not None or options.columns is not None:
            return
        late = sorted(set(keys).difference(self.keys))
        if found := _headers.weights(late):
            options.ledger.warn(
                f"{self.name}: the key {late[found[0]]!r} is not in the first records, so the "
                "graph is unweighted; name it in columns= (--columns), or pass weighted=False",
                "late weight",
            )


def asked_keys(options: Options) -> list[str]:
    return [each for each in options.columns or () if isinstance(each, str)]
