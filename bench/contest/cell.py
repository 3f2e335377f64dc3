"""The result of one problem on one graph, and the file that keeps such results."""

import json
import math
import statistics
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from sage.storage.file._output import replacing

from ..measure import PAGERANK_TOLERANCE
from .trial import Timing, figure_name

# The least and greatest ratio of Sage's figure to a peer's. Any other figure must be equal.
_ALLOWED = {
    "top score": (0.999, 1.001),
    "second score": (0.999, 1.001),
    "sum of coefficients": (0.999999, 1.000001),
    "spanner edges": (0, 1.05),
    "colours": (0, 1.05),
    "sets": (0, 1.05),
    "density": (0.95, math.inf),
    "independent vertices": (0.5, 2),  # any maximal set will do
    "matched edges": (0.5, 2),
    "uncut edges": (0.5, math.inf),
}


@dataclass
class Cell:
    problem: str
    graph: str
    group: str
    arcs: int
    budget: int
    sage: Timing
    peers: dict[str, Timing] = field(default_factory=dict)  # each one's fastest variant
    absent: dict[str, str] = field(default_factory=dict)  # why an engine has no timing

    def ratio(self, peer: str) -> float:
        """The median, over the peer's rounds, of its time over Sage's from the same source.

        If the peer was stopped, this is a lower bound.
        """
        theirs = self.peers[peer].rounds or [self.peers[peer].bound]
        return statistics.median(a / b for a, b in zip(theirs, self.sage.rounds, strict=False))

    def fastest(self) -> str | None:
        """The peer that won the first round."""
        return min(self.peers, key=lambda peer: self.peers[peer].first, default=None)

    def compared(self, peer: str) -> set[str]:
        return self.sage.answer.keys() & self.peers[peer].answer.keys()

    def faults(self) -> list[str]:
        found = [] if self.sage.rounds else [f"Sage {self.absent['Sage']}"]
        if self.sage.private_bytes > self.budget:
            found.append(f"{self.sage.private_bytes:,} bytes, over the budget of {self.budget:,}")
        if self.sage.answer.get("residual", 0) > PAGERANK_TOLERANCE:
            found.append(f"one more iteration changes the scores by {self.sage.answer['residual']}")
        for peer, timing in self.peers.items():
            for key in sorted(self.compared(peer)):
                mine, theirs = self.sage.answer[key], timing.answer[key]
                low, high = _ALLOWED.get(figure_name(key), (1, 1))
                if mine != theirs and not low * theirs <= mine <= high * theirs:
                    found.append(f"{key}: Sage has {mine:.15g}, and {peer} has {theirs:.15g}")
        return [f"{self.problem} on {self.graph}: {fault}" for fault in found]


@dataclass
class Results:
    threads: int
    rounds: int
    versions: dict[str, str]
    cells: list[Cell] = field(default_factory=list)
    sittings: int = 1  # more than one if the run was stopped and resumed

    def save(self, path: Path) -> None:
        with replacing(path) as file:
            file.write(json.dumps(asdict(self), indent=1).encode())

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            saved = json.loads(path.read_text())
            return cls(**saved | {"cells": [_cell(each) for each in saved["cells"]]})
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise SystemExit(f"{path} does not hold a contest's results: {error}") from None


def _cell(saved: dict[str, Any]) -> Cell:
    saved["sage"] = Timing(**saved["sage"])
    saved["peers"] = {name: Timing(**timing) for name, timing in saved["peers"].items()}
    return Cell(**saved)
