"""Counting triangles."""

from typing import Any, Unpack

import numpy as np

from ... import _arguments
from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import substructure
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._summary import Summary

_METHODS = {
    "marks": Method(),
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
    """A count of triangles. `to_dict` gives {"triangles": count}.

    Attributes
    ----------
    count : int
    """

    count: int

    def to_dict(self) -> dict[Any, Any]:
        return {"triangles": self.count}

    def _columns(self) -> list[Column]:
        return [Column("triangles", np.array([self.count]))]

    def _summary(self) -> Summary:
        return {"triangles": self.count}


@declare(
    Algorithm(
        name="triangle_count",
        family="substructure",
        summary="The number of triangles.",
        returns="`count`",
        work="m^1.5",
        depth="m",
        ceilings=(0.6, 0.5),
        memory=Memory(62, filtered=True),
        needs_undirected=True,
        methods=_METHODS,
        flags={"method": Flag(), "block_size": Flag("Arcs in a block of the filter.")},
    )
)
def triangle_count(
    g: Graph, method: str = "marks", *, block_size: int = 64, **options: Unpack[Options]
) -> TriangleResult:
    """Count the triangles.

    Parameters
    ----------
    method : {"marks", "filter"}
        "marks" copies batches of short lists to DRAM, or merges the rows where they lie if few
        edges join long ones. "filter" is the paper's, which merges rows of a graph filter.
    block_size : int, up to 1024
        Arcs in a block of that filter.

    Examples
    --------
    >>> triangle_count(Graph.from_edges(*np.triu_indices(5, 1))).count
    10
    """
    require_undirected(g, "triangle_count")
    size = _arguments.block_size(block_size)
    if choice("method", method, _METHODS) == "marks":
        count, usage = call(substructure.triangle_count, g, **options)
    else:
        count, usage = call(substructure.triangle_count_filter, g, size, **options)
    return TriangleResult(g, usage, count)
