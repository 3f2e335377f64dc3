"""Distances are right if no arc can shorten one, and some path attains each."""

import numpy as np

from ...algorithms.paths._shortest_paths import DistanceResult
from ...graph import Graph
from .. import _textbook
from .._require import all_arcs, require, require_by_row, require_each
from .._threads import natively


def check(g: Graph, result: DistanceResult) -> None:
    """No arc improves any distance, and some path attains each distance. For each distance of
    `-inf`, a serial Bellman-Ford search finds a negative cycle that leads to the vertex.
    """
    distance = np.ascontiguousarray(result.distance, float)
    source = g.row(result.source)
    cutoff = np.inf if result.cutoff is None else result.cutoff
    require_by_row(g, distance=distance)
    require(distance[source] in (0, -np.inf), "the source is at 0")
    require_each(g, (distance <= cutoff) | (distance == np.inf), "a distance is within the cutoff")
    founded = distance == np.inf  # or reached by a tight arc from a vertex that is nearer
    founded[source] = True
    for u, v, w in all_arcs(g, weights=True):
        near, far = distance[u], distance[v]
        with np.errstate(over="ignore"):
            offer = near + w
        require_each(g, (far <= offer) | (offer > cutoff), "no arc shortens a path", u, v)
        tight = np.flatnonzero(far == offer)
        founded[v[tight[near[tight] < far[tight]]]] = True
    if not founded.all():  # Otherwise such arcs lead back to the source, with no need for a search.
        attained = natively(_textbook.attained, g, source, distance, False)
        require_each(g, attained | (distance == np.inf), "some path has each distance")
    unbounded = distance == -np.inf
    if unbounded.any():
        justified = natively(_textbook.after_negative_cycles, g, unbounded)
        require_each(g, justified == unbounded, "a negative cycle reaches each -inf")
