"""The joins are checked against every edge, and against the components at a few thresholds."""

import numpy as np
from numpy.typing import NDArray

from ...algorithms.connectivity._components_by_weight import ComponentsByWeightResult
from ...graph import NONE, Graph
from .. import _textbook
from .._require import all_arcs, all_rows, require, require_by_row, require_each
from .._threads import natively
from . import _connected_components

_THRESHOLDS = 4


def check(g: Graph, result: ComponentsByWeightResult) -> None:
    """The ends of every edge are in one component when the threshold is that edge's weight. The
    components at four thresholds also pass the check for connected components.
    """
    parent, weight = result._parent, result._weight
    require_by_row(g, parent=parent, weight=weight)
    is_root = parent == all_rows(g)
    require(np.all(parent <= all_rows(g)), "a vertex gives way to a smaller one")
    require(np.array_equal(is_root, weight == -np.inf), "every join has a weight")
    require(np.all(is_root | (weight[parent] < weight)), "a parent gives way after its children")
    joins = np.sort(weight[~is_root])[::-1]
    require(np.array_equal(joins, result._joins), "the joins are listed by falling weight")
    up, joined_at = _shallow(g, parent, weight)
    for u, v, w in all_arcs(g, weights=True):
        ends = [g._id_map.ranks_of_rows(each).copy() for each in (u, v)]
        for end in ends:
            at = np.arange(len(end))
            while len(at := at[joined_at[end[at]] >= w[at]]):
                end[at] = up[end[at]]
        require_each(g, ends[0] == ends[1], "an edge's ends have one label at its weight", u, v)
    places = np.linspace(0, len(joins) - 1, min(_THRESHOLDS, len(joins))).astype(int)
    for least in np.unique(joins[places]).tolist():
        found, table = result.at(least), result.table([least])
        _connected_components.check(g.filter(min_weight=least), found)
        sizes = np.bincount(found.label)
        expected = [found.count, sizes.max(), np.count_nonzero(sizes == 1)]
        stated = [table[name][0] for name in ("count", "largest", "singletons")]
        require(stated == expected, "the table has the components' count and sizes")


def _shallow(
    g: Graph, parent: NDArray[np.uint32], weight: NDArray[np.float64]
) -> tuple[NDArray[np.uint32], NDArray[np.float64]]:
    """A forest that makes the same joins, and has O(log n) levels. The result's may be one path."""
    children = np.flatnonzero(weight > -np.inf)
    children = children[np.argsort(-weight[children])].astype(np.uint32)
    edges = np.column_stack([children, parent[children].astype(np.uint32)])
    up, joined_at = natively(_textbook.join_in_order, g.n, edges, weight[children])
    joined_at[up == NONE] = -np.inf
    return up, joined_at
