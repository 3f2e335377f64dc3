"""Harmonic and closeness centrality, and the neighbourhood function, estimated by HyperBall."""

import math
from dataclasses import field
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, choice, limit_bytes, real
from ...engine._call import Options, call
from ...engine.kernels import centrality
from ...graph import Graph, require_graph
from .._declaration import SEED, Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, top
from ._hyperball_registers import Registers

_MEMORY = Memory(63)
_WIDTH = 24  # The bytes in a sketch, by default. Each vertex holds two sketches.
_WORD = 8  # A sketch has a multiple of this many,
_LEAST_WIDTH, _MOST_WIDTH = 16, 4096  # within these bounds.
_LEAST_ERROR = 0.001
_EFFECTIVE = 0.9  # The effective diameter covers this share of the connected pairs.

# Beside the sketches, the call takes this much for each vertex, and for fixed costs.
_OTHER_VERTEX_BYTES = 14.375
_OTHER_BYTES = 1 << 14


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
        "makes about 0.03 / error² runs.",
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

    The answer is the mean of as many runs as `error` requires. With a `memory_limit`, the sketches
    are as large as that allows, in steps of 16 n bytes. Larger ones need fewer runs. The estimates
    have no bias, so a harmonic centrality may lie a little outside what is possible.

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
    registers = Registers.reaching(g.n)
    width, runs = _sizes(g.n, registers, real("error", error, _LEAST_ERROR, 1), options)
    sketch = (width, registers.top, registers.step, registers.numerator(2 * width))
    found, usage = call(
        centrality.hyperball, g, incoming, *sketch, runs, check_seed(seed), **options
    )
    harmonic, closeness, reachable, pairs, estimated_n, iterations = found
    exact = np.cumsum([g.n, g.arcs][: 1 + bool(g.arcs)], dtype=np.float64)
    within = exact[-1] + np.cumsum(pairs) / runs
    within *= 1 - within / max(g.n * estimated_n, 1) * (1 - g.n / estimated_n)  # as for each ball
    within = np.maximum.accumulate(np.concatenate([exact, within])).clip(max=g.n**2)
    facts = (_effective(within), registers.error(2 * width, runs), iterations, incoming)
    return HyperBallResult(g, usage, harmonic, closeness, reachable, within, *facts)


def _sizes(n: int, registers: Registers, error: float, options: Options) -> tuple[int, int]:
    """The bytes in each sketch, which has two registers in each, and the number of runs."""
    limit, room = limit_bytes(options.get("memory_limit")), _WIDTH
    if limit is not None:
        free = limit - math.ceil(_OTHER_VERTEX_BYTES * n) - _OTHER_BYTES
        room = min(max(_LEAST_WIDTH, free // (2 * _WORD * (n + 5)) * _WORD), _MOST_WIDTH)
    runs = math.ceil((registers.error(2 * room, 1) / error) ** 2)
    widths = range(_LEAST_WIDTH, room, _WORD)
    return next((w for w in widths if registers.error(2 * w, runs) <= error), room), runs


def _effective(within: NDArray[np.float64]) -> float:
    wanted = _EFFECTIVE * within[-1]
    at = int(within.searchsorted(wanted))
    return float(at - (within[at] - wanted) / (within[at] - within[at - 1])) if at else 0.0
