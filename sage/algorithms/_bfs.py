"""Breadth-first search."""

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice, integer
from ..engine._call import Progress, call
from ..engine.kernels import bfs as kernel
from ..graph import Graph, Id
from ._result import Column, Result, require_graph, result

_DIRECTIONS = ("auto", "sparse", "dense")  # in the order of edge_map's Direction


@result
class BFSResult(Result):
    """A breadth-first tree. `to_dict` gives each vertex's depth.

    Attributes
    ----------
    parent : uint32 array
        The row of each vertex's parent; its own for the source, and `NONE` if unreached.
    depth : uint32 array
        Arcs from the source; `NONE` if unreached.
    reached : int
        The vertices in the tree, the source included.
    source, max_depth
        As given.
    """

    parent: NDArray[np.uint32]
    depth: NDArray[np.uint32]
    reached: int
    source: Id
    max_depth: int | None

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("depth", self.depth), Column("parent", self.parent, True))


def bfs(
    g: Graph,
    source: Id,
    max_depth: int | None = None,
    *,
    direction: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> BFSResult:
    """Search breadth-first along out-arcs.

    O(m) work, O(diameter * log n) depth, 17 n bytes. Parents may vary among valid ones.

    Parameters
    ----------
    source : id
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
    limit = g.n if max_depth is None else integer("max_depth", max_depth)
    way = _DIRECTIONS.index(choice("direction", direction, _DIRECTIONS))
    tree, usage = call(kernel.bfs, g, g.row(source), limit, way, threads=threads, progress=progress)
    return BFSResult(g, usage, *tree, source, max_depth)
