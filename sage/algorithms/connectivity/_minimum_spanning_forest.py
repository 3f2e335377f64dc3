"""A minimum spanning forest."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph
from .._checks import require_one_weight, require_undirected
from .._declaration import Algorithm, Memory, declare
from .._result import Column, result
from .._summary import Summary
from ._spanning_forest import SpanningForestResult


@result
class MinimumForestResult(SpanningForestResult):
    """A minimum spanning forest. `to_dict` gives each vertex's neighbours in it.

    Attributes
    ----------
    edges : uint32 array, count x 2
        Rows, the smaller first.
    weights : float64 array
        Each edge's.
    weight : float
        Their sum.
    """

    weights: NDArray[np.float64]
    weight: float

    def _columns(self) -> list[Column]:
        return [*super()._columns(), Column("weight", self.weights)]

    def _summary(self) -> Summary:
        return super()._summary() | {"weight": self.weight}


@declare(
    Algorithm(
        name="minimum_spanning_forest",
        family="connectivity",
        summary="The lightest spanning tree of each component.",
        returns="`edges`, `weights`, `weight`",
        work="m log n",
        depth="log² n",
        ceilings=(15, 50),
        memory=Memory(44),
        needs_undirected=True,
    )
)
def minimum_spanning_forest(g: Graph, **options: Unpack[Options]) -> MinimumForestResult:
    """Find the lightest spanning tree of each component. Ties go to the smaller ids.

    The work is near O(m) in practice.

    Examples
    --------
    >>> minimum_spanning_forest(Graph.from_edges([0, 1, 2], [1, 2, 0], [4, 9, -1])).weight
    3.0
    """
    require_undirected(g, "minimum_spanning_forest")
    require_one_weight(g, "minimum_spanning_forest")
    found, usage = call(connectivity.minimum_spanning_forest, g, **options)
    return MinimumForestResult(g, usage, *found)
