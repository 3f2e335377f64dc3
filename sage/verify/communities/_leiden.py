"""Communities are checked for being connected, and their modularity is computed again.

Leiden leaves some small gains, so only a move that would gain a great deal counts against it.
"""

import math

import numpy as np
from numpy.typing import NDArray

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
# A wide margin is this share of the weight of a vertex's edges, and this much modularity. For a
# vertex that is alone, it is just that share of its edges to the community that it could join.
_OWN_MARGIN, _MARGIN = 0.5, 0.01


def check(g: Graph, result: LeidenResult) -> None:
    """Each community is connected, and the count and the modularity are right. No vertex could gain
    a great deal by moving to another community. How near the modularity is to the best possible is
    not checked.
    """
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
    if result._goal is not None and total:
        _check_moves(g, result, label, heaviest, *result._goal)


def _check_moves(
    g: Graph,
    result: LeidenResult,
    label: NDArray[np.uint32],
    heaviest: float,
    by_size: bool,
    resolution: float,
) -> None:
    """A row that is cut between two batches is taken in parts, which can only hide a gain."""
    strength, at_home = np.zeros(g.n), np.zeros(g.n)
    for u, v, weights in all_arcs(g, result._weighted):
        w = np.ones(len(u)) if weights is None else weights / heaviest
        np.add.at(strength, u, w)
        np.add.at(at_home, u, w * (label[u] == label[v]))
    total, sizes = strength.sum(), np.bincount(label)
    mass = np.ones(g.n) if by_size else strength
    masses = np.bincount(label, mass)
    penalty = resolution / ((heaviest if result._weighted else 1) if by_size else total)
    for u, v, weights in all_arcs(g, result._weighted):
        out = label[u] != label[v]
        keys, places = np.unique(
            u[out].astype(np.uint64) << 32 | label[v[out]], return_inverse=True
        )
        tie = np.bincount(places, None if weights is None else weights[out] / heaviest)
        u, other = (keys >> 32).astype(np.uint32), keys.astype(np.uint32)
        with np.errstate(over="ignore", invalid="ignore"):
            gain = (
                tie - at_home[u] - penalty * mass[u] * (masses[other] - masses[label[u]] + mass[u])
            )
        is_alone = sizes[label[u]] == 1
        is_wide = (gain > _OWN_MARGIN * np.where(is_alone, tie, strength[u])) & (gain > _ERROR)
        is_wide &= is_alone | (2 * gain > _MARGIN * total)
        require_each(g, ~is_wide, "no move to another community gains a great deal", u)
