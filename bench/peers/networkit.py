"""NetworKit, from PyPI."""

from typing import Any

import numpy as np

from ..measure import (
    LOCAL_EPSILON,
    PAGERANK_LIMIT,
    PAGERANK_TOLERANCE,
    PROPAGATIONS,
    SOURCES,
    Answer,
    Case,
    Settings,
)


def library() -> Any:
    import networkit

    return networkit


def load(settings: Settings, weighted: bool = False) -> Any:
    library().setNumberOfThreads(settings.threads)
    work = settings.workload
    u, v, w = work.edges()
    ends = (u.view(np.uint64), v.view(np.uint64))
    graph = library().Graph(work.graph().n, weighted=weighted, directed=work.directed)
    graph.addEdges((w, ends) if weighted else ends)
    return graph


def _depths(search: Any) -> Answer:
    depths = np.array(search.getDistances())
    depths = depths[depths < len(depths)]
    return {"reached": len(depths), "sum of depths": depths.sum()}


def pagerank(graph: Any, tol: float, iterations: int) -> Any:
    sinks = library().centrality.SinkHandling.DistributeSinks
    ranks = library().centrality.PageRank(graph, 0.85, tol, distributeSinks=sinks)
    ranks.norm, ranks.maxIterations = library().centrality.Norm.L1_NORM, iterations
    return ranks.run()


def top_score(ranked: Any) -> Answer:
    scores = np.array(ranked.scores())
    return {"top score": scores.max() / scores.sum()}


CASES: dict[str, Case] = {
    "bfs": (lambda g, s: library().distance.BFS(g, s.source, False).run(), _depths),
    "connected-components": (
        lambda g, s: library().components.ParallelConnectedComponents(g).run(),
        lambda found: {"components": found.numberOfComponents()},
    ),
    "spanning-forest": (
        lambda g, s: library().graph.SpanningForest(g).run(),
        lambda found: {"forest edges": found.getForest().numberOfEdges()},
    ),
    "biconnected-components": (
        lambda g, s: library().components.BiconnectedComponents(g).run(),
        lambda found: {"blocks": found.numberOfComponents()},
    ),
    "maximal-matching": (
        lambda g, s: (g, library().matching.SuitorMatcher(g, False).run()),
        lambda found: {"matched edges": found[1].getMatching().size(found[0])},
    ),
    "core-numbers": (
        lambda g, s: library().centrality.CoreDecomposition(g).run(),
        lambda found: {"largest core": found.maxCoreNumber(), "sum of cores": sum(found.scores())},
    ),
    "pagerank": (lambda g, s: pagerank(g, PAGERANK_TOLERANCE, PAGERANK_LIMIT), top_score),
    "strongly-connected-components": (
        lambda g, s: library().components.StronglyConnectedComponents(g).run(),
        lambda found: {"components": found.numberOfComponents()},
    ),
    "clustering": (
        lambda g, s: library().centrality.LocalClusteringCoefficient(g, True).run(),
        lambda found: {"sum of coefficients": sum(found.scores())},
    ),
    "label-propagation": (
        lambda g, s: library().community.PLP(g, maxIterations=PROPAGATIONS).run(),
        lambda found: {},
    ),
    "local-cluster": (  # its walk is lazy, so that this alpha is a damping of 0.85
        lambda g, s: (
            library()
            .scd.PageRankNibble(g, 0.15 / 1.85, LOCAL_EPSILON)
            .expandOneCommunity(s.workload.sources[0])
        ),
        lambda found: {},
    ),
    "sampled-betweenness": (
        lambda g, s: library().centrality.EstimateBetweenness(g, SOURCES, False, True).run(),
        lambda found: {},
    ),
    "multi-source-bfs": (
        lambda g, s: library().distance.SPSP(g, s.workload.sources[:SOURCES]).run(),
        lambda found: {},
    ),
}
