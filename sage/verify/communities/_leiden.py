"""Communities are checked for being connected, and their modularity is computed again."""

import math

import numpy as np

from ...algorithms.communities._leiden import LeidenResult
from ...graph import Graph
from .._require import (
    all_arcs,
    by_row,
    named_by_least_id,
    require,
    require_count,
    require_each,
)
from ..connectivity._partition import Partition

_ERROR = 1e-6  # The kernel rounds the weights to integers.


def check(g: Graph, result: LeidenResult) -> None:
    label = by_row(g, "label", result.label, np.uint32)
    require_each(g, label < g.n, "a label is a row")
    pieces, strength, inside = Partition(g.n), np.zeros(g.n), 0.0
    heaviest = g._weight_range.high or 1  # which keeps the sums in range
    for u, v, weights in all_arcs(g, result._weighted):
        w = np.ones(len(u)) if weights is None else weights / heaviest
        same = label[u] == label[v]
        pieces.join(u[same & (u < v)], v[same & (u < v)])
        np.add.at(strength, label[u], w)
        inside += w[same].sum()
    is_named = label == named_by_least_id(g, pieces.labels())
    require_each(g, is_named, "a community is connected, and is named by its smallest id")
    require_count(g, result.count, label)
    total = strength.sum()
    expected = (
        inside / total - result._resolution * np.square(strength / total).sum() if total else 0
    )
    is_close = math.isclose(result.modularity, expected, rel_tol=_ERROR, abs_tol=_ERROR)
    require(is_close, "`modularity` is that of the labels")
