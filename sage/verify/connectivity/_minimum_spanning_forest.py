"""A spanning forest is minimum if no edge is lighter than one on the path between its ends."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms.connectivity._minimum_spanning_forest import MinimumForestResult
from ...graph import Graph
from .. import _textbook
from .._require import all_arcs, among, edge_keys, require, require_each
from .._threads import natively
from . import _spanning_forest

_ROUNDING = 1e-9  # Sums of the same weights in two orders may differ by this fraction.


def check(g: Graph, result: MinimumForestResult) -> None:
    """It is a spanning forest, and no edge of the graph is lighter than an edge on the forest's
    path between its ends.
    """
    _spanning_forest.check(g, result)
    require(result.weights.shape == (len(result.edges),), "each edge has a weight")
    slack = _ROUNDING * np.abs(result.weights).sum()
    summed = np.isclose(result.weight, result.weights.sum(), _ROUNDING, slack)
    require(summed, "`weight` is their sum")
    keys = edge_keys(*result.edges.T)
    by_key = keys.argsort()
    by_weight = result.weights.argsort()
    keys = keys[by_key]
    up, joined_at = natively(
        _textbook.join_in_order,
        g.n,
        np.ascontiguousarray(result.edges[by_weight], np.uint32),
        np.ascontiguousarray(result.weights[by_weight], float),
    )
    for u, v, w in all_arcs(g, weights=True):
        once = u < v
        u, v, w = u[once], v[once], w[once]
        batch_keys = edge_keys(u, v)
        listed = among(batch_keys, keys)
        places = keys.searchsorted(batch_keys[listed])
        claimed = result.weights[by_key[places]]
        require_each(g, claimed == w[listed], "a weight is its edge's", u[listed], v[listed])
        tops = _climb(up, joined_at, u, w) == _climb(up, joined_at, v, w)
        require_each(
            g, tops, "no edge is lighter than one on the forest's path between its ends", u, v
        )


def _climb(up: NDArray[Any], joined_at: NDArray[Any], rows: NDArray[Any], w: NDArray[Any]) -> Any:
    """The root of each row's tree, in the forest of the edges that weigh at most its entry of w."""
    rows = rows.copy()
    moving = np.arange(len(rows))
    while len(moving := moving[joined_at[rows[moving]] <= w[moving]]):
        rows[moving] = up[rows[moving]]
    return rows
