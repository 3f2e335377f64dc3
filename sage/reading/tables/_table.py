"""A table, as every file and frame presents itself to the planner."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..._errors import InputError
from ...storage._contents import Batch
from .._plan import Dialect, Plan

SAMPLE = 2000  # rows, from which the plan is made


class Part(NamedTuple):
    """Some consecutive rows."""

    column: Callable[[int], Any]  # an Arrow array, in which a missing value is null
    line: Callable[[int], int]  # of a row; this may be slow
    broken: int = 0  # the records between them that are not rows of this table
    describe_broken: Callable[[], Iterable[tuple[int, str]]] = tuple  # each one's line and fault


@dataclass
class Table:
    name: str
    format: str
    header: list[str] | None
    width: int
    sample: Callable[[int], list[str]]  # a column's first values, as text; "" where missing
    parts: Callable[[Plan], Iterable[Part | Batch]]  # a Batch has been checked already
    names: Callable[[int], str]  # how a column's text is to be read, as in an EdgeStream
    directed: bool = False  # whether the table itself says that it is directed
    dialect: Dialect | None = None
    is_text: bool = False  # so that a word such as NULL may stand for a missing value
    is_numeric: bool = False  # it has no header, blanks divide it, and it starts with integers
    is_fixed: bool = False  # its format says that the columns are source, target, weight
    unit: str = "row"
    first_line: int | None = None  # of the header, or else of the first row
    partition: Mapping[str, str | None] = field(default_factory=dict)  # from a Hive path
    index_levels: int = 0  # The last columns may be a frame's index, which is seldom meant.

    def title(self, column: int) -> str:
        named = self.header is not None and column < len(self.header) and self.header[column]
        return repr(named) if named else str(column)

    def places(self, wanted: str | int) -> list[int]:
        """The columns that a name or a number may stand for."""
        header = (self.header or [])[: self.width]
        folds = (str, lambda name: name.strip().casefold(), lambda name: name.partition(":")[0])
        for fold in folds if isinstance(wanted, str) else ():
            text = fold(str(wanted))
            if places := [i for i, name in enumerate(header) if text and fold(name) == text]:
                return places
        is_place = re.fullmatch(r"[0-9]{1,9}", str(wanted)) and int(wanted) < self.width
        return [int(wanted)] if is_place else []

    def lacks(self, wanted: object) -> InputError:
        known = ", ".join(self.header or ()) or f"numbered 0 to {self.width - 1}"
        return InputError(f"there is no column {wanted!r}; the columns are {known[:200]}")

    def choice(self, *columns: int | None) -> str:
        """The option that chooses these columns."""
        given: list[Any] = [at for at in columns if at is not None]
        names = [self.header[at] for at in given if at < len(self.header or ()) and self.header]
        is_plain = all(
            re.fullmatch(r"[^\W\d][\w.-]*", x) and len(self.places(x)) == 1 for x in names
        )
        given = names if is_plain and len(names) == len(given) else given
        return f"columns={tuple(given)} (--columns {','.join(map(str, given))})"
