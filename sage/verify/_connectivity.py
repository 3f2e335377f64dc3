"""Components and forests are checked by joining edges; blocks, by a depth-first search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algorithms._biconnectivity import BiconnectedResult
from ..algorithms._connectivity import (
    ComponentsResult,
    MinimumForestResult,
    SpanningForestResult,
    StrongComponentsResult,
)
from ..engine._call import natively
from ..graph import NONE, Graph
from . import _textbook_structure
from ._partition import Partition
from ._require import (
    all_rows,
    among,
    edge_keys,
    members,
    require,
    require_by_row,
    require_each,
    require_edges,
)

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


def check_strong_components(g: Graph, result: StrongComponentsResult) -> None:
    require_by_row(g, label=result.label)
    expected = natively(_textbook_structure.strong_components, g)
    require_each(g, result.label == expected, "a label is the smallest row with paths both ways")
    require(result.count == (expected == all_rows(g)).sum(), "`count` is the number of labels")


def check_minimum_forest(g: Graph, result: MinimumForestResult) -> None:
    """Join the forest's edges, lightest first. Those no heavier than an edge must join its ends."""
    check_forest(g, result)
    require(result.weights.shape == (len(result.edges),), "each edge has a weight")
    require(
        np.isclose(result.weight, result.weights.sum(), 1e-9, 1e-9 * np.abs(result.weights).sum()),
        "`weight` is their sum",
    )
    keys = edge_keys(*result.edges.T)
    by_key, by_weight = keys.argsort(), result.weights.argsort()
    keys = keys[by_key]
    up, joined_at = natively(
        _textbook_structure.join_in_order,
        g.n,
        np.ascontiguousarray(result.edges[by_weight], np.uint32),
        np.ascontiguousarray(result.weights[by_weight], float),
    )
    for u, v, w in g._batches(weighted=True):
        u, v, w = u[u < v], v[u < v], w[u < v]
        listed = among(edge_keys(u, v), keys)
        claimed = result.weights[by_key[keys.searchsorted(edge_keys(u, v)[listed])]]
        require_each(g, claimed == w[listed], "a weight is its edge's", u[listed], v[listed])
        tops = _climb(up, joined_at, u, w) == _climb(up, joined_at, v, w)
        require_each(
            g, tops, "no edge is lighter than one on the forest's path between its ends", u, v
        )


def _climb(up: NDArray[Any], joined_at: NDArray[Any], rows: NDArray[Any], w: NDArray[Any]) -> Any:
    """The roots, once the edges up to each weight had been joined."""
    rows, moving = rows.copy(), np.arange(len(rows))
    while len(moving := moving[joined_at[rows[moving]] <= w[moving]]):
        rows[moving] = up[rows[moving]]
    return rows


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
