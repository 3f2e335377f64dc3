"""One cluster near some seeds."""

import itertools
from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ...engine._call import Options, call
from ...engine.kernels import communities
from ...graph import Graph, Id
from .._checks import require_undirected
from .._declaration import Algorithm, declare
from .._result import Column, VerticesResult, result
from .._summary import TOP, Summary
from ._local_pagerank import FLAGS, checked_arguments


@result
class LocalClusterResult(VerticesResult):
    """One cluster of vertices near some seeds.

    Attributes
    ----------
    vertices : uint32 array
        The rows of the cluster's vertices, in falling order of score divided by degree. A seed that
        fits the cluster badly may be left out.
    score : float64 array
        The personalized PageRank of each of those vertices, in the same order. It is too low by at
        most `epsilon` times the vertex's degree.
    conductance : float
        The number of edges that leave the cluster, divided by the sum of the degrees inside it, or
        by the sum outside it if that is less. A lower value means a better separated cluster.
    """

    vertices: NDArray[np.uint32]
    score: NDArray[np.float64]
    conductance: float
    _sweep: tuple[NDArray[np.uint32], NDArray[np.float64]]  # every vertex that has a score
    _seeds: NDArray[np.uint32]
    _damping: float
    _epsilon: float

    def _columns(self) -> list[Column]:
        return [Column("vertex", self.vertices, True), Column("score", self.score)]

    def _summary(self) -> Summary:
        first = itertools.islice(self._records(), TOP)
        return {
            "cluster_vertices": len(self.vertices),
            "conductance": self.conductance,
            "nearest": [{"vertex": vertex, "score": score} for vertex, score in first],
        }


@declare(
    Algorithm(
        name="local_cluster",
        family="communities",
        summary="Find one well separated cluster near some vertices.",
        returns="`vertices`, `score`, `conductance`",
        work="log n / (ε λ)",
        depth="log n / (ε λ)",
        ceilings=(1.5, 1.5),
        memory=None,
        needs_undirected=True,
        flags=FLAGS,
    )
)
def local_cluster(
    g: Graph,
    seeds: Id | Iterable[Id],
    damping: float = 0.85,
    epsilon: float = 1e-5,
    **options: Unpack[Options],
) -> LocalClusterResult:
    """Find one well separated cluster near some vertices, reading only that part of the graph.

    The call spreads personalized PageRank out from the seeds, and sorts the vertices by score
    divided by degree. The cluster is the prefix of that order that has the lowest conductance.
    Weights are ignored. Apart from the degrees of the seeds, the work and the memory do not depend
    on the size of the graph.

    Parameters
    ----------
    seeds : id or iterable of ids
        The vertices near which to look.
    damping : float, at least 0 and less than 1
        The probability that the random walk follows an arc, and does not return to the seeds.
    epsilon : float, above 0
        The precision of the scores. A smaller value reaches further, and takes longer. If you
        expect the degrees in the cluster to add up to V, try about 0.1 / V.

    Examples
    --------
    >>> from sage import Graph, local_cluster
    >>> g = Graph.from_edges([0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3])
    >>> found = local_cluster(g, 0)
    >>> sorted(found.vertices.tolist()), found.conductance == 1 / 7
    ([0, 1, 2], True)
    """
    require_undirected(g, "local_cluster")
    rows, damping, epsilon = checked_arguments(g, seeds, damping, epsilon)
    found, usage = call(communities.local_cluster, g, rows, damping, epsilon, **options)
    order, score, size, conductance = found
    return LocalClusterResult(
        g, usage, order[:size], score[:size], conductance, (order, score), rows, damping, epsilon
    )
