"""Independent sets, matchings, colourings and covers are checked edge by edge."""

import numpy as np

from ..algorithms._covering import (
    ColoringResult,
    IndependentSetResult,
    MatchingResult,
    SetCoverResult,
)
from ..graph import Graph
from ._require import members, require, require_by_row, require_each, require_edges


def check_independent_set(g: Graph, result: IndependentSetResult) -> None:
    chosen = members(g, result.vertices, "the set")
    dominated = chosen.copy()
    for u, v, _ in g._batches():
        inside = chosen[u]
        require_each(g, ~(inside & chosen[v]), "no two members are adjacent", u, v)
        dominated[v[inside]] = True
    require_each(g, dominated, "a vertex outside the set has a neighbour in it")


def check_matching(g: Graph, result: MatchingResult) -> None:
    require_edges(g, result.edges)
    matched = members(g, result.edges.ravel(), "the matching")
    for u, v, _ in g._batches():
        require_each(g, matched[u] | matched[v], "an edge has a matched end", u, v)


def check_coloring(g: Graph, result: ColoringResult) -> None:
    color = result.color
    require_by_row(g, color=color)
    require_each(g, color <= g.degrees, "a colour is at most its vertex's degree")
    require(np.array_equal(np.unique(color), np.arange(result.count)), "`count` colours are used")
    for u, v, _ in g._batches():
        require_each(g, color[u] != color[v], "neighbours differ in colour", u, v)


def check_cover(g: Graph, result: SetCoverResult) -> None:
    chosen, left = members(g, result.sets, "the cover"), np.full(g.n, result._elements is None)
    if result._elements is not None:
        left[result._elements] = True
    wanted, hopeless = left.copy(), members(g, result.uncoverable, "uncoverable")
    require_each(g, hopeless == left & (g.degrees == 0), "the uncoverable have no neighbours")
    useful = ~chosen
    for u, v, _ in g._batches():
        u, v = u[chosen[u]], v[chosen[u]]
        left[v], useful[u[wanted[v]]] = False, True
    require_each(g, left == hopeless, "an element has a neighbour in the cover")
    require_each(g, useful, "a set in the cover has an element")
