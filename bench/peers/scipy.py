"""SciPy's csgraph, from PyPI; and for PageRank, its sparse product."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from ..measure import PAGERANK_LIMIT, PAGERANK_TOLERANCE, Case, Settings


def load(settings: Settings) -> Any:
    offsets, targets, weights = settings.workload.csr()
    arrays = (weights.astype(float), targets.astype(np.int32), offsets.astype(np.int32))
    return csr_array(arrays, shape=(len(offsets) - 1,) * 2), np.ones(len(targets))


def _pagerank(graph: Any, settings: Settings) -> Any:
    matrix, ones = graph
    pattern = csr_array((ones, matrix.indices, matrix.indptr), shape=matrix.shape)
    if settings.workload.directed:
        pattern = pattern.T
    degrees = np.diff(matrix.indptr).clip(1)
    score = np.full(len(degrees), 1 / len(degrees))
    for _ in range(PAGERANK_LIMIT):
        last, score = score, 0.85 * (pattern @ (score / degrees))
        score += (1 - score.sum()) / len(score)
        if np.abs(score - last).sum() < PAGERANK_TOLERANCE:
            break
    return score


# Calling a symmetric matrix directed gives the same answer, and saves a transpose.
CASES: dict[str, Case] = {
    "bfs": (
        lambda g, s: csgraph.breadth_first_order(g[0], s.source),
        lambda tree: {"reached": len(tree[0])},
    ),
    "weighted-bfs": (
        lambda g, s: csgraph.dijkstra(g[0], indices=s.source),
        lambda distance: {"sum of distances": distance[distance < np.inf].sum()},
    ),
    "connected-components": (
        lambda g, s: csgraph.connected_components(
            g[0], connection="weak" if s.workload.directed else "strong"
        ),
        lambda found: {"components": found[0]},
    ),
    "strongly-connected-components": (
        lambda g, s: csgraph.connected_components(g[0], connection="strong"),
        lambda found: {"components": found[0]},
    ),
    "pagerank": (_pagerank, lambda score: {"top score": score.max()}),
}
