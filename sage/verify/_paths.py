"""Path labels are right if no arc can improve one, and some path attains each."""

import numpy as np

from ..algorithms._betweenness import BetweennessResult
from ..algorithms._paths import DistanceResult, WidthResult
from ..engine._call import natively
from ..graph import Graph
from . import _textbook_paths
from ._require import require, require_by_row, require_each


def check_distances(g: Graph, result: DistanceResult) -> None:
    distance, source = np.ascontiguousarray(result.distance, float), g.row(result.source)
    cutoff = np.inf if result.cutoff is None else result.cutoff
    require_by_row(g, distance=distance)
    require(distance[source] in (0, -np.inf), "the source is at 0")
    require_each(g, (distance <= cutoff) | (distance == np.inf), "a distance is within the cutoff")
    for u, v, w in g._batches(weighted=True):
        with np.errstate(over="ignore"):
            offer = distance[u] + w
        require_each(g, (distance[v] <= offer) | (offer > cutoff), "no arc shortens a path", u, v)
    attained = natively(_textbook_paths.attained, g, source, distance, False)
    require_each(g, attained | (distance == np.inf), "some path has each distance")
    unbounded = distance == -np.inf
    if unbounded.any():
        justified = natively(_textbook_paths.after_negative_cycles, g, unbounded)
        require_each(g, justified == unbounded, "a negative cycle reaches each -inf")


def check_widths(g: Graph, result: WidthResult) -> None:
    width, source = np.ascontiguousarray(result.width, float), g.row(result.source)
    require_by_row(g, width=width)
    require(width[source] == np.inf, "the source has infinite width")
    for u, v, w in g._batches(weighted=True):
        require_each(g, width[v] >= np.minimum(width[u], w), "no arc widens a path", u, v)
    attained = natively(_textbook_paths.attained, g, source, width, True)
    require_each(g, attained | (width == -np.inf), "some path has each width")


def check_betweenness(g: Graph, result: BetweennessResult) -> None:
    require_by_row(g, score=result.score)
    expected = np.zeros(g.n)
    for source in result._sources:
        natively(_textbook_paths.add_dependencies, g, source, expected)
    close = np.isclose(result.score, expected, rtol=1e-8, atol=1e-12)
    require_each(g, close, "a score is the sum of the vertex's dependencies")
