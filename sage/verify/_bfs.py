"""A breadth-first tree is right if its arcs exist, and no arc could shorten a depth."""

import numpy as np

from ..algorithms._bfs import BFSResult, MultiSourceResult, bfs
from ..graph import NONE, Graph
from ._require import require, require_by_row, require_each


def check(g: Graph, result: BFSResult) -> None:
    parent, depth, source = result.parent, result.depth, g._contents.ids.rows(result.source)
    require_by_row(g, parent=parent, depth=depth)
    planted = np.all((parent[source] == source) & (depth[source] == 0))
    require(planted, "a source is its own parent, at 0")
    reached = depth != NONE
    limit = min(g.n, g.n if result.max_depth is None else result.max_depth)
    require_each(
        g, np.where(reached, parent < g.n, parent == NONE), "just the reached have parents"
    )
    require_each(g, ~reached | (depth <= limit), "no vertex is deeper than max_depth")
    require(result.reached == reached.sum(), "`reached` counts the vertices that have a depth")
    reached[source] = False
    children = np.flatnonzero(reached)
    below = (depth[children] > 0) & (depth[parent[children]] == depth[children] - 1)
    require_each(g, below, "a vertex is one deeper than its parent", children)
    for u, v, _ in g._batches():
        above = depth[u]
        spanned = (above >= limit) | (depth[v] <= above + 1)
        require_each(g, spanned, "an arc leads at most one level down", u, v)
        reached[v[parent[v] == u]] = False
    require_each(g, ~reached, "a vertex has an arc from its parent")


def check_many(g: Graph, result: MultiSourceResult) -> None:
    """Against a single search from each source, which is itself proved right first."""
    figures = (result.reached, result.total_depth, result.eccentricity)
    require(all(f.shape == result.sources.shape for f in figures), "each source has its figures")
    for i, source in enumerate(g._contents.ids.at(result.sources).tolist()):
        tree = bfs(g, source, result._max_depth)
        check(g, tree)
        depths = tree.depth[tree.depth != NONE]
        right = [f[i] for f in figures] == [len(depths), depths.sum(), depths.max()]
        require(right, f"the figures for {source!r} are those of its search")
        if result.depth is not None:
            require_each(g, result.depth[i] == tree.depth, f"a depth is that from {source!r}")
