"""Scores are right if the residue that they leave is small, and nowhere negative."""

import numpy as np

from ...algorithms.communities._local_pagerank import LocalPageRankResult
from ...graph import Graph
from .._require import all_arcs, members, require, require_each

_ROUNDING = 1e-9  # The kernel's pushes round, so a residue that is worked out afresh differs.


def check(g: Graph, result: LocalPageRankResult) -> None:
    """At each vertex, the probability that the scores leave undistributed is between 0 and ε times
    the degree.
    """
    members(g, result.vertices, "`vertices`")
    require(result.score.shape == result.vertices.shape, "each of `vertices` has a score")
    require(np.all(result.score[:-1] >= result.score[1:]), "the scores fall")
    damping, pushed = result._damping, np.zeros(g.n)
    pushed[result.vertices] = result.score / (1 - damping)
    residue = -pushed
    residue[result._seeds] += (1 + damping * pushed[g.degrees == 0].sum()) / len(result._seeds)
    for u, v, _ in all_arcs(g):
        np.add.at(residue, v, damping * pushed[u] / g.degrees[u])
    slack = _ROUNDING / (1 - damping)
    small = (residue >= -slack) & (residue <= result._epsilon * g.degrees.clip(1) + slack)
    require_each(g, small, "the scores leave a residue from 0 to epsilon times the degree")
