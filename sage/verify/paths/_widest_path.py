"""Widths are right if no arc can widen one, and some path attains each."""

import numpy as np

from ...algorithms.paths._widest_path import WidthResult
from ...graph import Graph
from .. import _textbook
from .._require import all_arcs, require, require_by_row, require_each
from .._threads import natively


def check(g: Graph, result: WidthResult) -> None:
    """No arc improves any width, and some path attains each width."""
    width = np.ascontiguousarray(result.width, float)
    source = g.row(result.source)
    require_by_row(g, width=width)
    require(width[source] == np.inf, "the source has infinite width")
    for u, v, w in all_arcs(g, weights=True):
        require_each(g, width[v] >= np.minimum(width[u], w), "no arc widens a path", u, v)
    attained = natively(_textbook.attained, g, source, width, True)
    require_each(g, attained | (width == -np.inf), "some path has each width")
