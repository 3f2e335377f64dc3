"""A maximal independent set."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed
from ...engine._call import Options, call
from ...engine.kernels import covering
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import SEED, Algorithm, Memory, declare
from .._result import Column, VerticesResult, result
from .._summary import Summary


@result
class IndependentSetResult(VerticesResult):
    """A maximal independent set. `to_dict` says of each vertex whether it is in it.

    Attributes
    ----------
    vertices : uint32 array
        Rows, rising.
    """

    vertices: NDArray[np.uint32]

    def _columns(self) -> list[Column]:
        return [Column("vertex", self.vertices, True)]

    def _summary(self) -> Summary:
        return {"independent_vertices": len(self.vertices)}


@declare(
    Algorithm(
        name="maximal_independent_set",
        family="covering",
        summary="Vertices of which no two are adjacent.",
        returns="`vertices`",
        work="m",
        depth="log² n",
        ceilings=(15, 80),
        memory=Memory(5),
        needs_undirected=True,
        flags={"seed": SEED},
    )
)
def maximal_independent_set(
    g: Graph, seed: int = 0, **options: Unpack[Options]
) -> IndependentSetResult:
    """Find vertices of which no two are adjacent, and to which none can be added.

    The bound on depth holds with high probability.

    Examples
    --------
    >>> len(maximal_independent_set(Graph.from_edges([0, 1, 2], [1, 2, 0], n=4)).vertices)
    2
    """
    require_undirected(g, "maximal_independent_set")
    vertices, usage = call(covering.maximal_independent_set, g, check_seed(seed), **options)
    return IndependentSetResult(g, usage, vertices)
