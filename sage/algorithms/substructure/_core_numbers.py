"""The k-core decomposition."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import substructure
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._summary import Summary

_METHODS = {
    "scan": Method(),
    "buckets": Method(ceilings=(80, 200), in_paper=True, memory=Memory(22)),
}


@result
class CoreResult(Result):
    """Core numbers. `to_dict` gives each vertex's.

    Attributes
    ----------
    core : uint32 array
        The largest k for which the vertex is in a subgraph whose degrees are all at least k.
    """

    core: NDArray[np.uint32]

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("core", self.core))

    def _summary(self) -> Summary:
        most = int(self.core.max(initial=0))
        return {"largest_core_number": most, "vertices_with_it": int((self.core == most).sum())}


@declare(
    Algorithm(
        name="core_numbers",
        family="substructure",
        summary="The k-core decomposition.",
        returns="`core`",
        work="m",
        depth="ρ log n",
        ceilings=(30, 100),
        memory=Memory(14),
        needs_undirected=True,
        methods=_METHODS,
        flags={"method": Flag()},
    )
)
def core_numbers(g: Graph, method: str = "scan", **options: Unpack[Options]) -> CoreResult:
    """Find each vertex's core number, by peeling.

    Parameters
    ----------
    method : {"scan", "buckets"}
        How the next vertices to peel are found. Buckets are the paper's.

    Examples
    --------
    >>> core_numbers(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core.tolist()
    [2, 2, 2, 1]
    """
    require_undirected(g, "core_numbers")
    bucketed = choice("method", method, _METHODS) == "buckets"
    core, usage = call(substructure.core_numbers, g, bucketed, **options)
    return CoreResult(g, usage, core)
