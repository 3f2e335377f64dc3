"""A cover is checked edge by edge. Its size is not checked."""

import numpy as np

from ...algorithms.covering._set_cover import SetCoverResult
from ...graph import Graph
from .._require import all_arcs, members, require_each


def check(g: Graph, result: SetCoverResult) -> None:
    """Every element that has a neighbour is covered. How near the cover is to the smallest one is
    not checked.
    """
    chosen = members(g, result.sets, "the cover")
    left = np.full(g.n, result._elements is None)
    if result._elements is not None:
        left[result._elements] = True
    wanted = left.copy()
    hopeless = members(g, result.uncoverable, "uncoverable")
    require_each(g, hopeless == left & (g.degrees == 0), "the uncoverable have no neighbours")
    useful = ~chosen
    for u, v, _ in all_arcs(g):
        covering = chosen[u]
        u, v = u[covering], v[covering]
        left[v] = False
        useful[u[wanted[v]]] = True
    require_each(g, left == hopeless, "an element has a neighbour in the cover")
    require_each(g, useful, "a set in the cover has an element")
