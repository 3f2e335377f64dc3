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
    """A partition of the vertices into clusters, each of which has a centre.

    `to_dict` maps each vertex's id to the id of its cluster's centre.

    Attributes
    ----------
    label : uint32 array
        For each vertex, the row of its cluster's centre.
    count : int
        The number of clusters.
    radius : int
        Every vertex is within this many arcs of its centre, by a path inside its cluster.
    beta : float
        The value that was given.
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
        summary="Split the graph into clusters of small radius, with few edges between them.",
        returns="`label`, `count`, `radius`",
        work="m",
        depth="log² n / β",
        ceilings=(40, 60),
        memory=Memory(13),
        flags={
            "beta": Flag("Roughly the fraction of the edges that may lie between clusters."),
            "seed": SEED,
        },
    )
)
def low_diameter_decomposition(
    g: Graph, beta: float = 0.2, seed: int = 0, **options: Unpack[Options]
) -> DecompositionResult:
    """Split the vertices into clusters of small radius, with few edges between the clusters.

    Each cluster grows from its centre along the direction of the arcs, and has a radius of O(log(n)
    / beta). In an undirected graph, the expected number of edges between clusters is O(beta m).

    Parameters
    ----------
    beta : float, above 0 and at most 1
        Roughly the fraction of the edges that may lie between clusters. A smaller value gives
        larger clusters.
    seed : int
        The seed of the random choices. The same seed gives the same answer with any number of
        threads.

    Examples
    --------
    >>> from sage import Graph, low_diameter_decomposition
    >>> clusters = low_diameter_decomposition(Graph.from_edges(range(999), range(1, 1000)))
    >>> 20 < clusters.count < 300, clusters.radius < 100
    (True, True)
    """
    require_graph(g)
    beta = real("beta", beta, 0, 1, "(]")
    arguments = (g, max(beta, _LEAST_BETA), check_seed(seed))
    found, usage = call(connectivity.low_diameter_decomposition, *arguments, **options)
    return DecompositionResult(g, usage, *found, beta)
