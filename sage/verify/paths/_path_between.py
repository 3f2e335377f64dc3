"""A path is right if its edges exist and add up, and no other is shorter."""

import numpy as np

from ...algorithms.paths._path_between import PathResult
from ...graph import Graph
from .._require import members, require, require_each
from ._distances_between import require_shortest


def check(g: Graph, result: PathResult) -> None:
    """Its edges exist and add up to its distance, which equals that of a whole search that passes
    the check for distances.
    """
    rows, ends = result._rows, g.rows([result.source, result.target])
    members(g, rows, "the path")
    require(not len(rows) or np.array_equal(rows[[0, -1]], ends), "the path joins the two vertices")
    lengths = np.zeros(len(rows))
    for at in range(1, len(rows)):
        _, heads, weights = g.neighbor_lists(rows[at - 1 : at], rows=True)
        assert weights is not None
        found = weights[heads == rows[at]]
        require_each(
            g, np.array([len(found) == 1]), "each step is an edge", rows[at - 1 :], rows[at:]
        )
        lengths[at] = lengths[at - 1] + found[0]
    require(np.array_equal(lengths, result._distances), "the distances along the path add up")
    require(result.distance == (lengths[-1] if len(rows) else np.inf), "`distance` is the path's")
    require_shortest(g, ends[:1], ends[1:], np.array([result.distance]))
