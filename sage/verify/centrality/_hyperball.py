"""Estimates are compared with exact searches from sampled vertices, and with known totals."""

import numpy as np
from numpy.typing import NDArray

from ...algorithms.centrality._hyperball import HyperBallResult
from ...graph import Graph
from .. import _textbook
from .._require import require, require_by_row, require_each
from .._threads import natively

_SAMPLE = 8
# The logarithm of a right estimate is off by this many standard errors less than once in a billion.
_DEVIATIONS = 7


def check(g: Graph, result: HyperBallResult) -> None:
    """The estimates agree with exact searches from a sample of the vertices, to within several
    times the stated error.
    """
    scores = {name: getattr(result, name) for name in ("harmonic", "closeness", "reachable")}
    require_by_row(g, **scores)
    within = result.neighborhood
    known = [g.n, g.n + g.arcs][: 1 + bool(g.arcs)]
    require(within[:2].tolist() == known, "the pairs within 0 and 1 are the vertices and the arcs")
    require(np.all(np.diff(within) >= 0), "the neighbourhood function does not fall")
    require_each(g, (result.reachable >= 1) & (result.reachable <= g.n), "a count is from 1 to n")
    factor = np.exp(_DEVIATIONS * result.error)
    require(_is_near(within[-1], result.reachable.sum(), factor), "the pairs add up to the counts")
    rows = np.random.default_rng(0).choice(g.n, min(g.n, _SAMPLE), replace=False)
    rows = np.union1d(rows, [each.argmax() for each in scores.values() if g.n]).astype(np.uint32)
    exact = np.array([_exact(g, row, result._incoming) for row in rows]).reshape(-1, 3)
    for (name, found), expected in zip(scores.items(), exact.T, strict=True):
        invariant = f"`{name}` is within {_DEVIATIONS} standard errors of the truth"
        require_each(g, _is_near(found[rows], expected, factor), invariant, rows)


def _is_near(
    found: NDArray[np.float64], exact: NDArray[np.float64], factor: float
) -> NDArray[np.bool_]:
    return (exact / factor <= found) & (found <= exact * factor)


def _exact(g: Graph, row: int, incoming: bool) -> tuple[float, float, float]:
    shells = natively(_textbook.shell_sizes, g, row, incoming)[1:]
    distances, others = np.arange(1, len(shells) + 1), int(shells.sum())
    closeness = others**2 / (shells @ distances) / (g.n - 1) if others else 0
    return (shells / distances).sum(), float(closeness), others + 1
