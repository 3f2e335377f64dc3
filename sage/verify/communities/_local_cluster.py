"""A local cluster is checked by its scores' residue, and by sweeping again."""

import numpy as np

from ...algorithms.communities._local_cluster import LocalClusterResult
from ...graph import Graph
from .._require import all_arcs, members, require, require_each

_ROUNDING = 1e-9  # The kernel's pushes round, so a residue that is worked out afresh differs.


def check(g: Graph, result: LocalClusterResult) -> None:
    """At each vertex, the probability that the scores leave undistributed is between 0 and ε times
    the degree. No other prefix of the ranked vertices has a lower conductance than the cluster.
    """
    order, scores = result._sweep
    damping = result._damping
    size = len(result.vertices)
    members(g, order, "the sweep")
    same_vertices = np.array_equal(result.vertices, order[:size])
    same_scores = np.array_equal(result.score, scores[:size])
    require(size and same_vertices and same_scores, "the cluster is a prefix of the sweep")
    with np.errstate(divide="ignore"):
        density = scores / g.degrees[order]
    require(np.all(density[:-1] >= density[1:]), "the sweep is by falling score over degree")
    score = np.zeros(g.n)
    score[order] = scores
    place = np.full(g.n, len(order))
    place[order] = np.arange(len(order))
    inner = np.zeros(len(order) + 1)  # the arcs that each step of the sweep brings inside
    residue = -score * np.where(g.degrees, 1 / (1 - damping), 1)
    residue[result._seeds] += 1 / len(result._seeds)
    for u, v, _ in all_arcs(g):
        np.add.at(residue, v, damping / (1 - damping) * score[u] / g.degrees[u])
        np.add.at(inner, np.maximum(place[u], place[v]), 1)
    slack = _ROUNDING / (1 - damping)
    small = (residue >= -slack) & (residue <= result._epsilon * g.degrees + slack)
    require_each(g, small, "the scores leave a residue from 0 to epsilon times the degree")
    volume = g.degrees[order].cumsum()
    smaller = np.minimum(volume, g.arcs - volume)
    conductance = np.where(smaller, (volume - inner[:-1].cumsum()) / smaller.clip(1), np.inf)
    if smaller.any():
        require(conductance[size - 1] == conductance.min(), "no prefix has a lower conductance")
    require(
        result.conductance == (conductance.min() if smaller.any() else 0),
        "`conductance` is the cluster's",
    )
