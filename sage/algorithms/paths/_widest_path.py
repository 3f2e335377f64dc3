"""Widest paths, whose lightest arc is as heavy as can be."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import paths
from ...graph import Graph, Id, require_graph
from .._declaration import SOURCE, Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._summary import Summary

_METHODS = {
    "buckets": Method(in_paper=True),
    "bellman-ford": Method(
        ceilings=(10, 150), in_paper=True, work="h m", depth="h log n", memory=Memory(17)
    ),
}


@result
class WidthResult(Result):
    """The width of the widest path from a source to each vertex.

    `to_dict` maps each vertex's id to its width.

    Attributes
    ----------
    width : float64 array
        The greatest width of any path to each vertex, where a path's width is its least weight. It
        is `inf` for the source, and `-inf` for a vertex that was not reached.
    source : int or str
        The id of the source.
    """

    width: NDArray[np.float64]
    source: Id

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("width", self.width))

    def _summary(self) -> Summary:
        reached = self.width > -np.inf
        least = float(self.width.min(where=reached, initial=np.inf))
        return {"source": self.source, "reached": int(reached.sum()), "least_width": least}


@declare(
    Algorithm(
        name="widest_path",
        family="paths",
        summary="Find the path to each vertex whose least weight is the greatest.",
        returns="`width`",
        work="m log w",
        depth="(w + h) log n",
        ceilings=(15, 150),
        memory=Memory(26),
        methods=_METHODS,
        flags={"source": SOURCE, "method": Flag("The method to use. Both are from the paper.")},
    )
)
def widest_path(
    g: Graph, source: Id, method: str = "buckets", **options: Unpack[Options]
) -> WidthResult:
    """Find how wide the widest path from a source to each vertex is.

    The width of a path is the least weight on it, like the capacity of a route's narrowest link.
    Any weights are accepted.

    Parameters
    ----------
    source : int or str
        The id of the vertex to start from.
    method : {"buckets", "bellman-ford"}
        "buckets" takes the vertices with the widest paths first, which is O(m) work for small
        integer weights. "bellman-ford" works in rounds, each of which follows the arcs of every
        vertex whose width rose. Both methods are from the Sage paper.

    Examples
    --------
    >>> from sage import Graph, widest_path
    >>> widest_path(Graph.from_edges([0, 1, 0], [1, 2, 2], [7, 4, 3]), 0).width.tolist()
    [inf, 7.0, 4.0]
    """
    require_graph(g)
    by_rounds = choice("method", method, _METHODS) != "buckets"
    arguments = (g, g.row(source), by_rounds, g._weight_range)
    width, usage = call(paths.widest_path, *arguments, **options)
    return WidthResult(g, usage, width, source)
