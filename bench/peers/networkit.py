"""NetworKit, from PyPI."""

from typing import Any

import numpy as np

from ..measure import PAGERANK_ITERATIONS, Answer, Settings
from ..worker import Case


def _nk() -> Any:
    import networkit

    return networkit


def load(settings: Settings) -> Any:
    _nk().setNumberOfThreads(settings.threads)
    u, v, _ = settings.workload.edges()
    graph = _nk().Graph(settings.workload.graph().n)
    graph.addEdges((u.view(np.uint64), v.view(np.uint64)))
    return graph


def _depths(search: Any) -> Answer:
    depths = np.array(search.getDistances())
    depths = depths[depths < len(depths)]
    return {"reached": len(depths), "sum of depths": depths.sum()}


def _pagerank(graph: Any, tol: float, iterations: int) -> Any:
    sinks = _nk().centrality.SinkHandling.DistributeSinks
    ranks = _nk().centrality.PageRank(graph, 0.85, tol, distributeSinks=sinks)
    ranks.norm, ranks.maxIterations = _nk().centrality.Norm.L1_NORM, iterations
    return graph, ranks.run()


def _top_score(ranked: Any) -> Answer:
    scores = np.array(_pagerank(ranked[0], 1e-6, 100)[1].scores())
    return {"top score": scores.max() / scores.sum()}


CASES: dict[str, Case] = {
    "bfs": (lambda g, s: _nk().distance.BFS(g, s.workload.source, False).run(), _depths),
    "connected-components": (
        lambda g, s: _nk().components.ParallelConnectedComponents(g).run(),
        lambda found: {"components": found.numberOfComponents()},
    ),
    "spanning-forest": (
        lambda g, s: _nk().graph.SpanningForest(g).run(),
        lambda found: {"forest edges": found.getForest().numberOfEdges()},
    ),
    "biconnected-components": (
        lambda g, s: _nk().components.BiconnectedComponents(g).run(),
        lambda found: {"blocks": found.numberOfComponents()},
    ),
    "maximal-matching": (
        lambda g, s: (g, _nk().matching.SuitorMatcher(g, False).run()),
        lambda found: {"matched edges": found[1].getMatching().size(found[0])},
    ),
    "core-numbers": (
        lambda g, s: _nk().centrality.CoreDecomposition(g).run(),
        lambda found: {"largest core": found.maxCoreNumber(), "sum of cores": sum(found.scores())},
    ),
    "pagerank": (lambda g, s: _pagerank(g, 0, PAGERANK_ITERATIONS), _top_score),
}
