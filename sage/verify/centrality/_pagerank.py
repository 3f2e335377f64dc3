"""Converged scores are checked by their residual; others by repeating their iterations."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms.centrality._pagerank import PageRankResult
from ...algorithms.centrality._pagerank_distribution import Distribution
from ...graph import Graph
from .._require import (
    all_arcs,
    require,
    require_by_row,
    require_each,
)

_SINGLE_ROUNDING = 2.0**-23  # This is the L1 error of an iteration whose shares are float32.
_DOUBLE_ROUNDING = 1e-11  # This allows for an iteration in float64, which a small `tol` gets.
_SUM_ROUNDING = 1e-9  # Rounding may move a sum of n scores by this much.


def check(g: Graph, result: PageRankResult) -> None:
    score = result.score
    require_by_row(g, score=score)
    if g.n == 0:
        return
    require_each(g, score >= -_SUM_ROUNDING, "a score is not negative")
    require(abs(score.sum() - 1) < _SUM_ROUNDING, "the scores sum to 1")
    home = _dense(g, result._home)
    outflow = _outflow(g, result._weighted)

    def step(score: NDArray[np.float64]) -> NDArray[np.float64]:
        """Push along out-arcs, where the kernel pulls along in-arcs."""
        in_sinks = float(score[outflow == 0].sum())
        pushed = home * (1 - result.damping + result.damping * in_sinks)
        for u, v, w in _arcs(g, result._weighted):
            share = w / np.where(w, outflow[u], 1)
            np.add.at(pushed, v, result.damping * score[u] * share)
        return pushed

    if result.converged:
        residual = np.abs(step(score) - score).sum()
        allowed = result.tol + min(_SINGLE_ROUNDING, max(result.tol, _DOUBLE_ROUNDING))
        require(residual <= allowed, "one more iteration changes the scores by less than tol")
        return
    expected = _dense(g, result._start)
    for _ in range(result.iterations):
        expected = step(expected)
    # Each iteration adds its rounding, and damps that of the earlier ones.
    lifetime = math.inf if result.damping == 1 else 1 / (1 - result.damping)
    allowed = _SINGLE_ROUNDING * (1 + min(result.iterations, lifetime))
    require(np.abs(expected - score).sum() <= allowed, "the scores are those of `iterations` steps")


def _dense(g: Graph, given: Distribution | None) -> NDArray[np.float64]:
    if given is None:
        return np.full(g.n, 1 / g.n)
    shares = np.zeros(g.n)
    shares[slice(None) if given.rows is None else given.rows] = given.values / given.total
    return shares


def _arcs(g: Graph, weighted: bool) -> Iterator[tuple[Any, Any, Any]]:
    """Weights are scaled, so that their sums are finite."""
    for u, v, w in all_arcs(g, weights=weighted):
        yield u, v, w / (g._weight_range.high or 1) if weighted else 1.0


def _outflow(g: Graph, weighted: bool) -> NDArray[np.float64]:
    if not weighted:
        return g.degrees.astype(float)
    outflow = np.zeros(g.n)
    for u, _, w in _arcs(g, weighted):
        np.add.at(outflow, u, w)
    return outflow
