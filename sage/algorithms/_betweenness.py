"""Betweenness centrality."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..engine._call import Progress, call
from ..engine.kernels import betweenness as kernel
from ..graph import Graph, Id
from ._result import Column, Result, require_graph, result


@result
class BetweennessResult(Result):
    """Betweenness from some sources. `to_dict` gives each vertex's score.

    Attributes
    ----------
    score : float64 array
        Over each source and each target, the fraction of shortest paths that pass through the
        vertex, summed. It is not normalized, nor halved for an undirected graph.
    """

    score: NDArray[np.float64]
    _sources: NDArray[np.uint32]

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("score", self.score))


def betweenness(
    g: Graph,
    sources: Id | Iterable[Id],
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> BetweennessResult:
    """Sum Brandes's dependencies over one source or many; `g.ids` gives the exact centrality.

    Weights are not used. O(m) work and O(diameter * log n) depth for each source; 37 n bytes.

    Examples
    --------
    >>> betweenness(Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3]), 0).score.tolist()
    [0.0, 0.5, 0.5, 0.0]
    """
    require_graph(g)
    rows = g._contents.ids.rows(sources)
    score, usage = call(kernel.betweenness, g, rows, threads=threads, progress=progress)
    return BetweennessResult(g, usage, score, rows)
