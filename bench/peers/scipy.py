"""SciPy's csgraph, from PyPI; and for PageRank, its sparse product."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from ..measure import PAGERANK_ITERATIONS, Settings
from ..worker import Case


def load(settings: Settings) -> Any:
    offsets, targets, weights = settings.workload.csr()
    arrays = (weights.astype(float), targets.astype(np.int32), offsets.astype(np.int32))
    return csr_array(arrays, shape=(len(offsets) - 1,) * 2), np.ones(len(targets))


def _pagerank(graph: Any, tol: float, iterations: int) -> Any:
    matrix, ones = graph
    pattern = csr_array((ones, matrix.indices, matrix.indptr), shape=matrix.shape)
    degrees = np.diff(matrix.indptr).clip(1)
    score = np.full(len(degrees), 1 / len(degrees))
    for _ in range(iterations):
        last, score = score, 0.85 * (pattern @ (score / degrees))
        score += (1 - score.sum()) / len(score)
        if np.abs(score - last).sum() < tol:
            break
    return graph, score


# The matrix is symmetric, so calling it directed gives the same answer without a transpose.
CASES: dict[str, Case] = {
    "bfs": (
        lambda g, s: csgraph.breadth_first_order(g[0], s.workload.source),
        lambda tree: {"reached": len(tree[0])},
    ),
    "weighted-bfs": (
        lambda g, s: csgraph.dijkstra(g[0], indices=s.workload.source),
        lambda distance: {"sum of distances": distance[distance < np.inf].sum()},
    ),
    "connected-components": (
        lambda g, s: csgraph.connected_components(g[0], connection="strong"),
        lambda found: {"components": found[0]},
    ),
    "pagerank": (
        lambda g, s: _pagerank(g, 0, PAGERANK_ITERATIONS),
        lambda ranked: {"top score": _pagerank(ranked[0], 1e-6, 100)[1].max()},
    ),
}
