"""Connected components, and the methods that forests and blocks share with them."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph, require_graph
from .._declaration import SMALL_BUDGET, Algorithm, Flag, Memory, Method, declare
from .._result import Column, Result, result
from .._summary import Summary, largest_classes

MEMORY = Memory(8)
METHOD = Flag("The method to use. The paper's is ldd, a low-diameter decomposition.")

# The kernels take a method as the beta of its decomposition: 0 for none, or else the paper's.
_BETAS = {"union-find": 0.0, "ldd": 0.2}


def methods(ldd: Memory, ceilings: tuple[float, float], depth: str = "log³ n") -> dict[str, Method]:
    """The methods of an algorithm that is built on components, given its memory by "ldd"."""
    return {
        "union-find": Method(),
        "ldd": Method(in_paper=True, work="m", depth=depth, ceilings=ceilings, memory=ldd),
    }


def beta_for(method: str) -> float:
    return _BETAS[choice("method", method, _BETAS)]


@result
class ComponentsResult(Result):
    """A partition of the vertices into components.

    `to_dict` maps each vertex's id to the smallest id in its component.

    Attributes
    ----------
    label : uint32 array
        For each vertex, the row of the vertex that has the smallest id in its component.
    count : int
        The number of components.
    """

    label: NDArray[np.uint32]
    count: int

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("label", self.label, True))

    def _summary(self) -> Summary:
        largest = largest_classes(self.graph, self.label)
        return {"components": self.count, "largest_components": largest}


@declare(
    Algorithm(
        name="connected_components",
        family="connectivity",
        summary="Find the connected components, ignoring the direction of the edges.",
        returns="`label`, `count`",
        work="m log n",
        depth="n",
        ceilings=(3, 5),
        memory=MEMORY,
        budget=SMALL_BUDGET,
        methods=methods(ldd=Memory(22, undirected=16), ceilings=(60, 40)),
        flags={"method": METHOD},
    )
)
def connected_components(
    g: Graph, method: str = "union-find", **options: Unpack[Options]
) -> ComponentsResult:
    """Find the connected components, which are the sets of vertices that paths join.

    The direction of the edges is ignored, so a directed graph gives its weakly connected
    components.

    Parameters
    ----------
    method : {"union-find", "ldd"}
        "union-find" samples the edges first. If one component holds most of the graph, it skips
        most edges and takes nearly O(n) work. "ldd" is the method of the Sage paper, which
        repeatedly contracts the clusters of a `low_diameter_decomposition`. Its bounds hold in
        expectation.

    Examples
    --------
    >>> from sage import Graph, connected_components
    >>> connected_components(Graph.from_edges([1, 2, 7], [2, 3, 8])).to_dict()
    {1: 1, 2: 1, 3: 1, 7: 7, 8: 7}
    """
    require_graph(g)
    found, usage = call(connectivity.connected_components, g, beta_for(method), **options)
    return ComponentsResult(g, usage, *found)
