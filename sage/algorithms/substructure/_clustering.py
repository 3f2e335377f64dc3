"""The triangles at each vertex, and its clustering coefficient."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ...engine._call import Options, call
from ...engine.kernels import substructure
from ...graph import Graph, require_graph
from .._declaration import Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, top


@result
class ClusteringResult(Result):
    """The triangles and the clustering coefficient of each vertex.

    `to_dict` maps each vertex's id to its coefficient.

    Attributes
    ----------
    triangles : int64 array
        The number of triangles that each vertex belongs to, whichever way their arcs point.
    coefficient : float64 array
        For a vertex with d neighbours, the number of arcs between them divided by d (d - 1). It is
        0 if d is less than 2. In a directed graph, a neighbour may be joined in either direction.
    """

    triangles: NDArray[np.int64]
    coefficient: NDArray[np.float64]

    @property
    def average(self) -> float:
        """The mean coefficient over all vertices, including those whose coefficient is 0."""
        return float(self.coefficient.sum() / max(self.graph.n, 1))

    def _columns(self) -> list[Column]:
        return self._by_vertex(
            Column("coefficient", self.coefficient), Column("triangles", self.triangles)
        )

    def _summary(self) -> Summary:
        return {
            "triangles": int(self.triangles.sum()) // 3,
            "average_coefficient": self.average,
            "most_triangles": top(self.graph, self.triangles, "vertex", "triangles"),
        }


@declare(
    Algorithm(
        name="clustering",
        family="substructure",
        summary="Find each vertex's number of triangles and its clustering coefficient.",
        returns="`triangles`, `coefficient`, `average`",
        work="m^1.5",
        depth="m",
        ceilings=(6, 6),
        caveat="On a directed graph the work is m^1.5 log n.",
        memory=Memory(62, filtered=True),
    )
)
def clustering(g: Graph, **options: Unpack[Options]) -> ClusteringResult:
    """Count the triangles at each vertex, and find its local clustering coefficient.

    The coefficient is the fraction of the pairs of a vertex's neighbours that are joined to each
    other. For a directed graph it follows the definition of the LDBC Graphalytics benchmark, which
    differs from that of NetworkX.

    Examples
    --------
    >>> from sage import Graph, clustering
    >>> found = clustering(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
    >>> found.triangles.tolist(), found.coefficient.round(2).tolist()
    ([1, 1, 1, 0], [1.0, 1.0, 0.33, 0.0])
    """
    require_graph(g)
    found, usage = call(substructure.clustering, g, g._mirrored, **options)
    return ClusteringResult(g, usage, *found)
