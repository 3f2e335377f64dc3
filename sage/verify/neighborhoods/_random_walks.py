"""A walk is possible if it follows arcs, and stops only where it must."""

import numpy as np

from ...algorithms.neighborhoods._random_walks import WalksResult
from ...graph import NONE, Graph
from .._require import require, require_each
from ._usable import require_usable


def check(g: Graph, result: WalksResult) -> None:
    """Each step follows an edge, and a walk stops only where it cannot go on. The chances of the
    steps are not checked.
    """
    require(np.array_equal(result.walks[:, 0], result._starts), "each walk begins at its start")
    u, v = result.walks[:, :-1], result.walks[:, 1:]
    require(not np.any((u == NONE) & (v != NONE)), "a walk that has stopped stays so")
    degrees = require_usable(g, u[v != NONE], v[v != NONE], result._weighted)
    last = u[(u != NONE) & (v == NONE)]
    require_each(g, degrees[last] == 0, "a walk stops only where it cannot go on", last)
