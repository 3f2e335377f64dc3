"""Widest paths, whose lightest arc is as heavy as can be."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import connectivity, paths
from ...graph import Graph, Id, require_graph
from .._checks import suits_disk_method
from .._declaration import SOURCE, Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._summary import Summary

_FOREST = Memory(26, undirected=61)
_DENSE = 16  # From this mean degree on, a search on a disk reads more than finding the forest does.
_METHODS = {
    "buckets": Method(in_paper=True),
    "bellman-ford": Method(
        ceilings=(10, 150), in_paper=True, work="h m", depth="h log n", memory=Memory(17)
    ),
    "forest": Method(ceilings=(20, 150), work="m log n", depth="n + m log² n / n", memory=_FOREST),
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
        flags={
            "source": SOURCE,
            "method": Flag("The method to use. The paper's are buckets and bellman-ford."),
        },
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
    method : {"buckets", "bellman-ford", "forest"}
        "buckets" takes the vertices with the widest paths first, which is O(m) work for small
        integer weights. "bellman-ford" works in rounds, each of which follows the arcs of every
        vertex whose width rose. Both are from the Sage paper. "forest" reads an undirected graph
        once, to find its heaviest spanning forest, and treats a directed one as "buckets" does.
        It takes the place of "buckets" on a graph with long neighbour lists that is read from a
        disk, if the memory is free. The answer is the same.

    Examples
    --------
    >>> from sage import Graph, widest_path
    >>> widest_path(Graph.from_edges([0, 1, 0], [1, 2, 2], [7, 4, 3]), 0).width.tolist()
    [inf, 7.0, 4.0]
    """
    require_graph(g)
    row = g.row(source)
    if choice("method", method, _METHODS) == "buckets" and g.arcs >= _DENSE * g.n:
        method = "forest" if suits_disk_method(g, _FOREST, options.get("memory_limit")) else method
    if method == "forest" and not g.directed:
        width, usage = call(connectivity.widths_from, g, row, **options)
    else:
        arguments = (g, row, method == "bellman-ford", g._weight_range)
        width, usage = call(paths.widest_path, *arguments, **options)
    return WidthResult(g, usage, width, source)
