"""Telling a text table's header, and any title above it, from its first rows."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ..._errors import FormatError
from .._options import USUAL_MISSING, Options
from .._plan import Plan
from ..tables import _headers, _values
from ..tables._values import NUMBER
from ._dialect import BLANKS, PREAMBLE

_SETTLE = "say which with header=True or False (--header, --no-header)"
_NO_WORDS = {"", "inf", "-inf", *USUAL_MISSING}  # what may stand among numbers
_SOME_ROWS = 4  # With fewer, any order may be chance.


@dataclass
class Finder:
    """Finds the header among the first rows of a table.

    `of_edges` and `of_vertices` return the last line that is a title or the header, or -1 if there
    is none. With it they return the header's fields, or None.
    """

    name: str
    rows: dict[int, list[str]]  # by line
    delimiter: str
    options: Options
    quoted: set[int]  # the lines that start with a quote
    is_spaced: bool  # Spaces divide the columns, so it was hardly written from a data frame.

    def __post_init__(self) -> None:
        self.order = list(self.rows)
        self.width = max(Counter(map(len, self.rows.values())).most_common(1), default=(0, 0))[0]
        if len(self.order) == 2:
            self.width = len(self.rows[self.order[1]])

    def of_edges(self, first: Plan | None) -> tuple[int, list[str] | None]:
        """Find the header of a table of edges.

        For a later shard, `first` is the first one's plan.
        """
        if self.options.header is False or not self.order:
            return -1, None
        wanted = {each.casefold() for each in self.options.columns or () if isinstance(each, str)}
        known = {each.casefold() for each in first.header or ()} if first else set()
        for at in self.order[:PREAMBLE]:
            folded = {field.casefold() for field in self.rows[at]}
            if folded - {""} == known - {""} or (
                wanted <= folded if wanted else self._names_ends(at)
            ):
                return at, self.rows[at]
        at = self._last_of_words()
        fields = self.rows.get(at, [])
        if sum(map(bool, fields)) > 1 and (len(fields) == self.width or self.lacks_row_names(at)):
            return at, fields
        top = next(i for i in self.order if i > at)
        if first is not None and len(self.rows[top]) == len(first.header or self.rows[top]):
            return at, None
        if self.options.header or wanted or self._has_index_header(top):
            return top, self.rows[top]
        self._doubt_first_row(top)
        return at, None

    def of_vertices(self, edges: Plan) -> tuple[int, list[str] | None]:
        if not self.order:
            return -1, None
        top = self.order[0]
        fields, ends = self.rows[top], {str(end) for edge in edges.first_edges for end in edge[:2]}
        if self._has_index_header(top) or (
            not any(map(NUMBER.fullmatch, fields))
            and (_headers.id_column(fields) is not None or self._last_of_words() == top)
        ):
            return top, fields
        if edges.header is None or any(map(NUMBER.fullmatch, fields)) or fields[0] in ends:
            return -1, None
        self.options.ledger.warn(
            f"{self.name}: line {top + 1} is taken for a header, since the edges have one; "
            "a first column that is named id leaves no doubt"
        )
        return top, fields

    def _below(self, at: int) -> list[list[str]]:
        return [self.rows[i] for i in self.order if i > at and len(self.rows[i]) == self.width]

    def _column(self, at: int, column: int) -> list[str]:
        return [row[column] for row in self._below(at) if column < len(row)]

    def _names_ends(self, at: int) -> bool:
        """Whether a line is a header that names the source and the target.

        A vertex may be called u, node1 or source, so the other rows are consulted too.
        """
        fields = self.rows[at]
        usual, ends = _headers.usual_ends(fields), _headers.ends(fields)
        if ends is None and all(map(_headers.space, fields[:2])):
            return len(fields) > 1
        if ends is None:
            return False
        names = [fields[end] for end in ends]
        is_weak = len(names[0]) == 1 or bool(re.search(r"\d|^\w+[ _]?[aA]$", names[0]))
        others = [row for i, row in self.rows.items() if i != at and row != fields]
        values = [row[end] for row in others for end in ends if end < len(row)]
        recurs = bool(set(names) & set(values))
        is_alike = is_weak and any(
            _pattern(value) == _pattern(names[0]) != names[0] for value in values
        )
        fits_above = any(
            len(self.rows[i]) == len(fields) and all(self.rows[i]) for i in self.order if i < at
        )
        if len(names[0]) == 1 and any(re.search(r"\d", field) for field in fields):
            return False
        if any(map(NUMBER.fullmatch, fields)) and (is_weak or recurs or fits_above or not usual):
            return False
        if (fits_above and (is_weak or recurs or not usual)) or (recurs and not usual):
            return False
        if (recurs or is_alike) and self.options.header is None and self._last_of_words() < at:
            self._warn(at, "a header", "an edge")
        return True

    def _last_of_words(self) -> int:
        """The last of the leading lines that have words above columns of numbers, or one cell."""
        body = [self.rows[i] for i in self.order[len(self.order) // 2 :]]
        body = [row for row in body if len(row) == self.width]
        columns = (_values.present([row[c] for row in body]) for c in range(self.width))
        numeric = [
            c for c, cells in enumerate(columns) if cells and all(map(NUMBER.fullmatch, cells))
        ]
        at = -1
        for i in self.order[:PREAMBLE]:
            fields = self.rows[i]
            above = [fields[c] if c < len(fields) else None for c in numeric]
            has_words = not set(above) <= _NO_WORDS and not any(
                NUMBER.fullmatch(x or "") for x in above
            )
            lone = self.delimiter != BLANKS and sum(map(bool, fields)) == 1 < self.width
            if NUMBER.fullmatch(fields[0]) or not (has_words or lone) or i == self.order[-1]:
                break
            if lone and self._has_index_header(i):
                break
            at = i
        return at

    def _has_index_header(self, at: int) -> bool:
        """Whether a line has made-up names, or is what pandas and R write above row numbers."""
        first, *names = fields = self.rows[at]
        if not first and names and all(names):
            index = self._column(at, 0)
            is_index = all(index) and len(set(index)) == len(index)
            return _headers.are_automatic(names) or (
                is_index and (names == ["0"] or not any(map(NUMBER.fullmatch, names)))
            )
        alike = any(_pattern(value) == _pattern(first) for value in self._column(at, 0))
        return _headers.are_automatic(fields) and first != "0" and not alike

    def lacks_row_names(self, at: int) -> bool:
        """Whether the rows start with a name that the header has no word for, as R writes them."""
        header = self.rows[at]
        if len(header) != self.width - 1 or not any(self._column(at, len(header))):
            return False
        index = self._column(at, 0)
        if len(set(index)) < len(index):
            return False
        source, target = _headers.ends(header) or (0, 1)
        kinds = [
            _values.kind(self._column(at, c)) for c in (source, target, source + 1, target + 1)
        ]
        are_quoted = {at, *(i for i in self.order if i > at)} <= self.quoted
        fit_if_shifted = kinds[2] == kinds[3]
        if are_quoted:
            return fit_if_shifted or _values.counts_rows(index)
        return fit_if_shifted and kinds[0] != kinds[1]

    def _doubt_first_row(self, top: int) -> None:
        fields, below = self.rows[top], self._below(top)
        values = [field for row in below for field in row[:2]]
        if _headers.are_automatic(fields) and fields[0] == "0":
            if self._may_number_columns(fields, below, values):
                self._warn(top, "an edge", "the header that pandas gives to unnamed columns")
            return
        if len(fields) < 2 or any(map(NUMBER.fullmatch, fields)) or set(fields[:2]) & set(values):
            return
        if _headers.alike(fields) is None and all(_is_like(field, values) for field in fields[:2]):
            return
        if self.delimiter != BLANKS:
            shown = ", ".join(fields)[:60]
            raise FormatError(
                f"{self.name}, line {top + 1}: {shown!r} may be a header or an edge; {_SETTLE}"
            )
        if below or _headers.alike(fields):
            self._warn(top, "an edge", "a header")

    def _may_number_columns(
        self, fields: list[str], below: list[list[str]], values: list[str]
    ) -> bool:
        """Whether a first line such as 0,1 may be the column numbers that pandas writes.

        It is also the usual first edge of a list that is sorted, or that numbers its vertices as
        they appear.
        """
        if _values.kind(values) == "name":
            return True
        if self.is_spaced or not all(value.isdecimal() and len(value) < 20 for value in values):
            return False
        ids = list(map(int, values))
        is_sorted = any(ids[end::2] == sorted(ids[end::2]) for end in (0, 1))
        recurs = fields[:2] in (row[:2] for row in below)
        if (recurs and not is_sorted) or min(ids, default=0) > len(fields):
            return True
        tops = list(itertools.accumulate([1, *ids], max))
        grows = all(b <= a + 1 for a, b in itertools.pairwise(tops))
        return len(below) >= _SOME_ROWS and not (is_sorted or grows)

    def _warn(self, at: int, taken: str, other: str) -> None:
        shown = ", ".join(self.rows[at])[:60]
        self.options.ledger.warn(
            f"{self.name}, line {at + 1}: {shown!r} is read as {taken}, and may be {other}; "
            + _SETTLE,
            "header",
        )


def _pattern(text: str) -> str:
    return re.sub(r"\d+", "9", text)


def _is_like(field: str, values: Sequence[str]) -> bool:
    """Whether a field is a code, an address or a link of the same kind as the values."""
    if not values or not re.search(r"[\d/@]", field):
        return False
    marks = set(re.findall(r"[/@]", field))
    if marks or len(field) > 16:
        return any(marks <= set(value) and re.search(r"[\d/@]", value) for value in values)
    return _pattern(field) in map(_pattern, values) or {len(field)} == set(map(len, values))
