"""Betweenness is computed again, by Brandes's serial algorithm."""

import numpy as np
from numpy.typing import NDArray

from ...algorithms.centrality._betweenness import BetweennessResult
from ...algorithms.paths._shortest_paths import shortest_paths
from ...graph import Graph
from .. import _textbook
from .._require import require_by_row, require_each
from .._threads import allowed, natively
from ..paths import _shortest_paths

# The kernel adds the same terms in another order, so the two sums differ by rounding.
_RELATIVE_ERROR = 1e-8
_ABSOLUTE_ERROR = 1e-12


def check(g: Graph, result: BetweennessResult) -> None:
    """The scores equal those that a serial run of Brandes's algorithm computes, to within 1e-8."""
    require_by_row(g, score=result.score)
    expected = np.zeros(g.n)
    for source in result._sources:
        if result._weighted:
            _add_weighted(g, source, expected)
        else:
            natively(_textbook.add_dependencies, g, source, expected)
    expected *= result._scale()
    close = np.isclose(result.score, expected, rtol=_RELATIVE_ERROR, atol=_ABSOLUTE_ERROR)
    require_each(g, close, "a score is the sum of the vertex's dependencies")


def _add_weighted(g: Graph, source: int, score: NDArray[np.float64]) -> None:
    """Add one source's dependencies. The distances come from the engine, and are checked first."""
    found = shortest_paths(g, g.ids_at([source]).tolist()[0], threads=allowed.get())
    _shortest_paths.check(g, found)
    order = found.distance.argsort()[: np.count_nonzero(found.distance < np.inf)].astype(np.uint32)
    natively(_textbook.add_dependencies_in_order, g, order, found.distance, score)
