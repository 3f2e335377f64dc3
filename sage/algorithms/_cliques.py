"""Triangles at each vertex, and larger cliques."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .._arguments import integer
from ..engine._call import Options, call
from ..engine.kernels import cliques
from ..engine.kernels import clustering as clustering_kernel
from ..graph import Graph, require_graph
from ._checks import require_undirected
from ._result import Column, Result, result


@result
class ClusteringResult(Result):
    """Local clustering. `to_dict` gives each vertex's coefficient.

    Attributes
    ----------
    triangles : int64 array
        Those at each vertex, whichever way their arcs point.
    coefficient : float64 array
        The arcs among a vertex's d neighbours, in or out, over d * (d - 1); 0 if d is below 2.
    """

    triangles: NDArray[np.int64]
    coefficient: NDArray[np.float64]

    @property
    def average(self) -> float:
        """The mean coefficient, zeros included."""
        return float(self.coefficient.sum() / max(self.graph.n, 1))

    def _columns(self) -> list[Column]:
        return self._by_vertex(
            Column("coefficient", self.coefficient), Column("triangles", self.triangles)
        )


def clustering(g: Graph, **options: Unpack[Options]) -> ClusteringResult:
    """Count each vertex's triangles, and find its clustering coefficient.

    For a directed graph the coefficient is that of LDBC Graphalytics, and not NetworkX's.
    O(m**1.5) work, and a log factor more if directed; 61 n + m / 4 bytes.

    Examples
    --------
    >>> found = clustering(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
    >>> found.triangles.tolist(), found.coefficient.round(2).tolist()
    ([1, 1, 1, 0], [1.0, 1.0, 0.33, 0.0])
    """
    require_graph(g)
    found, usage = call(clustering_kernel.clustering, g, g._mirrored, **options)
    return ClusteringResult(g, usage, *found)


@result
class CliqueResult(Result):
    """A count of cliques. `to_dict` gives {"cliques": count}.

    Attributes
    ----------
    count : int
    k
        As given.
    """

    count: int
    k: int

    def to_dict(self) -> dict[Any, Any]:
        return {"cliques": self.count}

    def _columns(self) -> list[Column]:
        return [Column("cliques", np.array([self.count]))]


def clique_count(g: Graph, k: int, **options: Unpack[Options]) -> CliqueResult:
    """Count the sets of k vertices that are all adjacent, on the graph filter.

    O(m**(k/2)) work at worst, so each step up in k may cost tens of times more; 41 n + m / 4 bytes.

    Examples
    --------
    >>> clique_count(Graph.from_edges(*np.triu_indices(6, 1)), 4).count
    15
    """
    require_undirected(g, "clique_count")
    k = integer("k", k, 1)
    count, usage = call(cliques.cliques, g, k, **options)
    return CliqueResult(g, usage, count, k)
