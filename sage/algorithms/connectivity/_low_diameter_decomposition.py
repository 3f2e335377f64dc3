"""Low-diameter decomposition."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, real
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph, require_graph
from .._declaration import SEED, Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, largest_classes

_LEAST_BETA = 1e-13  # This is already too small to cut an edge, and it keeps the rounds countable.


@result
class DecompositionResult(Result):
    """A partition into clusters. `to_dict` gives each vertex's centre, as an id.

    Attributes
    ----------
    label : uint32 array
        The row of each vertex's centre.
    count : int
    radius : int
        Each vertex is within this many arcs of its centre, inside its cluster.
    beta
        As given.
    """

    label: NDArray[np.uint32]
    count: int
    radius: int
    _parent: NDArray[np.uint32]
    beta: float

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("label", self.label, True))

    def _summary(self) -> Summary:
        largest = largest_classes(self.graph, self.label)
        return {"clusters": self.count, "radius": self.radius, "largest_clusters": largest}


@declare(
    Algorithm(
        name="low_diameter_decomposition",
        family="connectivity",
        summary="Clusters of small radius, with few edges between them.",
        returns="`label`, `count`, `radius`",
        work="m",
        depth="log² n / β",
        ceilings=(40, 60),
        memory=Memory(13),
        flags={"beta": Flag("About the fraction of edges to cut."), "seed": SEED},
    )
)
def low_diameter_decomposition(
    g: Graph, beta: float = 0.2, seed: int = 0, **options: Unpack[Options]
) -> DecompositionResult:
    """Split the vertices into clusters of radius O(log(n) / beta), grown along out-arcs.

    In an undirected graph, O(beta * m) edges lie between clusters, in expectation.

    Parameters
    ----------
    beta : float in (0, 1]

    Examples
    --------
    >>> clusters = low_diameter_decomposition(Graph.from_edges(range(999), range(1, 1000)))
    >>> 20 < clusters.count < 300, clusters.radius < 100
    (True, True)
    """
    require_graph(g)
    beta = real("beta", beta, 0, 1, "(]")
    arguments = (g, max(beta, _LEAST_BETA), check_seed(seed))
    found, usage = call(connectivity.low_diameter_decomposition, *arguments, **options)
    return DecompositionResult(g, usage, *found, beta)
