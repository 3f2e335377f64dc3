"""Each source's figures are checked against a single search, which is itself proved right first."""

from ...algorithms.paths._bfs import bfs
from ...algorithms.paths._multi_source_bfs import MultiSourceResult
from ...graph import NONE, Graph
from .. import _threads
from .._require import require, require_each
from . import _bfs


def check(g: Graph, result: MultiSourceResult) -> None:
    """Each source's figures equal those of a single search that passes the check for BFS."""
    figures = (result.reached, result.total_depth, result.eccentricity)
    require(all(f.shape == result.sources.shape for f in figures), "each source has its figures")
    for i, source in enumerate(g.ids_at(result.sources).tolist()):
        tree = bfs(g, source, result._max_depth, threads=_threads.allowed.get())
        _bfs.check(g, tree)
        depths = tree.depth[tree.depth != NONE]
        right = [f[i] for f in figures] == [len(depths), depths.sum(), depths.max()]
        require(right, f"the figures for {source!r} are those of its search")
        if result.depth is not None:
            require_each(g, result.depth[i] == tree.depth, f"a depth is that from {source!r}")
