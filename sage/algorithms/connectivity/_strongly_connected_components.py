"""Strongly connected components."""

from typing import Unpack

from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph, require_graph
from .._declaration import Algorithm, Memory, declare
from .._result import result
from ._connected_components import MEMORY, ComponentsResult, beta_for


@result
class StrongComponentsResult(ComponentsResult):
    """A partition into strong components, with the same `label` and `count`."""


@declare(
    Algorithm(
        name="strongly_connected_components",
        family="connectivity",
        summary="Sets of vertices that all reach each other.",
        returns="`label`, `count`",
        work="m",
        depth="m",
        ceilings=(20, 2),
        caveat="A giant component takes depth d log n, and the rest may be serial. On a paged "
        "file the work is m log² n.",
        memory=Memory(29, undirected=MEMORY.vertex),
    )
)
def strongly_connected_components(g: Graph, **options: Unpack[Options]) -> StrongComponentsResult:
    """Find the largest sets in which each vertex has a path to every other.

    Parallel searches take out the giant component. The threads share the rest, by depth-first
    search and by trimming the vertices that are on no cycle. What they cannot share, such as a
    long chain of small components, one thread finishes in linear time.

    Examples
    --------
    >>> g = Graph.from_edges([1, 2, 2], [2, 1, 3], directed=True)
    >>> strongly_connected_components(g).to_dict()
    {1: 1, 2: 1, 3: 3}
    """
    require_graph(g)
    if g.directed:
        found, usage = call(connectivity.strongly_connected_components, g, **options)
    else:
        found, usage = call(connectivity.connected_components, g, beta_for("union-find"), **options)
    return StrongComponentsResult(g, usage, *found)
