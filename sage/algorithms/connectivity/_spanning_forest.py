"""A spanning forest."""

from typing import Unpack

from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import Algorithm, Memory, declare
from .._result import EdgesResult, result
from .._summary import Summary
from ._connected_components import METHOD, beta_for, methods


@result
class SpanningForestResult(EdgesResult):
    """A spanning forest, which has one tree for each connected component.

    Attributes
    ----------
    edges : uint32 array of shape (number of edges, 2)
        The rows of the two ends of each edge, with the smaller row first.
    """

    def _summary(self) -> Summary:
        return {"forest_edges": len(self.edges), "trees": self.graph.n - len(self.edges)}


@declare(
    Algorithm(
        name="spanning_forest",
        family="connectivity",
        summary="Find a spanning tree of each component.",
        returns="`edges`",
        work="m log n",
        depth="n",
        ceilings=(3, 6),
        memory=Memory(21),
        needs_undirected=True,
        methods=methods(ldd=Memory(29), ceilings=(80, 40)),
        flags={"method": METHOD},
    )
)
def spanning_forest(
    g: Graph, method: str = "union-find", **options: Unpack[Options]
) -> SpanningForestResult:
    """Find, for each connected component, a tree of edges that joins all of its vertices.

    Weights are ignored, and the edges may differ from run to run. For the lightest trees, use
    `minimum_spanning_forest`.

    Parameters
    ----------
    method : {"union-find", "ldd"}
        The method that finds connected components, as `connected_components` describes.

    Examples
    --------
    >>> from sage import Graph, spanning_forest
    >>> len(spanning_forest(Graph.from_edges([0, 1, 2, 5], [1, 2, 0, 6])).edges)
    3
    """
    require_undirected(g, "spanning_forest")
    edges, usage = call(connectivity.spanning_forest, g, beta_for(method), **options)
    return SpanningForestResult(g, usage, edges)
