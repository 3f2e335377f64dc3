"""One cell of the contest: Sage and each peer in turn, on one problem and one graph."""

import math
import sys
from dataclasses import dataclass, field
from typing import Protocol

from . import ours
from .measure import Measurement, PeerError, Settings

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
_CLOSE = 1.4  # a cell under this ratio is played twice more, and the middle result is kept


class Engine(Protocol):
    name: str
    problems: set[str]

    def run(self, problem: str, settings: Settings) -> Measurement: ...
    def close(self) -> None: ...


@dataclass
class Cell:
    problem: str
    graph: str
    sage: Measurement
    budget: int
    peers: dict[str, Measurement] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    arcs: int = 0

    def ratio(self, peer: str) -> float:
        return self.peers[peer].seconds / self.sage.seconds

    def best(self) -> str | None:
        return min(self.peers, key=self.ratio, default=None)

    def compared(self, peer: str) -> set[str]:
        return self.sage.answer.keys() & self.peers[peer].answer.keys()

    def faults(self) -> list[str]:
        found = []
        if (self.sage.private_bytes or 0) > self.budget:
            found.append(f"{self.sage.private_bytes:,} bytes, over the budget of {self.budget:,}")
        for peer, measurement in self.peers.items():
            for name in sorted(self.compared(peer)):
                mine, theirs = self.sage.answer[name], measurement.answer[name]
                low, high = _ALLOWED.get(name, (1, 1))
                if mine != theirs and not low * theirs <= mine <= high * theirs:
                    found.append(f"{name}: Sage has {mine}, and {peer} has {theirs}")
        return [f"{self.problem} on {self.graph}: {fault}" for fault in found]


def play(problem: str, settings: Settings, sage: Engine, peers: list[Engine]) -> Cell:
    budget = ours.budget(problem, settings.workload.graph(), settings.threads)
    cell = Cell(problem, settings.workload.name, sage.run(problem, settings), budget)
    cell.arcs = settings.workload.graph().arcs
    for peer in peers:
        if problem in peer.problems:
            try:
                cell.peers[peer.name] = peer.run(problem, settings)
            except PeerError as error:
                cell.failures[peer.name] = str(error)
    if (best := cell.best()) and cell.ratio(best) < _CLOSE:
        rival = next(peer for peer in peers if peer.name == best)
        pairs = [(cell.sage, cell.peers[best])]
        pairs += [(sage.run(problem, settings), rival.run(problem, settings)) for _ in range(2)]
        cell.sage, cell.peers[best] = sorted(pairs, key=lambda p: p[1].seconds / p[0].seconds)[1]
    ratio = f", {cell.ratio(best):.2f} against {best}" if (best := cell.best()) else ""
    print(f"{problem} on {cell.graph}: {cell.sage.seconds:.3f} s{ratio}", file=sys.stderr)
    return cell
