"""Weak and strong components, and spanning forests."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice
from .._errors import InputError
from ..engine._call import Options, call
from ..engine.kernels import boruvka, components, strong
from ..graph import Graph, require_graph
from ._checks import require_undirected
from ._result import Column, EdgesResult, Result, result

_BETAS = {"union-find": 0.0, "ldd": 0.2}


def _beta(method: str) -> float:
    return _BETAS[choice("method", method, _BETAS)]


@result
class ComponentsResult(Result):
    """A partition into components. `to_dict` gives each vertex's label, as an id.

    Attributes
    ----------
    label : uint32 array
        The smallest row in each vertex's component.
    count : int
    """

    label: NDArray[np.uint32]
    count: int

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("label", self.label, True))


def connected_components(
    g: Graph, method: str = "union-find", **options: Unpack[Options]
) -> ComponentsResult:
    """Find the connected components; the weak ones, if the graph is directed.

    Parameters
    ----------
    method : {"union-find", "ldd"}
        Union-find with sampling takes O(m log n) work at worst, near O(n) with a giant component,
        and 8 n bytes. The paper's low-diameter decomposition and contraction takes O(m) expected
        work, O(log(n)**3) depth and about 13 n bytes.

    Examples
    --------
    >>> connected_components(Graph.from_edges([1, 2, 7], [2, 3, 8])).to_dict()
    {1: 1, 2: 1, 3: 1, 7: 7, 8: 7}
    """
    require_graph(g)
    found, usage = call(components.components, g, _beta(method), **options)
    return ComponentsResult(g, usage, *found)


@result
class StrongComponentsResult(ComponentsResult):
    """A partition into strong components, with the same `label` and `count`."""


def strongly_connected_components(g: Graph, **options: Unpack[Options]) -> StrongComponentsResult:
    """Find the largest sets in which each vertex has a path to every other.

    O(m) work for a giant component, and O(m log(n)**2) expected for the rest. The depth is
    O(diameter * log(n)**2), so a long chain of small components is slow. 29 n bytes.

    Examples
    --------
    >>> g = Graph.from_edges([1, 2, 2], [2, 1, 3], directed=True)
    >>> strongly_connected_components(g).to_dict()
    {1: 1, 2: 1, 3: 3}
    """
    require_graph(g)
    if g.directed:
        found, usage = call(strong.strong_components, g, **options)
    else:
        found, usage = call(components.components, g, _beta("union-find"), **options)
    return StrongComponentsResult(g, usage, *found)


@result
class SpanningForestResult(EdgesResult):
    """A spanning forest. `to_dict` gives each vertex's neighbours in it.

    Attributes
    ----------
    edges : uint32 array, count x 2
        Rows, the smaller first.
    """


def spanning_forest(
    g: Graph, method: str = "union-find", **options: Unpack[Options]
) -> SpanningForestResult:
    """Find a spanning tree of each component. Weights are not used, and the edges may vary.

    The methods and bounds are those of `connected_components`, with 16 n bytes more.

    Examples
    --------
    >>> len(spanning_forest(Graph.from_edges([0, 1, 2, 5], [1, 2, 0, 6])).edges)
    3
    """
    require_undirected(g, "spanning_forest")
    kernel = components.spanning_forest
    edges, usage = call(kernel, g, _beta(method), **options)
    return SpanningForestResult(g, usage, edges)


@result
class MinimumForestResult(SpanningForestResult):
    """A minimum spanning forest. `to_dict` gives each vertex's neighbours in it.

    Attributes
    ----------
    edges : uint32 array, count x 2
        Rows, the smaller first.
    weights : float64 array
        Each edge's.
    weight : float
        Their sum.
    """

    weights: NDArray[np.float64]
    weight: float

    def _columns(self) -> list[Column]:
        return [*super()._columns(), Column("weight", self.weights)]


def minimum_spanning_forest(g: Graph, **options: Unpack[Options]) -> MinimumForestResult:
    """Find the lightest spanning tree of each component. Ties go to the smaller rows.

    O(m log n) work at worst and near O(m) in practice, in O(log n) rounds; 44 n bytes.

    Examples
    --------
    >>> minimum_spanning_forest(Graph.from_edges([0, 1, 2], [1, 2, 0], [4, 9, -1])).weight
    3.0
    """
    require_undirected(g, "minimum_spanning_forest")
    if not g._symmetric:
        raise InputError(
            "minimum_spanning_forest needs one weight for each edge, and some arcs of this graph "
            "differ from their reverses; read or convert it with directed=False (--undirected)"
        )
    found, usage = call(boruvka.minimum_spanning_forest, g, **options)
    return MinimumForestResult(g, usage, *found)
