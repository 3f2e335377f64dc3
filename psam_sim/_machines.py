"""From counts to a predicted time on a described machine."""

import functools
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sage
from sage._arguments import integer, real

from ._blocks import LINE
from ._calibration import SHARED, terms_of, unit_costs
from ._cost import Cost, Counts
from ._measure import measure


@dataclass(frozen=True)
class Prediction:
    """A running time that `Machine.predict` worked out from counts. It is not a measured time.

    Attributes
    ----------
    seconds : float
        The predicted time.
    machine : Machine
        The machine that the time is predicted for.
    threads : int
        The number of threads that the prediction assumes.
    """

    seconds: float
    machine: "Machine"
    threads: int

    def __str__(self) -> str:
        return f"predicted {self.seconds:.3g} s on {self.machine.name}, {self.threads} threads"


@dataclass(frozen=True)
class Machine:
    """A description of a machine's large memory, from which running times can be predicted.

    Large memory is the big, slow-to-write tier that holds the graph. `DRAM`, `OPTANE` and `CXL` are
    ready-made machines.

    Attributes
    ----------
    name : str
        The name that a printed `Prediction` shows.
    read_cost : float
        The cost of a read from large memory, where an access to DRAM costs 1.
    write_cost : float
        The cost of a write to large memory, in the same unit.
    access_seconds : float, optional
        The time of one access to DRAM. By default it is timed on this computer, by `calibrate`.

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
        """Return the length of a parallel run on this machine, in units of one access to DRAM.

        This is W / p + D. The work W is the cost of all the accesses, and p is the number of
        threads. The depth D is the longest chain of accesses that must follow one another, with
        each charged the cost of an average access.

        Parameters
        ----------
        counts : Counts
            The accesses of the run, such as the `Cost` that `measure` returned.
        threads : int
            The number of threads, p.

        Returns
        -------
        float
        """
        large = self.read_cost * counts.large_reads + self.write_cost * counts.large_writes
        work = counts.small_reads + counts.small_writes + large
        return work / integer("threads", threads, 1) + counts.depth * work / max(counts.work(1), 1)

    def predict(self, counts: Counts, threads: int) -> Prediction:
        """Predict how long a measured call would take on this machine.

        The prediction is best for a `Cost` that was measured with ``block=64`` or ``block=256``,
        because that records cache misses too. The first such prediction in a process times Sage's
        algorithms on four small graphs, to learn what each kind of event costs. For any other
        counts, or if `access_seconds` was given, the prediction is `steps` times the time of one
        access. That ignores caches, and is much rougher.

        Parameters
        ----------
        counts : Counts
            The accesses of the call, such as the `Cost` that `measure` returned.
        threads : int
            The number of threads to predict the time for.

        Returns
        -------
        Prediction
        """
        if isinstance(counts, Cost) and counts._events and self.access_seconds is None:
            return Prediction(
                self._by_blocks(counts, integer("threads", threads, 1)), self, threads
            )
        unit = self.access_seconds or calibrate()
        return Prediction(self.steps(counts, threads) * unit, self, threads)

    def _by_blocks(self, cost: Cost[Any], threads: int) -> float:
        """The call's time in DRAM, plus what this machine adds for each transfer."""
        units, timed_threads = unit_costs()
        seconds = [unit * amount for unit, amount in zip(units, terms_of(cost), strict=True)]
        moved = cost.transfers
        assert moved is not None
        random, stream = units.middle_misses + units.far_misses, units.streamed_lines
        stream = min(stream, random) * moved.block / LINE
        reads = moved.random_reads * random + moved.sequential_reads * stream
        writes = moved.random_writes * random + moved.sequential_writes * stream
        shared = (
            sum(seconds[:SHARED]) + (self.read_cost - 1) * reads + (self.write_cost - 1) * writes
        )
        share = max(1 / threads, cost.depth / max(cost.work(1), 1) / timed_threads)
        return float(max(shared, 0) * timed_threads * share + sum(seconds[SHARED:]))


DRAM = Machine("DRAM", 1, 1)
"""A machine that keeps the graph in DRAM, so that every access costs the same."""

OPTANE = Machine("Optane", 3, 12)
"""The paper's machine, where a read of the graph costs 3 accesses to DRAM and a write costs 12."""

CXL = Machine("CXL", 2, 2)
"""A machine with the graph in CXL memory. Each access there is assumed to cost 2 to DRAM."""


@functools.cache
def calibrate() -> float:
    """Time one counted memory access on this computer.

    This runs BFS, PageRank and colouring on a generated graph, and divides the time of each by its
    `Machine.steps` in DRAM. The answer is the geometric mean of the three. It is worked out once in
    a process, and then remembered.

    Returns
    -------
    float
        The seconds for one access.
    """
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
