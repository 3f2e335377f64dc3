"""Communities: label propagation over the whole graph, and one cluster near some seeds."""

import math
from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from .._arguments import integer, real
from .._errors import InputError
from ..engine._call import Options, call
from ..engine.kernels import local_cluster as local_kernel
from ..engine.kernels import propagation
from ..graph import Graph, Id, require_graph
from ._checks import require_undirected
from ._result import Column, Result, VerticesResult, result


@result
class CommunitiesResult(Result):
    """Labels after propagation. `to_dict` gives each vertex's, as an id.

    Attributes
    ----------
    label : uint32 array
        The row at which each vertex's label began.
    count : int
        The labels in use.
    iterations : int
    converged : bool
        Whether the last iteration changed nothing. Labels may swap for ever, as on a lone edge.
    """

    label: NDArray[np.uint32]
    count: int
    iterations: int
    converged: bool

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("label", self.label, True))


def label_propagation(
    g: Graph, max_iterations: int = 10, **options: Unpack[Options]
) -> CommunitiesResult:
    """Find communities by the deterministic rule of LDBC Graphalytics.

    Each vertex starts with its own label. In each iteration all take, at once, the commonest label
    along their arcs, in and out; and the smallest in a tie. Weights are not used.
    O(m) work an iteration; 24 n bytes.

    Examples
    --------
    >>> g = Graph.from_edges([0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3])
    >>> label_propagation(g).label.tolist()
    [0, 0, 0, 2, 2, 2]
    """
    require_graph(g)
    limit = integer("max_iterations", max_iterations)
    found, usage = call(propagation.label_propagation, g, g.directed, limit, **options)
    return CommunitiesResult(g, usage, *found)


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


def local_cluster(
    g: Graph,
    seeds: Id | Iterable[Id],
    damping: float = 0.85,
    epsilon: float = 1e-5,
    **options: Unpack[Options],
) -> LocalClusterResult:
    """Find a set of low conductance near the seeds, reading only that part of the graph.

    It pushes personalized PageRank out from the seeds, and takes the best prefix of the vertices
    by score over degree. Weights are not used. Work and memory are O(1 / (epsilon * (1 - damping)))
    beyond the seeds' degrees, whatever the size of the graph; the work is serial.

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
    rows = np.unique(g._contents.ids.rows(seeds))
    if not len(rows):
        raise InputError("local_cluster needs at least one seed")
    least = max(epsilon, 1e-300)  # a smaller residue could round to itself for ever
    found, usage = call(local_kernel.local_cluster, g, rows, damping, least, **options)
    order, score, size, conductance = found
    return LocalClusterResult(
        g, usage, order[:size], score[:size], conductance, (order, score), rows, damping, epsilon
    )
