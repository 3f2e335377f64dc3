"""A forest is right if its edges exist, have no cycle, and join the ends of every edge."""

from ...algorithms.connectivity._spanning_forest import SpanningForestResult
from ...graph import BATCH, Graph
from .._require import all_arcs, all_rows, require, require_each, require_edges
from ._partition import Partition


def check(g: Graph, result: SpanningForestResult) -> None:
    """Its edges exist in the graph, form no cycle, and connect the ends of every other edge."""
    require_edges(g, result.edges)
    trees = Partition(g.n)
    for start in range(0, len(result.edges), BATCH):
        trees.join(*result.edges[start : start + BATCH].T)
    label = trees.labels()
    require(len(result.edges) == (label != all_rows(g)).sum(), "the edges have no cycle")
    for u, v, _ in all_arcs(g):
        require_each(g, label[u] == label[v], "the forest joins the ends of every edge", u, v)
