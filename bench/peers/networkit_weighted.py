"""NetworKit again, for the problems that need its weighted graph."""

from typing import Any

import numpy as np

from ..measure import Case, Settings
from .networkit import library, pagerank, top_score


def load(settings: Settings) -> Any:
    library().setNumberOfThreads(settings.threads)
    u, v, w = settings.workload.edges()
    graph = library().Graph(settings.workload.graph().n, weighted=True)
    graph.addEdges((w, (u.view(np.uint64), v.view(np.uint64))))
    return graph


CASES: dict[str, Case] = {
    "minimum-spanning-forest": (
        lambda g, s: library().graph.KruskalMSF(g).run(),
        lambda found: {"weight": found.getTotalWeight()},
    ),
    "weighted-pagerank": (lambda g, s: pagerank(g, 1e-10, 100), top_score),
}
