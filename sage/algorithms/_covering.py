"""Independent set, matching, colouring and set cover."""

from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice, real
from ..engine._call import Options, call
from ..engine.kernels import coloring as coloring_kernel
from ..engine.kernels import independent_set, matching, matching_filter
from ..engine.kernels import set_cover as cover_kernel
from ..graph import Graph, Id
from ._checks import check_seed, require_undirected
from ._result import Column, EdgesResult, Result, VerticesResult, result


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


def maximal_independent_set(
    g: Graph, seed: int = 0, **options: Unpack[Options]
) -> IndependentSetResult:
    """Find vertices of which no two are adjacent, and to which none can be added.

    O(m) expected work, O(log(n)**2) depth with high probability; 5 n bytes.

    Examples
    --------
    >>> len(maximal_independent_set(Graph.from_edges([0, 1, 2], [1, 2, 0], n=4)).vertices)
    2
    """
    require_undirected(g, "maximal_independent_set")
    kernel = independent_set.independent_set
    vertices, usage = call(kernel, g, check_seed(seed), **options)
    return IndependentSetResult(g, usage, vertices)


@result
class MatchingResult(EdgesResult):
    """A maximal matching. `to_dict` gives each matched vertex's partner, in a list.

    Attributes
    ----------
    edges : uint32 array, count x 2
        Rows, the smaller first, rising.
    """


def maximal_matching(
    g: Graph, seed: int = 0, *, method: str = "proposals", **options: Unpack[Options]
) -> MatchingResult:
    """Find edges of which no two share a vertex, and to which none can be added.

    O(log(n)**2) depth with high probability.

    Parameters
    ----------
    method : {"proposals", "filter"}
        "proposals" reads a few arcs of most rows: O(m log n) work at worst, and 17 n bytes.
        "filter" is the paper's: O(m) expected work, and 49 n + m / 4 bytes.

    Examples
    --------
    >>> maximal_matching(Graph.from_edges([0, 2], [1, 3])).edges.tolist()
    [[0, 1], [2, 3]]
    """
    require_undirected(g, "maximal_matching")
    proposals = choice("method", method, ("proposals", "filter")) == "proposals"
    kernel = matching.matching if proposals else matching_filter.matching
    edges, usage = call(kernel, g, check_seed(seed), **options)
    return MatchingResult(g, usage, edges)


@result
class ColoringResult(Result):
    """A proper colouring. `to_dict` gives each vertex's colour.

    Attributes
    ----------
    color : uint32 array
        From 0 to count - 1.
    count : int
        At most the largest degree plus one.
    """

    color: NDArray[np.uint32]
    count: int

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("color", self.color))


def coloring(g: Graph, seed: int = 0, **options: Unpack[Options]) -> ColoringResult:
    """Colour the vertices greedily, high degrees first, so that neighbours differ.

    O(m) work; O(log n + L log D) expected depth for the largest degree D, where L is about
    min(D, sqrt(m)); 14 n bytes.

    Examples
    --------
    >>> coloring(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).count
    3
    """
    require_undirected(g, "coloring")
    kernel = coloring_kernel.coloring
    found, usage = call(kernel, g, check_seed(seed), **options)
    return ColoringResult(g, usage, *found)


@result
class SetCoverResult(VerticesResult):
    """A set cover. `to_dict` says of each vertex whether it is in it.

    Attributes
    ----------
    sets : uint32 array
        The rows, rising, whose neighbours cover the elements.
    uncoverable : uint32 array
        The rows, rising, of the elements that have no neighbour.
    """

    sets: NDArray[np.uint32]
    uncoverable: NDArray[np.uint32]
    _elements: NDArray[np.uint32] | None

    def _columns(self) -> list[Column]:
        return [Column("vertex", self.sets, True)]


def set_cover(
    g: Graph,
    epsilon: float = 0.01,
    seed: int = 0,
    elements: Id | Iterable[Id] | None = None,
    **options: Unpack[Options],
) -> SetCoverResult:
    """Choose few vertices whose neighbours include all the elements. None covers itself.

    The cover is within (1 + epsilon)**2 * (1 + ln(largest degree)) of the smallest.
    O(m) expected work, O(log(n)**3) depth with high probability; 56 n + m / 4 bytes.

    Parameters
    ----------
    epsilon : float in (0, 1]
    elements : ids, optional
        By default, every vertex.

    Examples
    --------
    >>> g = Graph.from_edges(["s", "s", "t"], ["x", "y", "y"])
    >>> g.ids[set_cover(g, elements=["x", "y"]).sets].tolist()
    ['s']
    """
    require_undirected(g, "set_cover")
    rows = None if elements is None else g._contents.ids.rows(elements)
    arguments = (g, real("epsilon", epsilon, 0, 1, "(]"), check_seed(seed), rows)
    found, usage = call(cover_kernel.set_cover, *arguments, **options)
    return SetCoverResult(g, usage, *found, rows)
