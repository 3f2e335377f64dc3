"""Breadth-first search."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .._arguments import choice, integer
from ..engine._call import Options, call
from ..engine.kernels import bfs as kernel
from ..engine.kernels import many_bfs
from ..graph import Graph, Id, require_graph
from ._result import Column, Result, result
from ._sources import fold_kernel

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


def bfs(
    g: Graph,
    source: Id | Iterable[Id],
    max_depth: int | None = None,
    *,
    direction: str = "auto",
    **options: Unpack[Options],
) -> BFSResult:
    """Search breadth-first along out-arcs.

    O(m) work, O(diameter * log n) depth, 17 n bytes. Parents may vary among valid ones.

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
    rows = np.unique(g._contents.ids.rows(given)) if many else np.array([g.row(given)], np.uint32)
    way = _DIRECTIONS.index(choice("direction", direction, _DIRECTIONS))
    tree, usage = call(kernel.bfs, g, rows, _depth_limit(g, max_depth), way, **options)
    return BFSResult(g, usage, *tree, given, max_depth)


@result
class MultiSourceResult(Result):
    """A breadth-first search from each of some sources. `to_dict` gives how many each reaches.

    Attributes
    ----------
    sources : uint32 array
        Their rows, as given. The other arrays follow this order.
    reached, total_depth, eccentricity : int64 arrays
        The vertices that a search reaches, its source included; their depths' sum; the greatest.
    depth : uint32 array, sources x n
        If `depths` was asked for; else None.
    """

    sources: NDArray[np.uint32]
    reached: NDArray[np.int64]
    total_depth: NDArray[np.int64]
    eccentricity: NDArray[np.int64]
    depth: NDArray[np.uint32] | None
    _max_depth: int | None

    def _columns(self) -> list[Column]:
        figures = ("reached", "total_depth", "eccentricity")
        return [Column("source", self.sources, True), *(Column(f, vars(self)[f]) for f in figures)]


def multi_source_bfs(
    g: Graph,
    sources: Id | Iterable[Id],
    max_depth: int | None = None,
    *,
    depths: bool = False,
    executor: Any = None,
    **options: Unpack[Options],
) -> MultiSourceResult:
    """Search from each source, 64 at once, sharing the rows that they read in the same round.

    O(m) work a source at worst, and O(diameter * log n) depth for each 64; 33 n bytes.
    For each vertex's distance to the nearest source, give `bfs` all the sources.

    Parameters
    ----------
    depths : bool
        Also return every depth from every source, which takes 4 n bytes for each.
    executor : optional
        Shares out the sources, as in `map_sources`.

    Examples
    --------
    >>> found = multi_source_bfs(Graph.from_edges([0, 1], [1, 2]), [0, 1], depths=True)
    >>> found.eccentricity.tolist(), found.depth.tolist()
    ([2, 1], [[0, 1, 2], [1, 0, 1]])
    """
    require_graph(g)
    rows = g._contents.ids.rows(sources)
    arguments = (g, rows, _depth_limit(g, max_depth), bool(depths))
    if executor is None:
        (figures, depth), usage = call(many_bfs.many_bfs, *arguments, **options)
    else:
        figures = np.empty((len(rows), 3), np.int64)
        depth = np.empty((len(rows), g.n), np.uint32) if depths else None

        def take(cut: slice, part: tuple[Any, Any]) -> None:
            figures[cut] = part[0]
            if depth is not None:
                depth[cut] = part[1]

        usage = fold_kernel(many_bfs.many_bfs, arguments, take, executor, options, multiple=64)
    return MultiSourceResult(
        g, usage, rows, figures[:, 0], figures[:, 1], figures[:, 2], depth, max_depth
    )


def _depth_limit(g: Graph, max_depth: int | None) -> int:
    return g.n if max_depth is None else integer("max_depth", max_depth)
