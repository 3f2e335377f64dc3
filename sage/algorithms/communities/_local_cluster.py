"""One cluster near some seeds."""

import itertools
import math
from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import real
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import communities
from ...graph import Graph, Id
from .._checks import require_undirected
from .._declaration import (
    DAMPING,
    Algorithm,
    Flag,
    declare,
)
from .._result import Column, VerticesResult, result
from .._summary import TOP, Summary

_LEAST_EPSILON = 1e-300  # A smaller residue could round to itself for ever.


@result
class LocalClusterResult(VerticesResult):
    """A cluster near some seeds. `to_dict` says of each vertex whether it is in it.

    Attributes
    ----------
    vertices : uint32 array
        Rows, by falling score over degree. A seed that fits badly may be left out.
    score : float64 array
        Each one's personalized PageRank, too low by at most epsilon times its degree.
    conductance : float
        The edges that leave the cluster, over the lesser of its degrees' sum and the rest's.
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
        summary="A cluster of low conductance near some vertices.",
        returns="`vertices`, `score`, `conductance`",
        work="log n / (ε λ)",
        depth="log n / (ε λ)",
        ceilings=(1.5, 1.5),
        memory=None,
        needs_undirected=True,
        flags={
            "seeds": Flag("A seed. Repeat it for more.", name="source", takes="ids"),
            "damping": DAMPING,
            "epsilon": Flag("Smaller values reach further."),
        },
    )
)
def local_cluster(
    g: Graph,
    seeds: Id | Iterable[Id],
    damping: float = 0.85,
    epsilon: float = 1e-5,
    **options: Unpack[Options],
) -> LocalClusterResult:
    """Find a set of low conductance near the seeds, reading only that part of the graph.

    It pushes personalized PageRank out from the seeds, and takes the best prefix of the vertices
    by score over degree. Weights are not used. Beyond the seeds' degrees, the work and the memory
    do not depend on the size of the graph.

    Parameters
    ----------
    damping : float in [0, 1)
    epsilon : float above 0
        Smaller values reach further. Take about a tenth of 1 / the degrees' sum of a cluster.

    Examples
    --------
    >>> g = Graph.from_edges([0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3])
    >>> found = local_cluster(g, 0)
    >>> sorted(found.vertices.tolist()), found.conductance == 1 / 7
    ([0, 1, 2], True)
    """
    require_undirected(g, "local_cluster")
    damping = real("damping", damping, 0, 1, "[)")
    epsilon = real("epsilon", epsilon, 0, math.inf, "()")
    rows = g._id_map.rows_of_ranks(np.unique(g._id_map.rising.rows(seeds)))
    if not len(rows):
        raise InputError("local_cluster needs at least one seed")
    least = max(epsilon, _LEAST_EPSILON)
    found, usage = call(communities.local_cluster, g, rows, damping, least, **options)
    order, score, size, conductance = found
    return LocalClusterResult(
        g, usage, order[:size], score[:size], conductance, (order, score), rows, damping, epsilon
    )
