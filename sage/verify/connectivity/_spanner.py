"""A spanner carries its clusters' trees, which prove the stretch."""

import numpy as np

from ...algorithms.connectivity._spanner import SpannerResult
from ...graph import Graph
from .._require import all_arcs, all_rows, among, edge_keys, require, require_each, require_edges
from ._low_diameter_decomposition import climb


def check(g: Graph, result: SpannerResult) -> None:
    """Its edges exist in the graph. They include a tree for each cluster and an edge for each pair
    of adjacent clusters, which proves the `stretch`. The spanner's size is not checked.
    """
    keys = require_edges(g, result.edges)
    root, radius = climb(g, result._parent)
    hanging = among(edge_keys(result._parent, all_rows(g)), keys)
    require_each(g, hanging | (root == all_rows(g)), "the spanner has each cluster's tree")
    require(4 * radius + 1 <= result.stretch, "two trees and an edge are within the stretch")
    joined = np.sort(edge_keys(*root[result.edges].T))
    for u, v, _ in all_arcs(g):
        apart = root[u] < root[v]
        u, v = u[apart], v[apart]
        bridged = among(edge_keys(root[u], root[v]), joined)
        require_each(g, bridged, "the spanner joins the clusters of every edge", u, v)
