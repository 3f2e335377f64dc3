"""Harmonic and closeness centrality, and the neighbourhood function, estimated by HyperBall."""

import math
from dataclasses import field
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, choice, limit_bytes, real
from ...engine._call import Options, call
from ...engine.kernels import centrality
from ...engine.layouts import arcs
from ...graph import Graph, require_graph
from .._declaration import SEED, Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, top

_MEMORY = Memory(61)
_LANE = 16  # A sketch grows by this many one-byte registers, and each vertex holds two sketches.
_LEAST_ERROR = 0.001
_EFFECTIVE = 0.9  # The effective diameter covers this share of the connected pairs.

# Of a memory limit, larger sketches leave this much unused, for the threads and for fixed costs.
_SPARE_VERTEX_BYTES = 7
_SPARE_BYTES = 1 << 16


@result
class HyperBallResult(Result):
    """Estimates that are derived from the distances between all pairs of vertices.

    `to_dict` maps each vertex's id to its harmonic centrality.

    Attributes
    ----------
    harmonic : float64 array
        Each vertex's harmonic centrality, which is the sum of 1 / distance over the other vertices,
        as in NetworkX.
    closeness : float64 array
        Each vertex's closeness centrality, as in NetworkX. It is 1 over the mean distance of the
        other vertices that are at a finite distance, times the fraction of the other vertices that
        are.
    reachable : float64 array
        The number of vertices at a finite distance from each vertex, itself included.
    neighborhood : float64 array
        Entry t is the number of ordered pairs of vertices that are at most t arcs apart. The first
        two entries are exact.
    effective_diameter : float
        The distance within which 90% of the connected pairs lie, interpolated between whole
        numbers.
    error : float
        The relative standard error of each estimate. It is at most the error that was asked for.
    iterations : int
        The number of rounds, summed over all the runs.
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
        summary="Estimate harmonic and closeness centrality, and the distribution of distances.",
        returns="`harmonic`, `closeness`, `reachable`, `neighborhood`, `effective_diameter`",
        work="P m",
        depth="P log n",
        ceilings=(40, 150),
        caveat="One run takes about as many iterations as the graph's diameter, and the call "
        "makes about 0.08 / error² runs.",
        memory=_MEMORY,
        flags={
            "error": Flag("The relative standard error that each estimate may have."),
            "seed": SEED,
            "direction": Flag("Use the distances to each vertex (in), or from it (out)."),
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
    """Estimate every vertex's harmonic and closeness centrality, without a search from each.

    This is the HyperBall method of Boldi and Vigna. Each vertex keeps a small sketch that counts
    the vertices near it, and each round extends the sketches by one arc. Weights are ignored.

    The answer is the mean of as many runs as `error` requires. If `memory_limit` allows more than
    the call needs, the call spends it on larger sketches, in steps of 32 n bytes, and then makes
    fewer runs.

    Parameters
    ----------
    error : float, from 0.001 to 1
        The relative standard error that each estimate may have.
    seed : int
        The seed of the random choices.
    direction : {"in", "out"}
        In a directed graph, "in" uses the distances to each vertex. NetworkX's centralities do the
        same, and it is what a ranking needs. `reachable` then counts the vertices that can reach a
        vertex. "out" uses the distances from each vertex.

    Examples
    --------
    >>> from sage import Graph, hyperball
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
    # The true values lie between the degree and n - 1, so clipping can only improve an estimate.
    degrees = arcs.degrees(g, incoming)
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
    """The number of lanes of registers in each sketch, and the number of runs.

    One run with k registers has a relative variance of 1 / (k - 2).
    """
    needed, limit = 1 / error**2, limit_bytes(options.get("memory_limit")) or 0
    free = limit - (_MEMORY.vertex + _SPARE_VERTEX_BYTES) * n - _SPARE_BYTES
    room = max(1, 1 + free // (2 * _LANE * max(n, 1)))
    runs = math.ceil(needed / (_LANE * room - 2))
    return min(room, math.ceil((needed / runs + 2) / _LANE)), runs


def _effective(within: NDArray[np.float64]) -> float:
    wanted = _EFFECTIVE * within[-1]
    at = int(within.searchsorted(wanted))
    return float(at - (within[at] - wanted) / (within[at] - within[at - 1])) if at else 0.0
