"""Connected components."""

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice
from ..engine._call import Progress, call
from ..engine.kernels import components
from ..graph import Graph
from ._result import Column, Result, require_graph, result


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
    g: Graph,
    method: str = "union-find",
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> ComponentsResult:
    """Find the connected components; the weak ones, if the graph is directed.

    Parameters
    ----------
    method : {"union-find"}
        Union-find with sampling: O(m log n) work at worst, and near O(n) with a giant component;
        8 n bytes.

    Examples
    --------
    >>> connected_components(Graph.from_edges([1, 2, 7], [2, 3, 8])).to_dict()
    {1: 1, 2: 1, 3: 1, 7: 7, 8: 7}
    """
    require_graph(g)
    choice("method", method, ("union-find",))
    found, usage = call(components.components, g, threads=threads, progress=progress)
    return ComponentsResult(g, usage, *found)
