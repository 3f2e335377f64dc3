"""Breadth-first search."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import choice, integer
from ...engine._call import Options, call
from ...engine.kernels import paths
from ...graph import NONE, Graph, Id, require_graph
from .._declaration import MAX_DEPTH, SMALL_BUDGET, SOURCE, Algorithm, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary

_DIRECTIONS = ("auto", "sparse", "dense")  # in the order of edge_map's Direction


@result
class BFSResult(Result):
    """A breadth-first tree. `to_dict` gives each vertex's depth.

    Attributes
    ----------
    parent : uint32 array
        The row of each vertex's parent; its own for a source, and `NONE` if unreached.
    depth : uint32 array
        Arcs from the nearest source; `NONE` if unreached.
    reached : int
        The vertices in the tree, sources included.
    source, max_depth
        As given.
    """

    parent: NDArray[np.uint32]
    depth: NDArray[np.uint32]
    reached: int
    source: Id | tuple[Id, ...]
    max_depth: int | None

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("depth", self.depth), Column("parent", self.parent, True))

    def _summary(self) -> Summary:
        deepest = int(self.depth.max(where=self.depth != NONE, initial=0))
        return {"source": self.source, "reached": self.reached, "greatest_depth": deepest}


@declare(
    Algorithm(
        name="bfs",
        family="paths",
        summary="Breadth-first search.",
        returns="`parent`, `depth`, `reached`, from one id or the nearest of many",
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
    """Search breadth-first along out-arcs.

    Parents may vary among valid ones.

    Parameters
    ----------
    source : id, or ids
        With several, each vertex hangs from the nearest.
    max_depth : int, optional
        Leave deeper vertices unreached.
    direction : {"auto", "sparse", "dense"}
        For studies: make every round push from the frontier, or pull from all vertices.

    Examples
    --------
    >>> g = Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
    >>> bfs(g, "a").to_dict()
    {'a': 0, 'b': 1, 'c': 2, 'x': None, 'y': None}
    """
    require_graph(g)
    many = not isinstance(source, str) and np.iterable(source)
    given: Any = tuple(source) if many else source  # type: ignore[arg-type]
    rows = np.unique(g.rows(given)) if many else np.array([g.row(given)], np.uint32)
    way = _DIRECTIONS.index(choice("direction", direction, _DIRECTIONS))
    tree, usage = call(paths.bfs, g, rows, depth_limit(g, max_depth), way, **options)
    return BFSResult(g, usage, *tree, given, max_depth)


def depth_limit(g: Graph, max_depth: int | None) -> int:
    return g.n if max_depth is None else integer("max_depth", max_depth)
