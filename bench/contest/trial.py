"""What the contest asks of an engine, and what it gets back."""

import statistics
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from ..graphs import Workload
from ..measure import Answer, Flags, Settings

_FROM_A_SOURCE = (
    "bfs",
    "weighted-bfs",
    "bellman-ford",
    "shortest-paths",
    "widest-path",
    "betweenness",
)
_SOURCE_MARK = " from "


class Variant(NamedTuple):
    """One of the ways in which an engine solves a problem. A library has only one."""

    program: str = ""
    flags: Flags = ()

    def __str__(self) -> str:
        return " ".join(map(str, (self.program, *self.flags)))


@dataclass(frozen=True)
class Trial:
    """Some rounds of one problem. A round's time is the least of its calls."""

    problem: str
    settings: Settings
    sources: tuple[int, ...]  # There is one for each round, even if the problem needs none.
    calls: int  # in each round
    patience: float  # The first call may be stopped once it has taken this many seconds.
    checked: bool = True  # whether the answer is wanted, if finding it costs time

    @property
    def has_source(self) -> bool:
        return self.problem in _FROM_A_SOURCE

    def keyed(self, answer: Answer, source: int) -> Answer:
        """An answer whose figures are compared only with those from the same source."""
        suffix = f"{_SOURCE_MARK}{source}" if self.has_source else ""
        return {name + suffix: float(value) for name, value in answer.items()}


def figure_name(key: str) -> str:
    """The name that a figure had before `Trial.keyed`."""
    return key.partition(_SOURCE_MARK)[0]


@dataclass
class Timing:
    """If it has no rounds, the first call was stopped after `bound` seconds."""

    rounds: list[float] = field(default_factory=list)
    answer: Answer = field(default_factory=dict)
    resident_bytes: int = 0  # the process's peak, with its graph
    private_bytes: int = 0  # what a call added to that, if it is known
    bound: float = 0
    variant: str = ""

    @property
    def first(self) -> float:
        return self.rounds[0] if self.rounds else self.bound

    @property
    def median(self) -> float:
        return statistics.median(self.rounds or [self.bound])

    def extend(self, later: "Timing") -> None:
        self.rounds += later.rounds
        self.answer = later.answer | self.answer
        self.resident_bytes = max(self.resident_bytes, later.resident_bytes)
        self.private_bytes = max(self.private_bytes, later.private_bytes)


class Engine(Protocol):
    name: str
    version: str

    def variants(self, problem: str, work: Workload) -> list[Variant]:
        """There are none if it does not solve the problem."""

    def run(self, variant: Variant, trial: Trial) -> Timing:
        """It raises `PeerError` if the engine fails."""

    def close(self) -> None:
        """Let go of the graphs that it has loaded."""
