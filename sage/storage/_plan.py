"""How a source is read, and what became of its rows."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._errors import FormatError, InputWarning

SHOWN = 5  # so many edges, and bad rows, are kept as examples


class Dialect(NamedTuple):
    """How a table is written as text."""

    delimiter: str  # a space stands for any run of spaces and tabs
    quoting: bool = True
    backslashes: bool = False  # a quote within quotes is written \" and not ""
    comments: str = "spaced"  # which lines that start with # or % are such: "all", or "none"
    trim: bool = True
    decimal: str = "."
    encoding: str = "utf-8"
    skip: int = 0  # the lines before the first row
    attributes: bool = False  # each line ends with a dict, as NetworkX writes it


class Columns(NamedTuple):
    """The number, from 0, of the column that has each role."""

    source: int
    target: int
    weight: int | None = None
    direction: int | None = None  # it says of each edge whether it is directed


@dataclass(frozen=True)
class Plan:
    """How Sage reads a source, as it decided from a sample. Print it to see all of it.

    Attributes
    ----------
    format : str
        As `format=` names it.
    directed : bool or None
        None if that depends on whether every arc turns out to have its reverse.
    weighted : bool
    ids : {"integer", "string"}
    sides : pair of str, or None
        The kinds of vertex at the two ends, if the source or `bipartite=True` names them.
    header : tuple of str, or None
    columns : (source, target, weight, direction), or None
        For a table, the number of the column that has each role.
    dialect : (delimiter, quoting, decimal, encoding and more), or None
        For a table that is text.
    first_edges : tuple
        A few of the source's first edges, each as (u, v) or (u, v, weight).
    """

    format: str
    directed: bool | None = False
    weighted: bool = False
    ids: str = "integer"
    sides: tuple[str, str] | None = None
    header: tuple[str, ...] | None = None
    columns: Columns | None = None
    dialect: Dialect | None = None
    first_edges: tuple[tuple[Any, ...], ...] = ()

    def __str__(self) -> str:
        lines = [f"{key}: {value}" for key, value in self._facts().items()]
        return "\n".join([*lines, "first edges:", *(f"  {edge}" for edge in self.first_edges)])

    def _facts(self) -> dict[str, str]:
        facts = {"format": self.format}
        if (dialect := self.dialect) is not None:
            marks = {" ": "blanks", "\t": "tab"}
            facts["delimiter"] = marks.get(dialect.delimiter, repr(dialect.delimiter))
            facts["quoting"] = "on" if dialect.quoting else "off"
            facts["encoding"] = dialect.encoding
            facts["first row"] = f"line {dialect.skip + 1}"
            if self.weighted:
                facts["decimal point"] = repr(dialect.decimal)
        if self.columns is not None:
            header = self.header or ()
            facts["header"] = ", ".join(header)[:200] if header else "none"
            for role, at in self.columns._asdict().items():
                if at is not None:
                    name = f", {header[at]!r}" if at < len(header) else ""
                    facts[role] = f"column {at}{name}"
        facts["ids"] = f"{self.ids}s"
        if self.sides is not None and self.sides[0] != self.sides[1]:
            facts["sides"] = " and ".join(self.sides)
        kinds = {True: "directed", False: "undirected", None: "directed, unless all arcs pair up"}
        facts["graph"] = kinds[self.directed] + (", weighted" if self.weighted else ", unweighted")
        return facts


class BadRow(NamedTuple):
    source: str
    line: int  # from 1; in a frame or a binary table, the row
    reason: str


class _Counts(NamedTuple):
    edges_read: int
    self_loops: int
    duplicates: int


class Report(_Counts):
    """What became of the input's edges: read = kept + self_loops + duplicates.

    A .sgr file keeps just those three counts. The graph that a read or a conversion returns also
    has the `plan`, the number of `bad_rows` that were skipped, and the `first_bad_rows`.
    """

    plan: Plan | None = None
    bad_rows: int = 0
    first_bad_rows: tuple[BadRow, ...] = ()


@dataclass(eq=False)
class Ledger:
    """What one reading of a source has found, across all of its shards."""

    skips: bool = False
    on_plan: Callable[[Plan], object] | None = None
    plan: Plan | None = None
    bad_rows: int = 0
    first_bad_rows: list[BadRow] = field(default_factory=list)
    suspects: set[str] = field(default_factory=set)  # names that may stand for a missing value
    _said: set[str] = field(default_factory=set)

    def warn(self, message: str, topic: str | None = None) -> None:
        """Once for each topic, since a thousand shards would raise the same doubt."""
        if (topic or message) not in self._said:
            self._said.add(topic or message)
            warnings.warn(message, InputWarning, stacklevel=2)

    @property
    def examples_wanted(self) -> int:
        return SHOWN - len(self.first_bad_rows)

    def reject(self, source: str, line: int, reason: str, unit: str = "line") -> None:
        if not self.skips:
            raise FormatError(
                f"{source}, {unit} {line}: {reason}; "
                "bad_rows='skip' (--bad-rows skip) leaves such rows out"
            )
        self.bad_rows += 1
        if self.examples_wanted:
            self.first_bad_rows.append(BadRow(source, line, reason))

    def report(self, counts: Report) -> Report:
        report = Report(*counts)
        report.plan, report.bad_rows = self.plan, self.bad_rows
        report.first_bad_rows = tuple(self.first_bad_rows)
        if self.bad_rows > report.edges_read:
            source, line, reason = self.first_bad_rows[0]
            self.warn(
                f"most rows were skipped, so the source may be misread; "
                f"the first is {source}, line {line}: {reason}"
            )
        return report
