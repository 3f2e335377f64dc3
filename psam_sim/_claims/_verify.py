"""Testing bounds: sweep a graph's size, and see if measured cost / bound is large, or grows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sage import InputError
from sage.algorithms._declaration import BUDGET, FILTER_BUDGET, THREADS_BUDGET
from sage.engine._call import Progress

from .._cost import Cost
from .._measure import measure
from ._calls import OMEGA, Call
from ._instance import Instance
from ._sweeps import Family, Sweep, sweeps
from ._table import TABLE_1, Row

# A ratio may rise as size**GROWTH. That allows for chance, and for constants that level off.
GROWTH = 0.3
# Work is so steady that its ratio may rise only as this power of log n. Depth is a maximum, which
# varies too much for that, so a stray logarithm there is left to its ceiling.
LOG_GROWTH = 0.9
_SLIGHT = 4  # A search that skips most arcs may have any ratio up to this, as its rounds fall.

# The engine chooses among its kinds of round by the number of threads. So that a verdict does not
# depend on the machine, only the sweep by threads changes that number.
_THREADS = 2

_VERTEX_BYTES = BUDGET + THREADS_BUDGET
_FIXED_BYTES = 1 << 15


@dataclass(frozen=True)
class Finding:
    """The outcome of testing one claim on one sweep, which is a series of growing graphs.

    The claim holds on the sweep if `faults` is empty.

    Attributes
    ----------
    row : Row
        The claim that was tested.
    sweep : str
        The name of the sweep. Most sweeps grow the number of vertices. One whose name ends in "by
        degree" or "by threads" grows that instead.
    sizes : list of int
        The size at each point of the sweep. It is the number of arcs (directions of edges) plus the
        number of vertices, or the number of threads in a sweep by threads.
    ratios : dict of str to list of float
        For each of "work", "depth" and "memory", the measured cost divided by its bound at each
        point. There is also "GBBS's work" where `Row.gbbs` is tested.
    large_writes : int
        The total number of writes to large memory, the tier that holds the graph.
    unattributed : tuple of str
        A sentence for each thing that the algorithm did which could not be counted.
    vertices : tuple of int
        The number of vertices at each point. It is empty if the sweep keeps that fixed.
    """

    row: Row
    sweep: str
    sizes: list[int]
    ratios: dict[str, list[float]]
    large_writes: int
    unattributed: tuple[str, ...] = ()
    vertices: tuple[int, ...] = ()

    def growth(self, quantity: str) -> float:
        """Return the power of the size by which a cost outgrows its bound.

        Parameters
        ----------
        quantity : str
            A key of `ratios`, such as "work".

        Returns
        -------
        float
            The exponent e for which ``size**e`` best fits the ratios. It is near 0 if the bound is
            tight, and negative if the bound is loose.
        """
        return self._slope(np.log(self.sizes), quantity)

    def log_growth(self, quantity: str) -> float:
        """Return the power of log n by which a cost outgrows its bound, for n vertices.

        Parameters
        ----------
        quantity : str
            A key of `ratios`, such as "work".

        Returns
        -------
        float
            The exponent e for which ``log(n)**e`` best fits the ratios, or 0 if n is fixed.
        """
        return self._slope(np.log(np.log2(self.vertices)), quantity) if self.vertices else 0

    def _slope(self, logs: Any, quantity: str) -> float:
        return float(np.polyfit(logs, np.log(np.maximum(self.ratios[quantity], 1e-12)), 1)[0])

    @property
    def faults(self) -> list[str]:
        """A sentence for each way in which the claim failed. The list is empty if it held.

        A claim fails if the algorithm writes to large memory, does something that cannot be
        counted, or exceeds its limit on memory. It also fails if a cost divided by its bound
        exceeds the row's ceiling, or grows with the graph.
        """
        found = [f"{self.large_writes:,} writes to large memory"] * bool(self.large_writes)
        found += self.unattributed
        if (most := max(self.ratios["memory"])) > 1:
            found.append(f"memory is {most:.2f} times the {self.row.memory} limit")
        for quantity, ratios in self.ratios.items():
            ceiling = self.row.ceilings[quantity == "depth"]
            if quantity in ("work", "depth") and max(ratios) > ceiling:
                found.append(f"{quantity} is {max(ratios):.1f} times its bound, above {ceiling:g}")
            if rate := self._undue_growth(quantity):
                found.append(f"{quantity} over its bound grows as {rate}")
        return [f"{self.row.name}, {self.sweep}: {fault}" for fault in found]

    def _undue_growth(self, quantity: str) -> str | None:
        """A cost that is still below the bare bound may rise towards it."""
        if self.ratios[quantity][-1] <= 1:
            return None
        if (growth := self.growth(quantity)) > GROWTH:
            return f"size^{growth:.2f}"
        is_steady = "work" in quantity and self.ratios[quantity][-1] > _SLIGHT
        if is_steady and (growth := self.log_growth(quantity)) > LOG_GROWTH:
            return f"log^{growth:.2f} n"
        return None


def _memory_limit(row: Row, x: Instance) -> float:
    """The bytes that a row may take. It is the same at any number of threads."""
    for_a_filter = FILTER_BUDGET * x.graph.arcs if row.memory == "relaxed" else 0
    return _VERTEX_BYTES * x.n + _FIXED_BYTES + for_a_filter


def _in_large_memory(cost: Cost[Any]) -> float:
    return cost.small_reads + cost.large_reads + OMEGA * (cost.small_writes + cost.large_writes)


def _test(row: Row, sweep: Sweep) -> Finding:
    ratios: dict[str, list[float]] = {}
    writes, unattributed = 0, list[str]()
    for at, x in enumerate(sweep.instances):
        cost = measure(row.run, x, threads=sweep.threads[at] if sweep.threads else _THREADS)
        found = {"work": cost.work() / row.work.of(x), "depth": cost.depth / row.depth.of(x)}
        found["memory"] = cost.small_peak_bytes / _memory_limit(row, x)
        if row.gbbs is not None and sweep.needs is None:
            theirs = cost if row.baseline is None else measure(row.baseline, x, threads=_THREADS)
            found["GBBS's work"] = _in_large_memory(theirs) / row.gbbs.of(x)
        for quantity, ratio in found.items():
            ratios.setdefault(quantity, []).append(ratio)
        writes += cost.large_writes
        unattributed += cost.unattributed
    sizes = list(sweep.threads) or [x.m for x in sweep.instances]
    vertices = tuple(x.n for x in sweep.instances if sweep.grows == "n")
    return Finding(row, sweep.name, sizes, ratios, writes, tuple(set(unattributed)), vertices)


def _suits(row: Row, sweep: Sweep) -> bool:
    """Whether to test a row on a sweep. Sage's own calls skip graphs that they would refuse."""
    if sweep.needs is not None or not isinstance(row.run, Call):
        return sweep.needs is None or sweep.needs in row.takes
    graph = sweep.instances[0].graph
    if graph.directed and "directed" not in row.takes:
        return False
    is_odd = graph._weight_range.low < 0 or not graph._weight_range.integral
    return not (is_odd and "wide weights" in row.takes and "negative weights" not in row.takes)


def verify(
    rows: Iterable[Row] = TABLE_1,
    *,
    quick: bool = False,
    progress: Progress | None = None,
    families: Mapping[str, Family] | None = None,
) -> list[Finding]:
    """Test claimed bounds, by counting each algorithm's costs on graphs of growing size.

    Each claim is measured on several sweeps. A sweep is a series of graphs of one family, such as
    grids, stars or Kronecker graphs. A claim holds if none of its findings has any
    `Finding.faults`. That is evidence and not proof, since another family might break it.

    Parameters
    ----------
    rows : iterable of Row, default TABLE_1
        The claims to test. The default is the paper's Table 1. `ROWS` has a claim for every one of
        Sage's algorithms and methods.
    quick : bool, default False
        Whether to stop at graphs of 2**13 vertices. Otherwise they go up to 2**15.
    progress : callable, optional
        A function that is called as ``progress(done, total)`` while the test runs.
    families : mapping of str to callable, optional
        Families of graphs to use in place of all the built-in sweeps. Each key is a name. Each
        value is a function that takes a scale, and returns a `sage.Graph` of about 2**scale
        vertices.

    Returns
    -------
    list of Finding
        One finding for each claim on each sweep that applies to it.
    """
    rows, findings, planned = list(rows), list[Finding](), list(sweeps(quick, families))
    for done, make in enumerate(planned):
        sweep = make()
        if sweep.grows == "n" and len({x.n for x in sweep.instances}) < 2:
            raise InputError(f"the family {sweep.name!r} does not grow with its scale")
        for at, row in enumerate(rows, 1):
            if _suits(row, sweep):
                findings.append(_test(row, sweep))
            if progress is not None:
                progress(done * len(rows) + at, len(rows) * len(planned))
    return findings
