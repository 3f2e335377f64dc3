"""From counts to a predicted time on a described machine."""

import functools
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sage
from sage._arguments import integer, real

from ._calibration import SHARED, terms_of, unit_costs
from ._cost import Cost, Counts
from ._measure import measure

_LINE = 64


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
        """From a `Cost` measured with `block=64` or `256`; or, more roughly, from words."""
        if isinstance(counts, Cost) and counts._events and self.access_seconds is None:
            return Prediction(
                self._by_blocks(counts, integer("threads", threads, 1)), self, threads
            )
        unit = self.access_seconds or calibrate()
        return Prediction(self.steps(counts, threads) * unit, self, threads)

    def _by_blocks(self, cost: Cost[Any], threads: int) -> float:
        """The time in DRAM, and what each transfer takes beyond a miss there."""
        units, timed_threads = unit_costs()
        seconds = [unit * amount for unit, amount in zip(units, terms_of(cost), strict=True)]
        moved = cost.transfers
        assert moved is not None
        random, stream = units.middle_misses + units.far_misses, units.streamed_lines
        stream = min(stream, random) * moved.block / _LINE
        reads = moved.random_reads * random + moved.sequential_reads * stream
        writes = moved.random_writes * random + moved.sequential_writes * stream
        shared = (
            sum(seconds[:SHARED]) + (self.read_cost - 1) * reads + (self.write_cost - 1) * writes
        )
        share = max(1 / threads, cost.depth / max(cost.work(1), 1) / timed_threads)
        return float(max(shared, 0) * timed_threads * share + sum(seconds[SHARED:]))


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
