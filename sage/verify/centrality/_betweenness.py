"""Betweenness is computed again, by Brandes's serial algorithm."""

import numpy as np

from ...algorithms.centrality._betweenness import BetweennessResult
from ...graph import Graph
from .. import _textbook
from .._require import require_by_row, require_each
from .._threads import natively

# The kernel adds the same terms in another order, so the two sums differ by rounding.
_RELATIVE_ERROR = 1e-8
_ABSOLUTE_ERROR = 1e-12


def check(g: Graph, result: BetweennessResult) -> None:
    require_by_row(g, score=result.score)
    expected = np.zeros(g.n)
    for source in result._sources:
        natively(_textbook.add_dependencies, g, source, expected)
    close = np.isclose(result.score, expected, rtol=_RELATIVE_ERROR, atol=_ABSOLUTE_ERROR)
    require_each(g, close, "a score is the sum of the vertex's dependencies")
