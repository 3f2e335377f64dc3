"""What became of the rows that a graph was built from."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._errors import FormatError, InputWarning

SHOWN = 5  # This many edges, and this many bad rows, are kept as examples.


class BadRow(NamedTuple):
    """A row of a source that was skipped because it could not be read.

    Attributes
    ----------
    source : str
        The name of the file, or a description of the table in memory.
    line : int
        The number of the line, from 1. In a data frame or a binary table, it is that of the row.
    reason : str
        What is wrong with the row.
    """

    source: str
    line: int
    reason: str


class _Counts(NamedTuple):
    edges_read: int
    self_loops: int
    duplicates: int


class Report(_Counts):
    """What became of the edges that a graph was built from. It is the ``report`` of a graph.

    The edges that were read are the graph's edges, plus the self-loops, plus the repeats. A report
    is a named tuple of those three counts, and a ``.sgr`` file keeps only them. The other
    attributes are set only on a graph that has just been read or converted.

    Attributes
    ----------
    edges_read : int
        The number of edges in the input, including self-loops and repeats but not bad rows.
    self_loops : int
        The number of edges from a vertex to itself, all of which were dropped.
    duplicates : int
        The number of edges that repeated another, and were merged with it.
    plan : Plan or None
        How the source was read.
    bad_rows : int
        The number of rows that were left out because of ``bad_rows="skip"``.
    first_bad_rows : tuple of BadRow
        The first five of those rows. Each is a named tuple of the ``source``, the ``line`` and the
        ``reason``.
    added, removed, not_found : int
        After `sage.update`, the number of edges that are new, of those that were taken out, and of
        those that were to be taken out but were not there. Each edge is counted once.
    """

    plan: Any = None
    bad_rows: int = 0
    first_bad_rows: tuple[BadRow, ...] = ()
    added: int = 0
    removed: int = 0
    not_found: int = 0


@dataclass(eq=False)
class Ledger:
    """Collects the plan, the warnings and the bad rows of one reading, across all its shards."""

    skips: bool = False
    on_plan: Callable[[Any], object] | None = None
    plan: Any = None
    bad_rows: int = 0
    first_bad_rows: list[BadRow] = field(default_factory=list)
    suspects: set[str] = field(default_factory=set)  # names that may stand for a missing value
    doubts_forms: bool = False  # whether to warn of one name in two Unicode forms
    _said: set[str] = field(default_factory=set)

    def warn(self, message: str, topic: str | None = None) -> None:
        """Warn only once for each topic, since a thousand shards would raise the same doubt."""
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
