"""The table of a run under one cap."""

import math
import statistics
from dataclasses import dataclass

from ..measure import Answer
from ..report import MIB, table
from .calls import Run

_ROUNDING = 1e-6  # the relative difference that the order of a sum may make

_HEADER = ["Problem", "Warm, s", "Cold, s", "Read, s", "Times read", "Slowdown", "Private MiB"]
_HEADER += ["Available MiB", "Answer"]


@dataclass(frozen=True)
class Line:
    """`warm` is None for a peer, for a verifier, and for a file that could never be warm."""

    name: str
    cold: Run
    file_bytes: int
    read_seconds: float
    available_bytes: int
    expected: Answer | None
    warm: Run | None = None

    @property
    def reads(self) -> float:
        return self.cold.bytes_read / self.file_bytes

    @property
    def slowdown(self) -> float | None:
        return self.warm and self.cold.seconds / (self.warm.seconds + self.read_seconds)

    @property
    def fault(self) -> str:
        if self.cold.failure or self.expected is None:
            return self.cold.failure
        wrong = [key for key, x in self.cold.answer.items() if not _same(x, self.expected.get(key))]
        return f"DIFFERS in {wrong[0]}" if wrong else ""

    def cells(self) -> list[str]:
        least = ">" if self.cold.failure else ""
        return [
            self.name,
            f"{self.warm.seconds:.2f}" if self.warm else "",
            f"{least}{self.cold.seconds:.2f}",
            f"{self.read_seconds:.2f}",
            f"{least}{self.reads:.2f}",
            f"{least}{self.slowdown:.2f}" if self.slowdown else "",
            f"{self.cold.private_bytes / MIB:.0f}",
            f"{self.available_bytes / MIB:.0f}",
            self.fault or ("" if self.expected is None else "same"),
        ]


def _same(found: float, expected: float | None) -> bool:
    if isinstance(found, float) and isinstance(expected, float):
        both_nan = math.isnan(found) and math.isnan(expected)
        return both_nan or math.isclose(found, expected, rel_tol=_ROUNDING)
    return found == expected


def _geometric_mean(values: list[float]) -> float:
    return statistics.geometric_mean(values) if all(values) else 0


def render(calls: list[Line], others: list[Line]) -> str:
    """The mean and the worst cover only `calls`, and are lower bounds if one did not finish."""
    rows = [line.cells() for line in calls]
    least = ">" if any(line.cold.failure for line in calls) else ""
    columns = [line.reads for line in calls], [line.slowdown for line in calls if line.slowdown]
    for name, fold in ((f"Geometric mean of {len(calls)}", _geometric_mean), ("Worst", max)):
        figures = [f"{least}{fold(column):.2f}" if column else "" for column in columns]
        rows.append([name, "", "", "", *figures, "", "", ""])
    return table(_HEADER, rows + [line.cells() for line in others])
