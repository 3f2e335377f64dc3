"""Converged scores are checked by their residual; others by repeating their iterations."""

import math

import numpy as np
from numpy.typing import NDArray

from ...algorithms.centrality._pagerank import PageRankResult
from ...algorithms.centrality._pagerank_distribution import Distribution
from ...graph import Graph
from .. import _textbook
from .._require import by_row, require, require_each
from .._threads import natively

_SINGLE_ROUNDING = 2.0**-23  # This is the L1 error of an iteration whose shares are float32.
_DOUBLE_ROUNDING = 1e-11  # This allows for an iteration in float64, which a small `tol` gets.
_SUM_ROUNDING = 1e-9  # Rounding may move a sum of n scores by this much.
_LEAST_DIVISOR = 1e-300  # Weights are scaled by the heaviest, whose reciprocal must be finite.


def check(g: Graph, result: PageRankResult) -> None:
    """If the scores converged, one more iteration moves them by at most `tol`, apart from rounding.
    Otherwise, they equal the result of the same number of iterations in float64.
    """
    score = by_row(g, "score", result.score, np.float64)
    if g.n == 0:
        return
    require_each(g, score >= -_SUM_ROUNDING, "a score is not negative")
    require(abs(score.sum() - 1) < _SUM_ROUNDING, "the scores sum to 1")
    home = _dense(g, result._home)
    weighted = result._weighted and g.weighted
    unit = 1 / max(g._weight_range.high, _LEAST_DIVISOR) if weighted else 0

    def distance_after(steps: int, start: NDArray[np.float64] | None) -> float:
        walk = (start, steps, home, result.damping, unit)
        return natively(_textbook.distance_from_walk, g, score, *walk)

    if result.converged:
        residual = distance_after(1, score)
        allowed = result.tol + min(_SINGLE_ROUNDING, max(result.tol, _DOUBLE_ROUNDING))
        require(residual <= allowed, "one more iteration changes the scores by less than tol")
        return
    error = distance_after(result.iterations, _dense(g, result._start))
    # Each iteration adds its rounding, and damps that of the earlier ones.
    lifetime = math.inf if result.damping == 1 else 1 / (1 - result.damping)
    allowed = _SINGLE_ROUNDING * (1 + min(result.iterations, lifetime))
    require(error <= allowed, "the scores are those of `iterations` steps")


def _dense(g: Graph, given: Distribution | None) -> NDArray[np.float64] | None:
    """None stands for the uniform distribution."""
    if given is None:
        return None
    shares = np.zeros(g.n)
    shares[slice(None) if given.rows is None else given.rows] = given.values / given.total
    return shares
