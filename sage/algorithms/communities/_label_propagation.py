"""Label propagation."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import integer
from ...engine._call import Options, call
from ...engine.kernels import communities
from ...graph import Graph, require_graph
from .._declaration import MAX_ITERATIONS, Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, largest_classes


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

    def _summary(self) -> Summary:
        return {
            "communities": self.count,
            "iterations": self.iterations,
            "converged": self.converged,
            "largest_communities": largest_classes(self.graph, self.label),
        }


@declare(
    Algorithm(
        name="label_propagation",
        family="communities",
        summary="Communities, by the rule of LDBC Graphalytics.",
        returns="`label`, `count`, `converged`",
        work="P m",
        depth="P (1 + m / n) log n",
        ceilings=(30, 80),
        memory=Memory(24),
        flags={"max_iterations": MAX_ITERATIONS},
    )
)
def label_propagation(
    g: Graph, max_iterations: int = 10, **options: Unpack[Options]
) -> CommunitiesResult:
    """Find communities by the deterministic rule of LDBC Graphalytics.

    Each vertex starts with its own label. In each iteration all take, at once, the commonest label
    along their arcs, in and out; and the smallest in a tie. Weights are not used.

    Examples
    --------
    >>> g = Graph.from_edges([0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3])
    >>> label_propagation(g).label.tolist()
    [0, 0, 0, 2, 2, 2]
    """
    require_graph(g)
    limit = integer("max_iterations", max_iterations)
    found, usage = call(communities.label_propagation, g, g.directed, limit, **options)
    return CommunitiesResult(g, usage, *found)
