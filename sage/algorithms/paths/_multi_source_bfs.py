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

    def _summary(self) -> Summary:
        first = self.to_arrow().slice(0, TOP).to_pylist()
        return {"sources": len(self.sources), "first_sources": first}


@declare(
    Algorithm(
        name="multi_source_bfs",
        family="paths",
        summary="How many vertices each of some sources reaches, and how far away.",
        returns="For each source: `reached`, `total_depth`, `eccentricity`",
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
    """Search from each source, 64 at once, sharing the rows that they read in the same round.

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
