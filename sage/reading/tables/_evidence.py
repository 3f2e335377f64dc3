"""What a table's values say about which two of its columns are the ends of its edges."""

import functools
import itertools
import re
from collections.abc import Set
from typing import NamedTuple

from . import _headers, _values
from ._table import Table

_NEARLY_ALL = 0.9
_SOME_ROWS = 20  # Fewer may well repeat each other, or count up, by chance.
_MOST_COLUMNS = 24  # that are compared with each other
_LINKED = 0.1  # With this share of their ids in common, two columns are of one kind.
_FAR_MORE = 8  # times the vertices
_YEAR = re.compile(r"(1[89]|20)\d\d(\.0)?")


class Pair(NamedTuple):
    columns: tuple[int, int]
    rows: int
    vertices: int
    shared: int  # ids that are in both columns
    loops: int
    distinct: int  # rows

    @property
    def linkage(self) -> float:
        return self.shared / max(1, self.vertices)

    @property
    def flaw(self) -> str | None:
        if self.rows and self.loops >= _NEARLY_ALL * self.rows:
            return "nearly every row is a self-loop"
        if self.rows >= _SOME_ROWS and self.distinct <= (1 - _NEARLY_ALL) * self.rows:
            return "nearly every row is a repeat"
        return None


class Evidence:
    def __init__(self, table: Table) -> None:
        self._table, self._header = table, (table.header or [])[: table.width]
        self.kind = functools.cache(self._kind)
        self.hints = _headers.hinted_pairs(self._header)

    def _kind(self, at: int) -> str:
        is_time = at < len(self._header) and _headers.is_time(self._header[at])
        values = self._table.sample(at)
        if not is_time and at in _headers.matching(self._header, "start|end|from|to"):
            found = _values.present(values)
            is_time = len(found) >= _SOME_ROWS and all(map(_YEAR.fullmatch, found))
        return "date" if is_time else _values.kind(values)

    def could_be_ids(self, at: int) -> bool:
        return self.kind(at) in ("integer", "name")

    def pair(self, source: int, target: int) -> Pair:
        ends = zip(self._table.sample(source), self._table.sample(target), strict=False)
        rows = [row for row in ends if all(row)]
        tails, heads = {u for u, _ in rows}, {v for _, v in rows}
        counts = len(tails | heads), len(tails & heads), sum(u == v for u, v in rows), len({*rows})
        return Pair((source, target), len(rows), *counts)

    def are_measurements(self, *columns: int) -> bool:
        """Whether they hold fractions that do not recur, as an id such as 1.2 would."""
        reals = (self._table.sample(at) for at in columns if self.kind(at) == "real")
        has_fractions = any(all(x.count(".") < 2 for x in values) for values in reals)
        return has_fractions and self.pair(*columns).linkage < _LINKED

    def flaw(self, pair: Pair) -> str | None:
        """Why these are hardly the ends, if they are not."""
        if "date" in map(self.kind, pair.columns):
            return "they seem to hold times"
        are_scores = (
            sum(
                _headers.is_score(self._header[at]) for at in pair.columns if at < len(self._header)
            )
            == 2
        )
        if self.are_measurements(*pair.columns) or (
            are_scores and self.kind(pair.columns[0]) != "name"
        ):
            return "they seem to hold measurements"
        return pair.flaw

    def likely(self, excluded: Set[int | None]) -> list[Pair]:
        """The sound pairs that their names or their common ids speak for, the likeliest first."""
        places = [at for at in range(self._table.width) if at not in excluded]
        free = [at for at in places[:_MOST_COLUMNS] if self.could_be_ids(at)]
        free = [at for at in free if not self.numbers_rows(at)]
        alike = ((a, b) for a, b in itertools.combinations(free, 2) if self.kind(a) == self.kind(b))
        linked = [pair for each in alike if (pair := self.pair(*each)).linkage >= _LINKED]
        linked.sort(key=lambda pair: -pair.shared * pair.linkage)
        hinted = (self.pair(*each) for each in self.hints if not excluded & {*each})
        return [pair for pair in dict.fromkeys([*hinted, *linked]) if not self.flaw(pair)]

    def stand_ins(self, chosen: Pair) -> list[Pair]:
        """Other pairs, for ends that are years or a source that may say where a record is from."""
        (source, target), places = chosen.columns, range(min(self._table.width, _MOST_COLUMNS))
        others = [at for at in places if at not in chosen.columns and self.could_be_ids(at)]
        if self.kind(source) == self.kind(target) == "date":
            return [self.pair(*others[:2])] if len(others) > 1 else []
        return [pair for at in others if self._replaces(pair := self.pair(at, target), chosen)]

    def _replaces(self, rival: Pair, chosen: Pair) -> bool:
        (other, end), (source, target) = rival.columns, chosen.columns
        if (
            chosen.shared
            or not other < end == target
            or {self.kind(other), self.kind(source)} != {"name"}
        ):
            return False
        few, many = (len({*self._table.sample(at)}) for at in (source, other))
        return _FAR_MORE * few <= many < chosen.rows and (
            target < source or rival.linkage >= _LINKED
        )

    def numbers_rows(self, at: int) -> bool:
        values = self._table.sample(at)
        return len(values) >= _SOME_ROWS and _values.counts_rows(values)

    def objection(self, chosen: Pair, rival: Pair, is_surely_named: bool) -> str | None:
        """Why another pair is likelier than the one that was chosen, if it is."""
        if {*rival.columns} == {*chosen.columns}:
            return None
        if (flaw := self.flaw(chosen)) and (not chosen.flaw or rival.vertices >= chosen.vertices):
            return flaw
        if rival.vertices >= _FAR_MORE * chosen.vertices:
            return "they give far fewer vertices"
        if self._replaces(rival, chosen):
            return "the first has few values"
        if not is_surely_named and rival.linkage >= 0.5 and self.numbers_rows(chosen.columns[0]):
            return "the first numbers the rows"
        is_named = rival.columns in self.hints and not chosen.shared
        is_closer = rival.linkage >= 3 * max(_LINKED, chosen.linkage) and rival.vertices > 3
        is_less_linked = (is_named or is_closer) and not is_surely_named
        return "they have few ids in common" if is_less_linked else None
