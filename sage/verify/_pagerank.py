"""Converged scores are checked by their residual; others by repeating their iterations."""

import numpy as np
from numpy.typing import NDArray

from ..algorithms._pagerank import PageRankResult
from ..graph import Graph
from ._require import require, require_by_row, require_each

_SINGLE_ROUNDING = 2.0**-23  # the L1 error of an iteration whose shares are float32


def check(g: Graph, result: PageRankResult) -> None:
    score, damping = result.score, result.damping
    require_by_row(g, score=score)
    if g.n == 0:
        return
    require_each(g, score >= -1e-9, "a score is not negative")
    require(abs(score.sum() - 1) < 1e-9, "the scores sum to 1")
    if result.converged:
        residual = np.abs(_step(g, score, damping) - score).sum()
        allowed = result.tol + min(_SINGLE_ROUNDING, max(result.tol, 1e-11))
        require(residual <= allowed, "one more iteration changes the scores by less than tol")
        return
    expected = np.full(g.n, 1 / g.n)
    for _ in range(result.iterations):
        expected = _step(g, expected, damping)
    allowed = _SINGLE_ROUNDING * (1 + min(result.iterations, 1 / max(1 - damping, 1e-300)))
    require(np.abs(expected - score).sum() <= allowed, "the scores are those of `iterations` steps")


def _step(g: Graph, score: NDArray[np.float64], damping: float) -> NDArray[np.float64]:
    """Push along out-arcs, where the kernel pulls along in-arcs."""
    share = damping * score / np.maximum(g.degrees, 1)
    pushed = np.full(g.n, (1 - damping + damping * score[g.degrees == 0].sum()) / g.n)
    for u, v, _ in g._batches():
        np.add.at(pushed, v, share[u])
    return pushed
