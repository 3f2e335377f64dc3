"""Components and forests are checked by joining edges; blocks, by a depth-first search."""

import numpy as np

from ..algorithms._connectivity import BiconnectedResult, ComponentsResult, SpanningForestResult
from ..engine._call import natively
from ..graph import NONE, Graph
from . import _textbook_structure
from ._partition import Partition
from ._require import all_rows, members, require, require_by_row, require_each, require_edges

_STEP = 1 << 18


def check_components(g: Graph, result: ComponentsResult) -> None:
    label, classes = result.label, Partition(g.n)
    require_by_row(g, label=label)
    for u, v, _ in g._batches():
        if not g.directed:
            u, v = u[u > v], v[u > v]
        require_each(g, label[u] == label[v], "the ends of an edge have one label", u, v)
        classes.join(u, v)
    require_each(g, label == classes.labels(), "a label is the smallest row that can be reached")
    require(result.count == (label == all_rows(g)).sum(), "`count` is the number of labels")


def check_forest(g: Graph, result: SpanningForestResult) -> None:
    require_edges(g, result.edges)
    trees = Partition(g.n)
    for start in range(0, len(result.edges), _STEP):
        trees.join(*result.edges[start : start + _STEP].T)
    label = trees.labels()
    require(len(result.edges) == (label != all_rows(g)).sum(), "the edges have no cycle")
    for u, v, _ in g._batches():
        require_each(g, label[u] == label[v], "the forest joins the ends of every edge", u, v)


def check_blocks(g: Graph, result: BiconnectedResult) -> None:
    require_by_row(g, parent=result._parent, block=result._block)
    time, block, top = natively(_textbook_structure.blocks, g)
    require(result.count == len(top), "`count` is the number of blocks")
    name, sizes = np.zeros(len(top), np.uint32), np.zeros(len(top), np.int64)
    for u, v, _ in g._batches():
        ours, theirs = block[np.where(time[u] > time[v], u, v)], result._labels(u, v)
        fresh = sizes[ours] == 0
        name[ours[fresh]] = theirs[fresh]
        np.add.at(sizes, ours, 1)
        require_each(g, name[ours] == theirs, "the edges of a block have one label", u, v)
    require(np.array_equal(np.sort(name), np.arange(len(top))), "each block has its own label")
    cuts = np.bincount(top, minlength=g.n) + (block != NONE) > 1
    listed = members(g, result.articulation_points, "articulation_points")
    require_each(g, listed == cuts, "the articulation points are the vertices in two blocks")
    require_edges(g, result.bridges)
    lone = sizes[block[np.where(time[result.bridges].argmax(1), *result.bridges.T[::-1])]] == 2
    require(lone.all() and len(lone) == (sizes == 2).sum(), "the bridges are the one-edge blocks")
