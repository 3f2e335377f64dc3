"""A table, as every file and frame presents itself to the planner."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..storage._contents import Batch
from ..storage._plan import Dialect, Plan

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

    def title(self, column: int) -> str:
        named = self.header is not None and column < len(self.header) and self.header[column]
        return repr(named) if named else str(column)
