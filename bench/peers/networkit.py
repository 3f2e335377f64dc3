"""NetworKit, from PyPI."""

from typing import Any

import numpy as np

from ..measure import LOCAL_EPSILON, PAGERANK_ITERATIONS, PROPAGATIONS, SOURCES, Answer, Settings
from ..worker import Case


def _nk() -> Any:
    import networkit

    return networkit


def load(settings: Settings) -> Any:
    _nk().setNumberOfThreads(settings.threads)
    u, v, _ = settings.workload.edges()
    graph = _nk().Graph(settings.workload.graph().n, directed=settings.workload.directed)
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
    "strongly-connected-components": (
        lambda g, s: _nk().components.StronglyConnectedComponents(g).run(),
        lambda found: {"components": found.numberOfComponents()},
    ),
    "clustering": (
        lambda g, s: _nk().centrality.LocalClusteringCoefficient(g, True).run(),
        lambda found: {"sum of coefficients": sum(found.scores())},
    ),
    "label-propagation": (
        lambda g, s: _nk().community.PLP(g, maxIterations=PROPAGATIONS).run(),
        lambda found: {},
    ),
    "local-cluster": (  # its walk is lazy, so that this alpha is a damping of 0.85
        lambda g, s: (
            _nk()
            .scd.PageRankNibble(g, 0.15 / 1.85, LOCAL_EPSILON)
            .expandOneCommunity(s.workload.sources[0])
        ),
        lambda found: {},
    ),
    "sampled-betweenness": (
        lambda g, s: _nk().centrality.EstimateBetweenness(g, SOURCES, False, True).run(),
        lambda found: {},
    ),
    "multi-source-bfs": (
        lambda g, s: _nk().distance.SPSP(g, s.workload.sources[:SOURCES]).run(),
        lambda found: {},
    ),
}
