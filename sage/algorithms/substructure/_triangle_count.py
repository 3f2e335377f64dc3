"""Counting triangles."""

from typing import Any, Unpack

import numpy as np

from ... import _arguments
from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import substructure
from ...graph import Graph
from .._checks import require_undirected, suits_disk_method
from .._declaration import Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._summary import Summary

_METHODS = {
    "marks": Method(),
    "copies": Method(),
    "filter": Method(
        ceilings=(30, 50),
        in_paper=True,
        work="m min(Δ, √m)",
        depth="log n + min(Δ, √m)",
        memory=Memory(41, filtered=True),
    ),
}


@result
class TriangleResult(Result):
    """The number of triangles in a graph.

    Attributes
    ----------
    count : int
        The number of triangles. Each is counted once.
    """

    count: int

    def to_dict(self) -> dict[Any, Any]:
        """Return `{"triangles": count}`."""
        return {"triangles": self.count}

    def _columns(self) -> list[Column]:
        return [Column("triangles", np.array([self.count]))]

    def _summary(self) -> Summary:
        return {"triangles": self.count}


@declare(
    Algorithm(
        name="triangle_count",
        family="substructure",
        summary="Count the triangles.",
        returns="`count`",
        work="m^1.5",
        depth="m",
        ceilings=(0.6, 0.5),
        memory=Memory(62, filtered=True),
        needs_undirected=True,
        methods=_METHODS,
        flags={
            "method": Flag("The method to use. The paper's is filter."),
            "block_size": Flag("The number of arcs in each block, for --method filter."),
        },
    )
)
def triangle_count(
    g: Graph, method: str = "marks", *, block_size: int = 64, **options: Unpack[Options]
) -> TriangleResult:
    """Count the triangles, which are the sets of three vertices that are all neighbours.

    To count the triangles at each vertex, use `clustering`.

    Parameters
    ----------
    method : {"marks", "copies", "filter"}
        "marks" copies short lists of neighbours to DRAM, a batch at a time, and intersects them
        there. If the graph is in memory and few edges join two vertices of high degree, it
        intersects the graph's own lists instead. "copies" never does that. "filter" is the method
        of the Sage paper. It intersects the lists through a graph filter, which keeps one bit for
        each arc.
    block_size : int, up to 1024
        The number of arcs in each block of that filter. Larger blocks take less memory, and more
        time to decode.

    Examples
    --------
    >>> import numpy as np
    >>> from sage import Graph, triangle_count
    >>> triangle_count(Graph.from_edges(*np.triu_indices(5, 1))).count
    10
    """
    require_undirected(g, "triangle_count")
    size = _arguments.block_size(block_size)
    if choice("method", method, _METHODS) != "filter":
        copies = method == "copies" or suits_disk_method(g)
        count, usage = call(substructure.triangle_count, g, copies, **options)
    else:
        count, usage = call(substructure.triangle_count_filter, g, size, **options)
    return TriangleResult(g, usage, count)
