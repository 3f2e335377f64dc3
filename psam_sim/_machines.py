"""From counts to a predicted time, W / p + D, on a described machine."""

import functools
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sage
from sage._arguments import integer, real

from ._cost import Counts
from ._measure import measure


@dataclass(frozen=True)
class Prediction:
    """A modelled time, not a measured one."""

    seconds: float
    machine: "Machine"
    threads: int

    def __str__(self) -> str:
        return f"predicted {self.seconds:.3g} s on {self.machine.name}, {self.threads} threads"


@dataclass(frozen=True)
class Machine:
    """What large memory costs.

    Attributes
    ----------
    name : str
    read_cost, write_cost : float
        Of a large-memory access, where one to DRAM costs 1.
    access_seconds : float, optional
        The time of that unit; by default, this machine's, from `calibrate`.

    Examples
    --------
    >>> counts = Counts(small_reads=70, small_writes=0, large_reads=10, large_writes=0, depth=5)
    >>> print(Machine("slow", 3, 12, access_seconds=0.5).predict(counts, threads=4))
    predicted 15.6 s on slow, 4 threads
    """

    name: str
    read_cost: float
    write_cost: float
    access_seconds: float | None = None

    def __post_init__(self) -> None:
        given = ["access_seconds"] * (self.access_seconds is not None)
        for name in ("read_cost", "write_cost", *given):
            real(name, getattr(self, name), 0, float("inf"), "()")

    def steps(self, counts: Counts, threads: int) -> float:
        """W / p + D, in DRAM accesses. A step of the depth costs what the average access does."""
        large = self.read_cost * counts.large_reads + self.write_cost * counts.large_writes
        work = counts.small_reads + counts.small_writes + large
        return work / integer("threads", threads, 1) + counts.depth * work / max(counts.work(1), 1)

    def predict(self, counts: Counts, threads: int) -> Prediction:
        return Prediction(
            self.steps(counts, threads) * (self.access_seconds or calibrate()), self, threads
        )


DRAM = Machine("DRAM", 1, 1)
OPTANE = Machine("Optane", 3, 12)  # the paper's figures
CXL = Machine("CXL", 2, 2)  # an assumption: about twice local DRAM's latency, either way


@functools.cache
def calibrate() -> float:
    """Seconds for a counted access: time over W / p + D, in geometric mean of three kernels."""
    g = sage.generate.uniform(18, 8, seed=1, weights=(1, 20))
    calls: list[Callable[[], Any]] = [
        lambda: sage.bfs(g, 0, direction="sparse"),
        lambda: sage.pagerank(g, tol=0, max_iterations=2),
        lambda: sage.coloring(g),
    ]
    ratios = []
    for run in calls:
        cost = measure(run)
        ratios.append(min(run().seconds for _ in range(5)) / DRAM.steps(cost, cost.threads))
    return statistics.geometric_mean(ratios)
