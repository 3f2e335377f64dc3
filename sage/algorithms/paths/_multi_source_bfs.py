"""A breadth-first search from each of many sources."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ...engine._call import Options, call
from ...engine.kernels import paths
from ...graph import Graph, Id, require_graph
from .._declaration import MAX_DEPTH, SOURCES, Algorithm, Memory, declare
from .._result import Column, Result, result
from .._sources import fold_kernel
from .._summary import TOP, Summary
from ._bfs import depth_limit

_AT_ONCE = 64  # The kernel gives each search one bit of a word, so workers get whole words.


@result
class MultiSourceResult(Result):
    """The figures of a separate breadth-first search from each of several sources.

    `to_dict` maps each source's id to the number of vertices that it reaches.

    Attributes
    ----------
    sources : uint32 array
        The rows of the sources, in the order that they were given. The other arrays follow this
        order.
    reached : int64 array
        The number of vertices that each search reached, its source included.
    total_depth : int64 array
        The sum of the depths of those vertices. A depth is a number of arcs from the source.
    eccentricity : int64 array
        The greatest of those depths.
    depth : uint32 array of shape (number of sources, n), or None
        The depth of every vertex from each source, or `NONE` where it was not reached. The
        attribute is None unless the call had `depths=True`.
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

    def _summary(self) -> Summary:
        first = self.to_arrow().slice(0, TOP).to_pylist()
        return {"sources": len(self.sources), "first_sources": first}


@declare(
    Algorithm(
        name="multi_source_bfs",
        family="paths",
        summary="Count the vertices that each of several sources reaches, and how far away.",
        returns="`reached`, `total_depth` and `eccentricity` for each source",
        work="s m",
        depth="(1 + s / 64) d log n",
        ceilings=(20, 150),
        memory=Memory(33),
        flags={"sources": SOURCES, "max_depth": MAX_DEPTH},
    )
)
def multi_source_bfs(
    g: Graph,
    sources: Id | Iterable[Id],
    max_depth: int | None = None,
    *,
    depths: bool = False,
    executor: Any = None,
    **options: Unpack[Options],
) -> MultiSourceResult:
    """Run a separate breadth-first search from each of several sources.

    The searches run 64 at a time. Those that reach a vertex in the same round read its edges only
    once. To find each vertex's distance from the nearest source instead, give all the sources to
    `bfs`.

    Parameters
    ----------
    sources : id or iterable of ids
        The vertices to start from.
    max_depth : int, optional
        Each search stops this many arcs away from its source.
    depths : bool
        Whether to return the depth of every vertex from every source. This takes 4 n more bytes for
        each source.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        If this is given, the sources are shared among its workers, as `map_sources` describes.

    Examples
    --------
    >>> from sage import Graph, multi_source_bfs
    >>> found = multi_source_bfs(Graph.from_edges([0, 1], [1, 2]), [0, 1], depths=True)
    >>> found.eccentricity.tolist(), found.depth.tolist()
    ([2, 1], [[0, 1, 2], [1, 0, 1]])
    """
    require_graph(g)
    rows = g.rows(sources)
    arguments = (g, rows, depth_limit(g, max_depth), bool(depths))
    if executor is None:
        (figures, depth), usage = call(paths.multi_source_bfs, *arguments, **options)
    else:
        figures = np.empty((len(rows), 3), np.int64)
        depth = np.empty((len(rows), g.n), np.uint32) if depths else None

        def take(cut: slice, part: tuple[Any, Any]) -> None:
            figures[cut] = part[0]
            if depth is not None:
                depth[cut] = part[1]

        usage = fold_kernel(
            paths.multi_source_bfs, arguments, take, executor, options, multiple=_AT_ONCE
        )
    reached, total_depth, eccentricity = figures.T
    return MultiSourceResult(g, usage, rows, reached, total_depth, eccentricity, depth, max_depth)
