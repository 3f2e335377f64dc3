"""A breadth-first tree is right if its arcs exist, and no arc could shorten a depth."""

import numpy as np

from ...algorithms.paths._bfs import BFSResult
from ...graph import NONE, Graph
from .._require import all_arcs, require, require_by_row, require_each


def check(g: Graph, result: BFSResult) -> None:
    parent, depth = result.parent, result.depth
    source = g.rows(result.source)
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
    for u, v, _ in all_arcs(g):
        above = depth[u]
        spanned = (above >= limit) | (depth[v] <= above + 1)
        require_each(g, spanned, "an arc leads at most one level down", u, v)
        reached[v[parent[v] == u]] = False
    require_each(g, ~reached, "a vertex has an arc from its parent")
