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
    """A maximal independent set.

    Attributes
    ----------
    vertices : uint32 array
        The rows of the vertices in the set, in rising order.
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
        summary="Find a maximal set of vertices in which no two are neighbours.",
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
    """Find a set of vertices in which no two are neighbours, and to which none can be added.

    The set is not necessarily the largest such set. The bound on depth holds with high probability.

    Parameters
    ----------
    seed : int
        The seed of the random choices. The same seed gives the same answer with any number of
        threads.

    Examples
    --------
    >>> from sage import Graph, maximal_independent_set
    >>> len(maximal_independent_set(Graph.from_edges([0, 1, 2], [1, 2, 0], n=4)).vertices)
    2
    """
    require_undirected(g, "maximal_independent_set")
    vertices, usage = call(covering.maximal_independent_set, g, check_seed(seed), **options)
    return IndependentSetResult(g, usage, vertices)
