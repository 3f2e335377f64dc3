"""Cores, dense subgraphs and triangles."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._arguments import choice, real
from ..engine._call import Options, call
from ..engine.kernels import cores, densest, triangles, triangles_filter
from ..graph import Graph
from ._checks import require_undirected
from ._result import Column, Result, VerticesResult, result


@result
class CoreResult(Result):
    """Core numbers. `to_dict` gives each vertex's.

    Attributes
    ----------
    core : uint32 array
        The largest k for which the vertex is in a subgraph whose degrees are all at least k.
    """

    core: NDArray[np.uint32]

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("core", self.core))


def core_numbers(g: Graph, method: str = "scan", **options: Unpack[Options]) -> CoreResult:
    """Find each vertex's core number, by peeling.

    O(m) work, and O(log n) depth for each round of peeling; 22 n bytes.

    Parameters
    ----------
    method : {"scan", "buckets"}
        How the next vertices to peel are found. Buckets are the paper's.

    Examples
    --------
    >>> core_numbers(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core.tolist()
    [2, 2, 2, 1]
    """
    require_undirected(g, "core_numbers")
    bucketed = choice("method", method, ("scan", "buckets")) == "buckets"
    core, usage = call(cores.cores, g, bucketed, **options)
    return CoreResult(g, usage, core)


@result
class DensestSubgraphResult(VerticesResult):
    """A dense subgraph. `to_dict` says of each vertex whether it is in it.

    Attributes
    ----------
    vertices : uint32 array
        Rows, rising.
    density : float
        Its edges over its vertices.
    epsilon
        As given.
    """

    vertices: NDArray[np.uint32]
    density: float
    epsilon: float

    def _columns(self) -> list[Column]:
        return [Column("vertex", self.vertices, True)]


def densest_subgraph(
    g: Graph, epsilon: float = 0.001, **options: Unpack[Options]
) -> DensestSubgraphResult:
    """Find a subgraph whose density is within a factor of 2 * (1 + epsilon) of the greatest.

    O(m) work and O(log(n)**2) depth for a constant epsilon; 21 n bytes.

    Examples
    --------
    >>> u, v = np.triu_indices(5, 1)
    >>> found = densest_subgraph(Graph.from_edges([*u, 4, 5], [*v, 5, 6]))
    >>> found.vertices.tolist(), found.density
    ([0, 1, 2, 3, 4], 2.0)
    """
    require_undirected(g, "densest_subgraph")
    epsilon = real("epsilon", epsilon, 0, math.inf, "()")
    slack = min(max(epsilon, 1e-15), 2.0**32)  # so that rounding cannot leave a round empty
    found, usage = call(densest.densest, g, slack, **options)
    return DensestSubgraphResult(g, usage, *found, epsilon)


@result
class TriangleResult(Result):
    """A count of triangles. `to_dict` gives {"triangles": count}.

    Attributes
    ----------
    count : int
    """

    count: int

    def to_dict(self) -> dict[Any, Any]:
        return {"triangles": self.count}

    def _columns(self) -> list[Column]:
        return [Column("triangles", np.array([self.count]))]


def triangle_count(
    g: Graph, method: str = "marks", *, block_size: int = 64, **options: Unpack[Options]
) -> TriangleResult:
    """Count the triangles, in O(m**1.5) work.

    Parameters
    ----------
    method : {"marks", "filter"}
        "marks" copies batches of short lists to DRAM: 61 n + m / 4 bytes, and O(m) depth for each
        batch. "filter" is the paper's, which merges rows of a graph filter: 33 n + m / 4 bytes,
        and O(sqrt(m)) depth.
    block_size : int, up to 1024
        Arcs in a block of that filter.

    Examples
    --------
    >>> triangle_count(Graph.from_edges(*np.triu_indices(5, 1))).count
    10
    """
    require_undirected(g, "triangle_count")
    size = _arguments.block_size(block_size)
    if choice("method", method, ("marks", "filter")) == "marks":
        count, usage = call(triangles.triangles, g, **options)
    else:
        count, usage = call(triangles_filter.triangles, g, size, **options)
    return TriangleResult(g, usage, count)
