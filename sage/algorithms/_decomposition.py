"""Low-diameter decomposition, and the spanner that is built on it."""

import math
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from .._arguments import real
from ..engine._call import Options, call
from ..engine.kernels import ldd
from ..engine.kernels import spanner as spanner_kernel
from ..graph import Graph, require_graph
from ._checks import check_seed, require_undirected
from ._result import Column, EdgesResult, Result, result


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


def low_diameter_decomposition(
    g: Graph, beta: float = 0.2, seed: int = 0, **options: Unpack[Options]
) -> DecompositionResult:
    """Split the vertices into clusters of radius O(log(n) / beta), grown along out-arcs.

    In an undirected graph, O(beta * m) edges lie between clusters, in expectation.
    O(m) work, O(log(n)**2 / beta) depth; 13 n bytes.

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
    rate = max(beta, 1e-13)  # already too small to cut an edge, and it keeps rounds countable
    found, usage = call(ldd.ldd, g, rate, check_seed(seed), **options)
    return DecompositionResult(g, usage, *found, beta)


@result
class SpannerResult(EdgesResult):
    """A subgraph that keeps distances to within a factor. `to_dict` gives neighbours in it.

    Attributes
    ----------
    edges : uint32 array, count x 2
        Rows, the smaller first.
    stretch : int
        No distance, in arcs, grows by more than this factor.
    """

    stretch: int
    _parent: NDArray[np.uint32]


def spanner(
    g: Graph, k: float | None = None, seed: int = 0, **options: Unpack[Options]
) -> SpannerResult:
    """Find O(n**(1 + 1/k)) edges, in expectation, that stretch distances by O(k).

    Weights are not used, and the edges may vary among valid ones. O(m) expected work and
    O(k log n) depth; about 30 n bytes for the default k, and 40 bytes an edge kept for a small one.

    Parameters
    ----------
    k : number, at least 1
        By default log2(n), which keeps O(n) edges.

    Examples
    --------
    >>> g = Graph.from_edges(*np.triu_indices(100, 1))
    >>> g.m, len(spanner(g).edges) < 500
    (4950, True)
    """
    require_undirected(g, "spanner")
    k = math.ceil(math.log2(max(g.n, 2))) if k is None else real("k", k, 1, 2**32)
    kernel = spanner_kernel.spanner
    found, usage = call(kernel, g, k, check_seed(seed), **options)
    return SpannerResult(g, usage, *found)
