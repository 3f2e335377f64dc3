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
    """The core number of each vertex.

    `to_dict` maps each vertex's id to its core number.

    Attributes
    ----------
    core : uint32 array
        For each vertex, the largest k for which it belongs to a subgraph whose degrees are all at
        least k.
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
        summary="Find each vertex's core number (the k-core decomposition).",
        returns="`core`",
        work="m",
        depth="ρ log n",
        ceilings=(30, 100),
        memory=Memory(14),
        needs_undirected=True,
        methods=_METHODS,
        flags={"method": Flag("The method to use. The paper's is buckets.")},
    )
)
def core_numbers(g: Graph, method: str = "scan", **options: Unpack[Options]) -> CoreResult:
    """Find each vertex's core number, which says how deep in a dense region it lies.

    The k-core is the largest subgraph in which every vertex has at least k neighbours. A vertex's
    core number is the largest k for which it is in the k-core. The call finds these by peeling,
    which repeatedly removes the vertices of least degree.

    Parameters
    ----------
    method : {"scan", "buckets"}
        How to find the next vertices to remove. "scan" looks through those that remain. "buckets"
        keeps them grouped by degree, as the Sage paper does.

    Examples
    --------
    >>> from sage import Graph, core_numbers
    >>> core_numbers(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core.tolist()
    [2, 2, 2, 1]
    """
    require_undirected(g, "core_numbers")
    bucketed = choice("method", method, _METHODS) == "buckets"
    core, usage = call(substructure.core_numbers, g, bucketed, **options)
    return CoreResult(g, usage, core)
