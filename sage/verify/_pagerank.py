"""Converged scores are checked by their residual; others by repeating their iterations."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algorithms._distribution import Distribution
from ..algorithms._pagerank import PageRankResult
from ..graph import Graph
from ._require import require, require_by_row, require_each

_SINGLE_ROUNDING = 2.0**-23  # the L1 error of an iteration whose shares are float32


def check(g: Graph, result: PageRankResult) -> None:
    score = result.score
    require_by_row(g, score=score)
    if g.n == 0:
        return
    require_each(g, score >= -1e-9, "a score is not negative")
    require(abs(score.sum() - 1) < 1e-9, "the scores sum to 1")
    home, outflow = _dense(g, result._home), _outflow(g, result._weighted)

    def step(score: NDArray[np.float64]) -> NDArray[np.float64]:
        """Push along out-arcs, where the kernel pulls along in-arcs."""
        pushed = home * (1 - result.damping + result.damping * float(score[outflow == 0].sum()))
        for u, v, w in _arcs(g, result._weighted):
            np.add.at(pushed, v, result.damping * score[u] * (w / np.where(w, outflow[u], 1)))
        return pushed

    if result.converged:
        residual = np.abs(step(score) - score).sum()
        allowed = result.tol + min(_SINGLE_ROUNDING, max(result.tol, 1e-11))
        require(residual <= allowed, "one more iteration changes the scores by less than tol")
        return
    expected = _dense(g, result._start)
    for _ in range(result.iterations):
        expected = step(expected)
    allowed = _SINGLE_ROUNDING * (1 + min(result.iterations, 1 / max(1 - result.damping, 1e-300)))
    require(np.abs(expected - score).sum() <= allowed, "the scores are those of `iterations` steps")


def _dense(g: Graph, given: Distribution | None) -> NDArray[np.float64]:
    if given is None:
        return np.full(g.n, 1 / g.n)
    shares = np.zeros(g.n)
    shares[slice(None) if given.rows is None else given.rows] = given.values / given.total
    return shares


def _arcs(g: Graph, weighted: bool) -> Iterator[tuple[Any, Any, Any]]:
    """Weights are scaled, so that their sums are finite."""
    for u, v, w in g._batches(weighted):
        yield u, v, w / (g._weight_range.high or 1) if weighted else 1.0


def _outflow(g: Graph, weighted: bool) -> NDArray[np.float64]:
    if not weighted:
        return g.degrees.astype(float)
    outflow = np.zeros(g.n)
    for u, _, w in _arcs(g, weighted):
        np.add.at(outflow, u, w)
    return outflow
