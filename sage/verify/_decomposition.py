"""Clusters and spanners carry their trees, which prove the radius and the stretch."""

import math

import numpy as np
from numpy.typing import NDArray

from ..algorithms._decomposition import DecompositionResult, SpannerResult
from ..engine import arcs
from ..graph import Graph
from ._require import (
    all_rows,
    among,
    edge_keys,
    require,
    require_by_row,
    require_each,
    require_edges,
)


def _climb(g: Graph, parent: NDArray[np.uint32]) -> tuple[NDArray[np.uint32], int]:
    """Each vertex's root, and the greatest depth."""
    require_by_row(g, parent=parent)
    require_each(g, parent < g.n, "a parent is a row")
    root, depth = parent, (parent != all_rows(g)).astype(np.int64)
    for _ in range(g.n.bit_length()):
        if np.array_equal(parent[root], root):
            break
        root, depth = root[root], depth + depth[root]
    require_each(g, parent[root] == root, "parents lead to a centre")
    return root, int(depth.max(initial=0))


def check_clusters(g: Graph, result: DecompositionResult) -> None:
    require_by_row(g, label=result.label)
    root, radius = _climb(g, result._parent)
    centres = root == all_rows(g)
    hanging = arcs.exist(g, result._parent, all_rows(g))
    require_each(g, centres | hanging, "a vertex has an arc from its parent")
    require_each(g, result.label == root, "a vertex is reached from its centre, inside its cluster")
    require(result.count == centres.sum(), "`count` is the number of centres")
    require(radius <= result.radius, "no vertex is farther from its centre than `radius`")
    require(radius <= (math.log(g.n + 1) + 30) / result.beta, "the radius is O(log(n) / beta)")


def check_spanner(g: Graph, result: SpannerResult) -> None:
    keys = require_edges(g, result.edges)
    root, radius = _climb(g, result._parent)
    hanging = among(edge_keys(result._parent, all_rows(g)), keys)
    require_each(g, hanging | (root == all_rows(g)), "the spanner has each cluster's tree")
    require(4 * radius + 1 <= result.stretch, "two trees and an edge are within the stretch")
    joined = np.sort(edge_keys(*root[result.edges].T))
    for u, v, _ in g._batches():
        apart = root[u] < root[v]
        u, v = u[apart], v[apart]
        bridged = among(edge_keys(root[u], root[v]), joined)
        require_each(g, bridged, "the spanner joins the clusters of every edge", u, v)
