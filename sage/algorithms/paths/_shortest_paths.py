"""Shortest paths, and what `weighted_bfs` and `bellman_ford` share with them."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import real
from ..._errors import InputError
from ..._lazy import cached_property
from ...engine._call import Options, Usage, call
from ...engine.kernels import paths
from ...graph import Graph, Id, require_graph
from .._declaration import SOURCE, Algorithm, Flag, Memory, declare
from .._result import Column, result
from .._summary import Summary
from ._bfs import bfs
from ._reached import Near, SearchResult, after, search_near

MEMORY = Memory(34)  # Of these, 8 n bytes hold the potentials that negative weights need.


@result
class DistanceResult(SearchResult):
    """The distances from a source.

    `to_dict` maps each vertex's id to its distance.

    Attributes
    ----------
    distance : float64 array
        The least total weight of a path from the source to each vertex. It is `inf` if the vertex
        was not reached, and `-inf` if a cycle of negative weight lies on the way. Sums of integer
        weights are exact up to `2**53`.
    source : int or str
        The id of the source.
    cutoff : float or None
        The limit that was given.
    """

    distance: NDArray[np.float64]
    source: Id
    cutoff: float | None

    def path_to(self, id: Id) -> list[Any]:
        """Return a list of the ids along a shortest path from the source to a vertex.

        The list includes both ends, and is empty if the vertex was not reached. Unless the
        search had a cutoff and reached little, the first call reads the graph once, to build the
        tree of all the paths.

        Parameters
        ----------
        id : int or str
            The id of the vertex at which the path ends.

        Raises
        ------
        InputError
            If a cycle of negative weight lies on the way, so that no path is the shortest.
        """
        if self._near is None and self.distance[self.graph.row(id)] == -math.inf:
            raise InputError(f"no path to {id!r} is shortest: a negative cycle lies on the way")
        return self._path_to(id, lambda row: self.distance[row] < math.inf, "_parent")

    def _arrays(self, near: Near) -> dict[str, tuple[NDArray[Any], Any]]:
        return {"distance": (near.distances, math.inf)}

    @cached_property
    def _parent(self) -> NDArray[np.uint32]:
        arguments = (self.graph, self.graph.row(self.source), self.distance)
        return call(paths.shortest_paths_tree, *arguments)[0]

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("distance", self.distance))

    def _summary(self) -> Summary:
        distance = self.distance if (near := self._near) is None else near.distances
        summary: Summary = {"source": self.source, "reached": int((distance < np.inf).sum())}
        finite = np.isfinite(distance)
        if finite.any():
            summary["greatest_distance"] = float(distance.max(where=finite, initial=-np.inf))
        summary["after_negative_cycles"] = int((distance == -np.inf).sum())
        return summary


@declare(
    Algorithm(
        name="shortest_paths",
        family="paths",
        summary="Find the distances from a source, by the method that suits the weights.",
        returns="`distance`, `path_to(id)`",
        work="m log r",
        depth="(r + h) log n",
        ceilings=(8, 150),
        caveat="If a weight is negative, the bounds are those of `bellman_ford`.",
        memory=MEMORY,
        flags={"source": SOURCE, "cutoff": Flag("Leave vertices beyond this distance unreached.")},
    )
)
def shortest_paths(
    g: Graph, source: Id, cutoff: float | None = None, **options: Unpack[Options]
) -> DistanceResult:
    """Find the distance from a source to every vertex, taking the weights as lengths.

    This is the usual call for distances, since it accepts any weights. It takes the nearest
    vertices first, as `weighted_bfs` does. If a weight is negative, it works as `bellman_ford`
    does. In an unweighted graph, every edge has length 1.

    Parameters
    ----------
    source : int or str
        The id of the vertex to start from.
    cutoff : float, optional
        Vertices that are farther away than this are left unreached. It cannot be used if a weight
        is negative. If few are reached, the call takes no longer in a large graph than in a small
        one.

    Examples
    --------
    >>> from sage import Graph, shortest_paths
    >>> g = Graph.from_edges(["a", "b", "a"], ["b", "c", "c"], [0.5, 0.25, 2])
    >>> paths = shortest_paths(g, "a")
    >>> paths.to_dict(), paths.path_to("c")
    ({'a': 0.0, 'b': 0.5, 'c': 0.75}, ['a', 'b', 'c'])
    """
    require_graph(g)
    if cutoff is not None:
        cutoff = real("cutoff", cutoff, 0, math.inf)
        if g._stored_weight_range.low < 0 and g._weight_range.low < 0:
            raise InputError("cutoff needs weights that are not negative")
    return distances(g, source, options, cutoff=cutoff)


def distances(
    g: Graph, source: Id, options: Options, *, cutoff: float | None = None, by_rounds: bool = False
) -> DistanceResult:
    """Search nearest first, unless rounds are asked for. A negative weight needs more care."""
    row = g.row(source)
    beyond, first = math.inf if cutoff is None else math.nextafter(cutoff, math.inf), Usage(0, 0)
    if beyond < math.inf:
        near, first = search_near(g, np.array([row], np.uint32), g.weighted, beyond, options)
        if near is not None:
            return DistanceResult._of_near(
                near, graph=g, _usage=first, source=source, cutoff=cutoff
            )
    low = g._weight_range.low
    if by_rounds or low < 0:
        distance, usage = call(paths.bellman_ford, g, row, low < 0, by_rounds, **options)
    else:
        distance, usage = call(paths.shortest_paths, g, row, g._weight_range, beyond, **options)
    if beyond == math.inf:
        require_no_overflow(g, source, distance, options.get("threads"))
    return DistanceResult(g, after(first, usage), distance, source, cutoff)


def require_no_overflow(
    g: Graph, source: Id, distance: NDArray[np.float64], threads: int | None
) -> None:
    """A sum that overflowed would look like an unreached vertex, or like a negative cycle."""
    low, high, _ = g._weight_range
    if math.isfinite(max(-low, high) * g.n):
        return
    reachable = bfs(g, source, threads=threads).reached
    if (distance < math.inf).sum() < reachable or low * g.n == -math.inf:
        raise InputError("the distances may exceed the range of float64; scale the weights down")
