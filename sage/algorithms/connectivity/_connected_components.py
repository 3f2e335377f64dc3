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
METHOD = Flag("ldd is the paper's.")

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
    """A partition into components. `to_dict` gives each vertex's label, as an id.

    Attributes
    ----------
    label : uint32 array
        The row of the smallest id in each vertex's component.
    count : int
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
        summary="Connected components; the weak ones, if directed.",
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
    """Find the connected components; the weak ones, if the graph is directed.

    Parameters
    ----------
    method : {"union-find", "ldd"}
        Union-find with sampling takes near O(n) work if there is a giant component. "ldd" is the
        paper's low-diameter decomposition and contraction, whose bounds hold in expectation.

    Examples
    --------
    >>> connected_components(Graph.from_edges([1, 2, 7], [2, 3, 8])).to_dict()
    {1: 1, 2: 1, 3: 1, 7: 7, 8: 7}
    """
    require_graph(g)
    found, usage = call(connectivity.connected_components, g, beta_for(method), **options)
    return ComponentsResult(g, usage, *found)
