"""An approximate densest subgraph."""

import math
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import real
from ...engine._call import Options, call
from ...engine.kernels import substructure
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import EPSILON, Algorithm, Memory, declare
from .._result import Column, VerticesResult, result
from .._summary import Summary

_LEAST_SLACK = 1e-15  # With less, rounding could leave a round with no vertex to remove.
_MOST_SLACK = 2.0**32  # This already removes every vertex in one round, and more could overflow.


@result
class DensestSubgraphResult(VerticesResult):
    """A dense subgraph.

    Attributes
    ----------
    vertices : uint32 array
        The rows of the subgraph's vertices, in rising order.
    density : float
        The number of edges in the subgraph, divided by its number of vertices.
    epsilon : float
        The value that was given.
    """

    vertices: NDArray[np.uint32]
    density: float
    epsilon: float

    def _columns(self) -> list[Column]:
        return [Column("vertex", self.vertices, True)]

    def _summary(self) -> Summary:
        return {"subgraph_vertices": len(self.vertices), "density": self.density}


@declare(
    Algorithm(
        name="densest_subgraph",
        family="substructure",
        summary="Find a subgraph within a factor of 2(1 + epsilon) of the densest.",
        returns="`vertices`, `density`",
        work="m",
        depth="log² n / ε",
        ceilings=(20, 10),
        memory=Memory(18),
        needs_undirected=True,
        flags={"epsilon": EPSILON},
    )
)
def densest_subgraph(
    g: Graph, epsilon: float = 0.001, **options: Unpack[Options]
) -> DensestSubgraphResult:
    """Find a subgraph that is approximately the densest, in edges for each vertex.

    No subgraph is more than `2 * (1 + epsilon)` times as dense as the one that is returned. The
    bound on work treats epsilon as a constant.

    Parameters
    ----------
    epsilon : float, above 0
        A smaller value gives a tighter guarantee, and takes more rounds.

    Examples
    --------
    >>> import numpy as np
    >>> from sage import Graph, densest_subgraph
    >>> u, v = np.triu_indices(5, 1)
    >>> found = densest_subgraph(Graph.from_edges([*u, 4, 5], [*v, 5, 6]))
    >>> found.vertices.tolist(), found.density
    ([0, 1, 2, 3, 4], 2.0)
    """
    require_undirected(g, "densest_subgraph")
    epsilon = real("epsilon", epsilon, 0, math.inf, "()")
    slack = min(max(epsilon, _LEAST_SLACK), _MOST_SLACK)
    found, usage = call(substructure.densest_subgraph, g, slack, **options)
    return DensestSubgraphResult(g, usage, *found, epsilon)
