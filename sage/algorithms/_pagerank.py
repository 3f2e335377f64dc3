"""PageRank."""

import math

import numpy as np
from numpy.typing import NDArray

from .._arguments import integer, real
from ..engine._call import Progress, call
from ..engine.kernels import pagerank as kernel
from ..graph import Graph
from ._result import Column, Result, require_graph, result


@result
class PageRankResult(Result):
    """PageRank scores. `to_dict` gives each vertex's.

    Attributes
    ----------
    score : float64 array
        Sums to 1.
    iterations : int
    converged : bool
        Whether the last iteration changed the scores by less than `tol`, in the L1 norm.
    damping, tol
        As given.
    """

    score: NDArray[np.float64]
    iterations: int
    converged: bool
    damping: float
    tol: float

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("score", self.score))


def pagerank(
    g: Graph,
    damping: float = 0.85,
    tol: float = 1e-6,
    max_iterations: int = 100,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> PageRankResult:
    """Rank vertices by power iteration from 1/n. Weights are not used.

    A vertex with no out-arcs shares its score among all vertices.
    O(m) work and O(log n) depth an iteration; 16 n bytes.

    Parameters
    ----------
    damping : float in [0, 1]
    tol : float
        Stop once an iteration changes the scores by less than this in total, whatever n is.
        0 runs exactly `max_iterations`.
    max_iterations : int

    Examples
    --------
    >>> ranks = pagerank(Graph.from_edges([0], [1], directed=True))
    >>> ranks.score.round(3).tolist(), ranks.converged
    ([0.351, 0.649], True)
    """
    require_graph(g)
    damping, tol = real("damping", damping, 0, 1), real("tol", tol, 0, math.inf, "[)")
    limit = integer("max_iterations", max_iterations)
    (score, iterations, change), usage = call(
        kernel.pagerank, g, damping, tol, limit, threads=threads, progress=progress
    )
    return PageRankResult(g, usage, score, iterations, change < tol, damping, tol)
