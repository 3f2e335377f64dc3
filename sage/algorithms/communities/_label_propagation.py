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
    """The communities that label propagation found. Vertices with the same label form one.

    `to_dict` maps each vertex's id to its label, as an id.

    Attributes
    ----------
    label : uint32 array
        Each vertex's label, which is the row of the vertex that had the label at the start.
    count : int
        The number of different labels.
    iterations : int
        The number of iterations that were run.
    converged : bool
        Whether the last iteration changed no label. Some labels never settle. For example, the two
        ends of a lone edge swap theirs for ever.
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
        summary="Find communities by label propagation, as LDBC Graphalytics defines it.",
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
    """Find communities by letting each vertex adopt the commonest label among its neighbours.

    The rule is the deterministic one of the LDBC Graphalytics benchmark. Each vertex starts with a
    label of its own. In each iteration, all vertices at once take the label that is commonest along
    their arcs, both incoming and outgoing. A tie goes to the label with the smallest id. Weights
    are ignored.

    Parameters
    ----------
    max_iterations : int
        The most iterations to run. The call stops sooner if no label changes.

    Examples
    --------
    >>> from sage import Graph, label_propagation
    >>> g = Graph.from_edges([0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3])
    >>> label_propagation(g).label.tolist()
    [0, 0, 0, 2, 2, 2]
    """
    require_graph(g)
    limit = integer("max_iterations", max_iterations)
    found, usage = call(communities.label_propagation, g, g.directed, limit, **options)
    return CommunitiesResult(g, usage, *found)
