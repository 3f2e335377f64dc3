"""Strongly connected components."""

from typing import Unpack

from ..._arguments import choice
from ...engine._call import Options, call
from ...engine.kernels import connectivity
from ...graph import Graph, require_graph
from .._checks import suits_disk_method
from .._declaration import Algorithm, Flag, Memory, Method, declare
from .._result import result
from ._connected_components import MEMORY, ComponentsResult, beta_for

_METHODS = {"auto": Method(), "search": Method(), "trim": Method()}


@result
class StrongComponentsResult(ComponentsResult):
    """A partition of the vertices into strongly connected components.

    `to_dict` maps each vertex's id to the smallest id in its component.

    Attributes
    ----------
    label : uint32 array
        For each vertex, the row of the vertex that has the smallest id in its component.
    count : int
        The number of components.
    """


@declare(
    Algorithm(
        name="strongly_connected_components",
        family="connectivity",
        summary="Find the sets of vertices that can all reach each other.",
        returns="`label`, `count`",
        work="m",
        depth="m",
        ceilings=(20, 2),
        caveat="Finding a giant component takes a depth of d log n, and one thread may have to "
        "find the rest.",
        memory=Memory(29, undirected=MEMORY.vertex),
        methods=_METHODS,
        flags={"method": Flag("The method to use. By default, it is trim on a disk.")},
    )
)
def strongly_connected_components(
    g: Graph, method: str = "auto", **options: Unpack[Options]
) -> StrongComponentsResult:
    """Find the maximal sets of vertices in which each vertex has a path to every other.

    Parallel searches first find the giant component, if there is one. The threads then share the
    rest, by depth-first search and by removing vertices that lie on no cycle. One thread finishes,
    in linear time, whatever they cannot share, such as a long chain of small components. An
    undirected graph gives its connected components.

    Parameters
    ----------
    method : {"auto", "search", "trim"}
        Which comes first after the giant component: the searches, or removing the vertices that
        lie on no cycle. Removing them reads many neighbour lists at once, so "auto" does that
        first for a graph that is read from a disk. The answer is the same.

    Examples
    --------
    >>> from sage import Graph, strongly_connected_components
    >>> g = Graph.from_edges([1, 2, 2], [2, 1, 3], directed=True)
    >>> strongly_connected_components(g).to_dict()
    {1: 1, 2: 1, 3: 3}
    """
    require_graph(g)
    method = choice("method", method, _METHODS)
    if g.directed:
        trims = suits_disk_method(g) if method == "auto" else method == "trim"
        found, usage = call(connectivity.strongly_connected_components, g, trims, **options)
    else:
        found, usage = call(connectivity.connected_components, g, beta_for("union-find"), **options)
    return StrongComponentsResult(g, usage, *found)
