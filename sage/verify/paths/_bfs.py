"""A breadth-first tree is right if its arcs exist, and no arc could shorten a depth."""

import numpy as np

from ...algorithms.paths._bfs import BFSResult
from ...graph import Graph
from .. import _textbook
from .._require import by_row, require, require_none
from .._threads import natively


def check(g: Graph, result: BFSResult) -> None:
    """The arc from each vertex's parent exists and goes down one level, and no arc goes down more
    than one. So the depths are exact.
    """
    source = g.rows(result.source)
    parent = by_row(g, "parent", result.parent, np.uint32)
    depth = by_row(g, "depth", result.depth, np.uint32)
    planted = np.all((parent[source] == source) & (depth[source] == 0))
    require(planted, "a source is its own parent, at 0")
    is_source = np.zeros(g.n, bool)
    is_source[source] = True
    limit = min(g.n, g.n if result.max_depth is None else result.max_depth)
    reached, faults = natively(_textbook.tree_faults, g, parent, depth, is_source, limit)
    require_none(g, faults["stray_parent"], "just the reached have parents")
    require_none(g, faults["too_deep"], "no vertex is deeper than max_depth")
    require(result.reached == reached, "`reached` counts the vertices that have a depth")
    require_none(g, faults["not_below_parent"], "a vertex is one deeper than its parent")
    require_none(g, faults["long_arc"], "an arc leads at most one level down")
    require_none(g, faults["no_parent_arc"], "a vertex has an arc from its parent")
