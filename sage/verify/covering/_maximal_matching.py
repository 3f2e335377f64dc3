"""A matching is checked edge by edge."""

from ...algorithms.covering._maximal_matching import MatchingResult
from ...graph import Graph
from .._require import all_arcs, members, require_each, require_edges


def check(g: Graph, result: MatchingResult) -> None:
    """The result is valid, and nothing can be added to it."""
    require_edges(g, result.edges)
    matched = members(g, result.edges.ravel(), "the matching")
    for u, v, _ in all_arcs(g):
        require_each(g, matched[u] | matched[v], "an edge has a matched end", u, v)
