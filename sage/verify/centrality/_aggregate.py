"""The fold is computed again in NumPy, over batches of arcs."""

from typing import Any

import numpy as np

from ...algorithms.centrality._aggregate import AggregateResult
from ...graph import Graph
from .._require import all_arcs, require, require_each

# The kernel adds the terms in another order, so a sum may differ by this share of their sizes.
_ERROR = 1e-9
_FOLDS: dict[str, tuple[Any, float]] = {"min": (np.minimum, np.inf), "max": (np.maximum, -np.inf)}


def check(g: Graph, result: AggregateResult) -> None:
    """The values equal those that NumPy computes again from the arcs, apart from rounding."""
    require(result.values.shape == result._given.shape, "the result has the shape of the values")
    fold, start = _FOLDS.get(result._op, (np.add, 0.0))
    pairs = zip(*(np.atleast_2d(each.T) for each in (result._given, result.values)), strict=True)
    for given, found in pairs:
        given = given.astype(np.float64)
        expected, size, total = np.full(g.n, start), np.zeros(g.n), np.zeros(g.n)
        with np.errstate(all="ignore"):
            for u, v, w in all_arcs(g, result._weighted):
                u, v, w = *((u, v) if result._direction == "out" else (v, u)), 1 if w is None else w
                fold.at(expected, u, w * given[v])
                np.add.at(size, u, np.abs(w * given[v]))
                np.add.at(total, u, w)
            if result._op == "mean":
                expected, size = (
                    np.where(total != 0, each / total, 0) for each in (expected, size)
                )
            is_close = np.abs(found - expected) <= _ERROR * np.abs(size)
            if found.dtype == np.float32:
                expected = expected.astype(np.float32)
                is_close |= np.abs(found - expected) <= np.spacing(np.abs(expected))
        is_same = (found == expected) | (np.isnan(found) & np.isnan(expected))
        require_each(g, is_close | is_same, f"a value is the {result._op} of the neighbours'")
