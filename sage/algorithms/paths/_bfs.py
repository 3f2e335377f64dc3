"""Breadth-first search."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice, integer
from ...engine._call import Options, Usage, call
from ...engine.kernels import paths
from ...graph import NONE, Graph, Id, require_graph
from .._declaration import MAX_DEPTH, SMALL_BUDGET, SOURCE, Algorithm, Memory, declare
from .._result import Column, result
from .._summary import Summary
from ._reached import Near, SearchResult, after, search_near

_DIRECTIONS = ("auto", "sparse", "dense")  # in the order of edge_map's Direction


@result
class BFSResult(SearchResult):
    """The tree that a breadth-first search found.

    `to_dict` maps each vertex's id to its depth, or to None if the search did not reach it.

    Attributes
    ----------
    parent : uint32 array
        The row of each vertex's parent in the tree. A source is its own parent, and a vertex that
        was not reached has `NONE`.
    depth : uint32 array
        The number of arcs from the nearest source to each vertex, or `NONE` if it was not reached.
    reached : int
        The number of vertices in the tree, sources included.
    source : id or tuple of ids
        The source or sources that were given.
    max_depth : int or None
        The limit that was given.
    """

    parent: NDArray[np.uint32]
    depth: NDArray[np.uint32]
    reached: int
    source: Id | tuple[Id, ...]
    max_depth: int | None

    def path_to(self, id: Id) -> list[Any]:
        """Return a list of the ids along the tree's path from a source to a vertex.

        The list includes both ends, and is empty if the vertex was not reached.

        Parameters
        ----------
        id : int or str
            The id of the vertex at which the path ends.
        """
        return self._path_to(id, lambda row: self.parent[row] != NONE, "parent")

    def _arrays(self, near: Near) -> dict[str, tuple[NDArray[Any], Any]]:
        return {"depth": (near.distances.astype(np.uint32), NONE), "parent": (near.parents, NONE)}

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("depth", self.depth), Column("parent", self.parent, True))

    def _summary(self) -> Summary:
        depth = self.depth if (near := self._near) is None else near.distances
        deepest = int(depth.max(where=depth != NONE, initial=0))
        return {"source": self.source, "reached": self.reached, "greatest_depth": deepest}


@declare(
    Algorithm(
        name="bfs",
        family="paths",
        summary="Search breadth-first from a source.",
        returns="`parent`, `depth`, `reached`",
        work="m",
        depth="d log n",
        ceilings=(20, 80),
        memory=Memory(17),
        budget=SMALL_BUDGET,
        flags={"source": SOURCE, "max_depth": MAX_DEPTH},
    )
)
def bfs(
    g: Graph,
    source: Id | Iterable[Id],
    max_depth: int | None = None,
    *,
    direction: str = "auto",
    **options: Unpack[Options],
) -> BFSResult:
    """Search breadth-first from a source, to find how many arcs away each vertex is.

    The search follows the direction of the arcs, and ignores weights. If a vertex has several valid
    parents, the one that it gets may differ from run to run.

    Parameters
    ----------
    source : id or iterable of ids
        The vertex to start from. With several, each vertex is reached from the nearest of them.
    max_depth : int, optional
        Vertices that are more arcs away than this are left unreached. If few are reached, the
        call takes no longer in a large graph than in a small one.
    direction : {"auto", "sparse", "dense"}
        How each round finds the next vertices from its frontier, which is the set that the last
        round reached. "sparse" follows the arcs that leave the frontier. "dense" has every
        unreached vertex look for a neighbour in the frontier. "auto" chooses for each round, and
        the others are meant for experiments.

    Examples
    --------
    >>> from sage import Graph, bfs
    >>> g = Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
    >>> bfs(g, "a").to_dict()
    {'a': 0, 'b': 1, 'c': 2, 'x': None, 'y': None}
    """
    require_graph(g)
    many = not isinstance(source, str) and np.iterable(source)
    given: Any = tuple(source) if many else source  # type: ignore[arg-type]
    rows = np.unique(g.rows(given)) if many else np.array([g.row(given)], np.uint32)
    way = _DIRECTIONS.index(choice("direction", direction, _DIRECTIONS))
    limit, first = depth_limit(g, max_depth), Usage(0, 0)
    if max_depth is not None and direction == "auto" and len(rows):
        near, first = search_near(g, rows, False, min(limit, g.n) + 1, options)
        if near is not None:
            said = {"source": given, "max_depth": max_depth}
            return BFSResult._of_near(near, graph=g, _usage=first, reached=len(near.rows), **said)
    tree, usage = call(paths.bfs, g, rows, limit, way, **options)
    return BFSResult(g, after(first, usage), *tree, given, max_depth)


def depth_limit(g: Graph, max_depth: int | None) -> int:
    return g.n if max_depth is None else integer("max_depth", max_depth)
