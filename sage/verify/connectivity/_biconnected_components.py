"""Blocks, articulation points and bridges are computed again, by a depth-first search."""

import numpy as np

from ...algorithms.connectivity._biconnected_components import BiconnectedResult
from ...graph import NONE, Graph
from .. import _textbook
from .._require import all_arcs, members, require, require_by_row, require_each, require_edges
from .._threads import natively


def check(g: Graph, result: BiconnectedResult) -> None:
    """The components, articulation points and bridges equal those of a depth-first search."""
    require_by_row(g, parent=result._parent, block=result._block)
    time, block, top = natively(_textbook.blocks, g)
    require(result.count == len(top), "`count` is the number of blocks")
    name = np.zeros(len(top), np.uint32)
    sizes = np.zeros(len(top), np.int64)  # in arcs
    for u, v, _ in all_arcs(g):
        ours = block[np.where(time[u] > time[v], u, v)]
        theirs = result._labels(u, v)
        fresh = sizes[ours] == 0
        name[ours[fresh]] = theirs[fresh]
        np.add.at(sizes, ours, 1)
        require_each(g, name[ours] == theirs, "the edges of a block have one label", u, v)
    require(np.array_equal(np.sort(name), np.arange(len(top))), "each block has its own label")
    cuts = np.bincount(top, minlength=g.n) + (block != NONE) > 1
    listed = members(g, result.articulation_points, "articulation_points")
    require_each(g, listed == cuts, "the articulation points are the vertices in two blocks")
    require_edges(g, result.bridges)
    u, v = result.bridges.T
    later = np.where(time[u] >= time[v], u, v)
    lone = sizes[block[later]] == 2
    require(lone.all() and len(lone) == (sizes == 2).sum(), "the bridges are the one-edge blocks")
