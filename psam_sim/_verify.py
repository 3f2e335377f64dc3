"""Testing bounds: sweep the size of a graph, and see whether measured cost / bound grows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

import sage
from sage import Graph
from sage.engine._call import Progress

from ._instance import Instance
from ._limits import small_memory_bytes
from ._measure import measure
from ._table import TABLE_1, Row

# A ratio may rise as size**GROWTH. That allows for chance, and for constants that level off, and
# catches a stray square root or worse; a stray logarithm is below what a sweep this short can show.
GROWTH = 0.3

_WEIGHTS = (1, 20)


def _weighted(u: np.ndarray, v: np.ndarray) -> Graph:
    return Graph.from_edges(
        u, v, np.random.default_rng(0).integers(*_WEIGHTS, len(u), endpoint=True)
    )


_FAMILIES: dict[str, Callable[[int], Graph]] = {
    "kronecker": lambda scale: sage.generate.kronecker(scale, 8, weights=_WEIGHTS),
    "uniform": lambda scale: sage.generate.uniform(scale, 8, weights=_WEIGHTS),
    "grid": lambda scale: sage.generate.grid(round(2 ** (scale / 2)), weights=_WEIGHTS),
    "star": lambda scale: _weighted(np.zeros(2**scale - 1, int), np.arange(1, 2**scale)),
    "path": lambda scale: _weighted(np.arange(2**scale - 1), np.arange(1, 2**scale)),
}


@dataclass(frozen=True)
class Finding:
    """One row on one sweep.

    Attributes
    ----------
    row : Row
    sweep : str
        A family whose n grows, or "uniform, by degree", in which n is fixed and m grows.
    sizes : list of int
        Arcs + n, at each point.
    ratios : dict
        "work", "depth" and "memory" to the measured cost over its bound at each point.
    large_writes : int
    """

    row: Row
    sweep: str
    sizes: list[int]
    ratios: dict[str, list[float]]
    large_writes: int

    def growth(self, quantity: str) -> float:
        """The exponent e of the best fit of the ratio to size**e."""
        ratios = np.maximum(self.ratios[quantity], 1e-12)
        return float(np.polyfit(np.log(self.sizes), np.log(ratios), 1)[0])

    @property
    def faults(self) -> list[str]:
        found = [f"{self.large_writes:,} writes to large memory"] * bool(self.large_writes)
        if (most := max(self.ratios["memory"])) > 1:
            found.append(f"memory is {most:.2f} times the {self.row.memory} limit")
        for quantity in self.ratios:
            if (growth := self.growth(quantity)) > GROWTH:
                found.append(f"{quantity} over its bound grows as size^{growth:.2f}")
        return [f"{self.row.name}, {self.sweep}: {fault}" for fault in found]


def _sweeps(quick: bool) -> Iterator[tuple[str, list[Instance]]]:
    for name, make in _FAMILIES.items():
        yield (
            name,
            [Instance(make(scale)) for scale in ((10, 12, 14) if quick else (11, 13, 15, 17))],
        )
    # Below a degree of 64, depth still rises towards the serial cost of a block of arcs.
    factors = (32, 96, 256) if quick else (32, 64, 128, 256, 512)
    graphs = (sage.generate.uniform(11 if quick else 13, f, weights=_WEIGHTS) for f in factors)
    yield "uniform, by degree", list(map(Instance, graphs))


def verify(
    rows: Iterable[Row] = TABLE_1, *, quick: bool = False, progress: Progress | None = None
) -> list[Finding]:
    """Measure each row on each sweep. A claim holds if none of its findings has `faults`.

    `quick` uses graphs an eighth the size.
    """
    rows, findings = list(rows), []
    for sweep, instances in _sweeps(quick):
        for row in rows:
            ratios: dict[str, list[float]] = {"work": [], "depth": [], "memory": []}
            writes = 0
            for x in instances:
                cost = measure(row.run, x)
                limit = small_memory_bytes(row.memory, x.n, x.graph.arcs, cost.threads)
                ratios["work"].append(cost.work() / row.work.of(x))
                ratios["depth"].append(cost.depth / row.depth.of(x))
                ratios["memory"].append(cost.small_peak_bytes / limit)
                writes += cost.large_writes
            findings.append(Finding(row, sweep, [x.m for x in instances], ratios, writes))
            if progress is not None:
                progress(len(findings), len(rows) * (len(_FAMILIES) + 1))
    return findings
