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
    """Bottleneck widths from a source. `to_dict` gives each vertex's.

    Attributes
    ----------
    width : float64 array
        The greatest, over all paths, of the least weight on the path: `inf` at the source, and
        `-inf` if unreached.
    source
        As given.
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
        summary="The greatest bottleneck weight on a path to each vertex.",
        returns="`width`",
        work="m log w",
        depth="(w + h) log n",
        ceilings=(15, 150),
        memory=Memory(26),
        methods=_METHODS,
        flags={"source": SOURCE, "method": Flag()},
    )
)
def widest_path(
    g: Graph, source: Id, method: str = "buckets", **options: Unpack[Options]
) -> WidthResult:
    """Find the widest path to each vertex, for any weights.

    Parameters
    ----------
    method : {"buckets", "bellman-ford"}
        Widest first, which is O(m) work for small integer weights; or in plain rounds.

    Examples
    --------
    >>> widest_path(Graph.from_edges([0, 1, 0], [1, 2, 2], [7, 4, 3]), 0).width.tolist()
    [inf, 7.0, 4.0]
    """
    require_graph(g)
    by_rounds = choice("method", method, _METHODS) != "buckets"
    arguments = (g, g.row(source), by_rounds, g._weight_range)
    width, usage = call(paths.widest_path, *arguments, **options)
    return WidthResult(g, usage, width, source)
