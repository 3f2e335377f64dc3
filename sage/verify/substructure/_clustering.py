"""Each vertex's triangles are counted again, by another method."""

import numpy as np

from ...algorithms.substructure._clustering import ClusteringResult
from ...graph import Graph
from .. import _textbook
from .._require import require_by_row, require_each
from .._threads import natively

_ROUNDING = 1e-12  # The counts are exact, so only the division rounds.


def check(g: Graph, result: ClusteringResult) -> None:
    """The result equals what another algorithm computes."""
    require_by_row(g, triangles=result.triangles, coefficient=result.coefficient)
    neighbours, triangles, arcs = natively(_textbook.corners, g).T
    require_each(g, result.triangles == triangles, "a vertex's triangles are counted")
    pairs = (neighbours * (neighbours - 1.0)).clip(1)
    close = np.isclose(result.coefficient, arcs / pairs, rtol=_ROUNDING, atol=0)
    require_each(g, close, "a coefficient is the share of arcs present among the neighbours")
