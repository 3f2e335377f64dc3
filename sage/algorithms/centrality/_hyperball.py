"""Harmonic and closeness centrality, and the neighbourhood function, estimated by HyperBall."""

import math
from dataclasses import field
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, choice, limit_bytes, real
from ...engine import arcs
from ...engine._call import Options, call
from ...engine.kernels import centrality
from ...graph import Graph, require_graph
from .._declaration import SEED, Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, top

_MEMORY = Memory(61)
_LANE = 16  # registers, each of which a vertex holds twice
_LEAST_ERROR = 0.001
_EFFECTIVE = 0.9


@result
class HyperBallResult(Result):
    """Estimates from each vertex's distances. `to_dict` gives its harmonic centrality.

    Attributes
    ----------
    harmonic : float64 array
        The sum of 1 / distance over the other vertices, as in NetworkX.
    closeness : float64 array
        1 / their mean distance, times the share of all other vertices that have one, likewise.
    reachable : float64 array
        The vertices at a finite distance, with itself.
    neighborhood : float64 array
        Entry t is the number of ordered pairs within distance t. The first two are exact.
    effective_diameter : float
        The distance within which 90% of all such pairs lie, interpolated.
    error : float
        The relative standard error of each, which is at most what was asked for.
    iterations : int
        The rounds, over all runs.
    """

    harmonic: NDArray[np.float64]
    closeness: NDArray[np.float64]
    reachable: NDArray[np.float64]
    neighborhood: NDArray[np.float64] = field(repr=False)
    effective_diameter: float
    error: float = field(repr=False)
    iterations: int = field(repr=False)
    _incoming: bool

    def _columns(self) -> list[Column]:
        names = ("harmonic", "closeness", "reachable")
        return self._by_vertex(*(Column(name, getattr(self, name)) for name in names))

    def _summary(self) -> Summary:
        return {
            "effective_diameter": self.effective_diameter,
            "pairs_joined": float(self.neighborhood[-1]),
            "relative_error": self.error,
            "top_harmonic": top(self.graph, self.harmonic, "vertex", "harmonic"),
        }


@declare(
    Algorithm(
        name="hyperball",
        family="centrality",
        summary="Estimated harmonic and closeness centrality, and the distribution of distances.",
        returns="`harmonic`, `closeness`, `reachable`, `neighborhood`, `effective_diameter`",
        work="P m",
        depth="P log n",
        ceilings=(40, 150),
        caveat="A run has about as many iterations as the diameter, and there are 0.08 / error² "
        "runs.",
        memory=_MEMORY,
        flags={
            "error": Flag("The relative standard error."),
            "seed": SEED,
            "direction": Flag("in for the distances to a vertex, or out for those from it."),
        },
    )
)
def hyperball(
    g: Graph,
    error: float = 0.1,
    seed: int = 0,
    *,
    direction: str = "in",
    **options: Unpack[Options],
) -> HyperBallResult:
    """Estimate what every vertex's distances give, without a search from each.

    It takes the mean of as many runs as `error` needs. A `memory_limit` above what it must have is
    spent on larger sketches, 32 n bytes at a time, and then there are fewer runs. Weights are not
    used.

    Parameters
    ----------
    error : float
        The relative standard error of each estimate.
    direction : {"in", "out"}
        In a directed graph, use the distances to a vertex, as NetworkX's centralities do and as a
        ranking should; or those from it. So by default `reachable` counts those that reach it.

    Examples
    --------
    >>> found = hyperball(Graph.from_edges([0, 1, 2], [1, 2, 3]), error=0.01)
    >>> found.harmonic.round(1).tolist(), found.neighborhood.round().tolist()
    ([1.8, 2.5, 2.5, 1.8], [4.0, 10.0, 14.0, 16.0])
    """
    require_graph(g)
    incoming = choice("direction", direction, ("in", "out")) == "in"
    lanes, runs = _sizes(g.n, real("error", error, _LEAST_ERROR, 1), options)
    found, usage = call(centrality.hyperball, g, incoming, lanes, runs, check_seed(seed), **options)
    *sums, pairs, iterations = found
    harmonic, distance, others = (np.divide(each, runs, dtype=np.float64) for each in sums)
    del found, sums
    degrees = arcs.degrees(g, incoming)  # An estimate is no worse for keeping to what is known.
    np.clip(others, degrees, max(g.n - 1, 0), out=others)
    np.clip(harmonic, degrees, max(g.n - 1, 0), out=harmonic)
    closeness = np.divide(others, np.maximum(distance, others, out=distance).clip(1), out=distance)
    closeness *= others / max(g.n - 1, 1)
    others += 1
    shells = np.concatenate([[g.n], [g.arcs] * bool(g.arcs), pairs / np.float64(runs)])
    within = np.maximum.accumulate(shells.cumsum()).clip(max=g.n**2)
    facts = (_effective(within), 1 / math.sqrt(runs * (_LANE * lanes - 2)), iterations, incoming)
    return HyperBallResult(g, usage, harmonic, closeness, others, within, *facts)


def _sizes(n: int, error: float, options: Options) -> tuple[int, int]:
    """The lanes of registers, and the runs.

    One run with k registers has a variance of 1 / (k - 2).
    """
    needed, limit = 1 / error**2, limit_bytes(options.get("memory_limit")) or 0
    room = max(1, 1 + (limit - (_MEMORY.vertex + 7) * n - (1 << 16)) // (2 * _LANE * max(n, 1)))
    runs = math.ceil(needed / (_LANE * room - 2))
    return min(room, math.ceil((needed / runs + 2) / _LANE)), runs


def _effective(within: NDArray[np.float64]) -> float:
    wanted = _EFFECTIVE * within[-1]
    at = int(within.searchsorted(wanted))
    return float(at - (within[at] - wanted) / (within[at] - within[at - 1])) if at else 0.0
