"""Shortest and widest paths: the four calls that use weights."""

import math
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice, real
from .._errors import InputError
from ..engine._call import Options, Usage, call
from ..engine.kernels import bellman_ford as rounds
from ..engine.kernels import path_tree, stepping
from ..graph import Graph, Id, require_graph
from ._bfs import bfs
from ._result import Column, Result, result


@result
class DistanceResult(Result):
    """Distances from a source. `to_dict` gives each vertex's.

    Attributes
    ----------
    distance : float64 array
        `inf` if unreached, and `-inf` if a negative cycle lies on the way. Sums of integer weights
        are exact up to 2**53.
    source, cutoff
        As given.
    """

    distance: NDArray[np.float64]
    source: Id
    cutoff: float | None

    def path_to(self, id: Id) -> list[Any]:
        """The ids along a shortest path from the source to `id`; none, if it is unreached.

        The first call builds the tree of paths, in O(m) work.
        """
        rows = [self.graph.row(id)]
        if self.distance[rows[0]] == -math.inf:
            raise InputError(f"no path to {id!r} is shortest: a negative cycle lies on the way")
        if self.distance[rows[0]] == math.inf:
            return []
        while (parent := int(self._parent[rows[-1]])) != rows[-1]:
            rows.append(parent)
        return list(self.graph._contents.ids.at(np.array(rows[::-1])).tolist())

    @cached_property
    def _parent(self) -> NDArray[np.uint32]:
        arguments = (self.graph, self.graph.row(self.source), self.distance)
        return call(path_tree.path_tree, *arguments)[0]

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("distance", self.distance))


def weighted_bfs(g: Graph, source: Id, **options: Unpack[Options]) -> DistanceResult:
    """Find distances where the weights are integers and not negative, nearest first, by buckets.

    For small weights, O(m) work and O(greatest distance * log n) depth; 26 n bytes. Large weights
    get wider buckets, in which a vertex may be visited more than once.

    Examples
    --------
    >>> weighted_bfs(Graph.from_edges([0, 1, 0], [1, 2, 2], [0, 4, 5]), 0).distance.tolist()
    [0.0, 0.0, 4.0]
    """
    require_graph(g)
    if g._weight_range.low < 0:
        raise InputError(
            f"weighted_bfs takes no negative weight, and found {g._weight_range.low:g}; "
            "use bellman_ford"
        )
    if not g._weight_range.integral:
        raise InputError("weighted_bfs takes integer weights only; use shortest_paths")
    return _distances(g, source, None, False, options)


def bellman_ford(
    g: Graph, source: Id, method: str = "auto", **options: Unpack[Options]
) -> DistanceResult:
    """Find distances for any weights. An undirected negative edge is a negative cycle.

    O(diameter * m) work and O(diameter * log n) depth, for the diameter in arcs of shortest paths;
    33 n bytes.

    Parameters
    ----------
    method : {"auto", "rounds"}
        "rounds" is the paper's: each round relaxes every vertex whose distance fell. "auto" does
        that if a weight is negative, and otherwise relaxes the nearest first.

    Examples
    --------
    >>> g = Graph.from_edges([0, 0, 2], [1, 2, 1], [2, 5, -4], directed=True)
    >>> bellman_ford(g, 0).distance.tolist()
    [0.0, 1.0, 5.0]
    """
    require_graph(g)
    by_rounds = choice("method", method, ("auto", "rounds")) == "rounds"
    return _distances(g, source, None, by_rounds, options)


def shortest_paths(
    g: Graph, source: Id, cutoff: float | None = None, **options: Unpack[Options]
) -> DistanceResult:
    """Find distances for any weights: as `weighted_bfs` does, or `bellman_ford` if one is negative.

    The bounds are theirs; at most 33 n bytes.

    Parameters
    ----------
    cutoff : float, optional
        Leave farther vertices unreached. It needs weights that are not negative.

    Examples
    --------
    >>> g = Graph.from_edges(["a", "b", "a"], ["b", "c", "c"], [0.5, 0.25, 2])
    >>> paths = shortest_paths(g, "a")
    >>> paths.to_dict(), paths.path_to("c")
    ({'a': 0.0, 'b': 0.5, 'c': 0.75}, ['a', 'b', 'c'])
    """
    require_graph(g)
    if cutoff is not None:
        cutoff = real("cutoff", cutoff, 0, math.inf)
        if g._weight_range.low < 0:
            raise InputError("cutoff needs weights that are not negative")
    return _distances(g, source, cutoff, False, options)


def _distances(
    g: Graph,
    source: Id,
    cutoff: float | None,
    by_rounds: bool,
    options: Options,
) -> DistanceResult:
    beyond = math.inf if cutoff is None else math.nextafter(cutoff, math.inf)
    distance, usage = _search(g, source, False, by_rounds, beyond, options)
    low, high, _ = g._weight_range
    if beyond == math.inf and math.isinf(max(-low, high) * g.n):
        reachable = bfs(g, source, threads=options.get("threads")).reached
        if (distance < math.inf).sum() < reachable or low * g.n == -math.inf:
            raise InputError("the distances may pass the range of float64; scale the weights down")
    return DistanceResult(g, usage, distance, source, cutoff)


def _search(
    g: Graph,
    source: Id,
    widest: bool,
    by_rounds: bool,
    unreached: float,
    options: Options,
) -> tuple[NDArray[np.float64], Usage]:
    start, low = (g, g.row(source), widest), g._weight_range.low
    negative = low < 0 and not widest
    if by_rounds or negative:
        return call(rounds.bellman_ford, *start, negative, **options)
    return call(stepping.stepping, *start, low, unreached, **options)


@result
class WidthResult(Result):
    """Bottleneck widths from a source. `to_dict` gives each vertex's.

    Attributes
    ----------
    width : float64 array
        The greatest, over all paths, of the least weight on the path: `inf` at the source, and
        `-inf` if unreached.
    source
        As given.
    """

    width: NDArray[np.float64]
    source: Id

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("width", self.width))


def widest_path(
    g: Graph, source: Id, method: str = "buckets", **options: Unpack[Options]
) -> WidthResult:
    """Find the widest path to each vertex, for any weights.

    O(diameter * m) work and O(diameter * log n) depth, for the diameter in arcs of widest paths;
    26 n bytes.

    Parameters
    ----------
    method : {"buckets", "bellman-ford"}
        Widest first, which is O(m) work for small integer weights; or in plain rounds.

    Examples
    --------
    >>> widest_path(Graph.from_edges([0, 1, 0], [1, 2, 2], [7, 4, 3]), 0).width.tolist()
    [inf, 7.0, 4.0]
    """
    require_graph(g)
    by_rounds = choice("method", method, ("buckets", "bellman-ford")) != "buckets"
    width, usage = _search(g, source, True, by_rounds, math.inf, options)
    return WidthResult(g, usage, width, source)
