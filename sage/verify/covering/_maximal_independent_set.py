"""An independent set is checked edge by edge."""

from ...algorithms.covering._maximal_independent_set import IndependentSetResult
from ...graph import Graph
from .._require import all_arcs, members, require_each


def check(g: Graph, result: IndependentSetResult) -> None:
    """The result is valid, and nothing can be added to it."""
    chosen = members(g, result.vertices, "the set")
    dominated = chosen.copy()
    for u, v, _ in all_arcs(g):
        inside = chosen[u]
        require_each(g, ~(inside & chosen[v]), "no two members are adjacent", u, v)
        dominated[v[inside]] = True
    require_each(g, dominated, "a vertex outside the set has a neighbour in it")
