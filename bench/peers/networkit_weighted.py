"""NetworKit again, for the problems that need its weighted graph."""

from typing import Any

import numpy as np

from ..measure import Answer, Settings
from ..worker import Case
from .networkit import _nk, _pagerank


def load(settings: Settings) -> Any:
    _nk().setNumberOfThreads(settings.threads)
    u, v, w = settings.workload.edges()
    graph = _nk().Graph(settings.workload.graph().n, weighted=True)
    graph.addEdges((w, (u.view(np.uint64), v.view(np.uint64))))
    return graph


def _top_score(ranked: Any) -> Answer:
    scores = np.array(ranked[1].scores())
    return {"top score": scores.max() / scores.sum()}


CASES: dict[str, Case] = {
    "minimum-spanning-forest": (
        lambda g, s: _nk().graph.KruskalMSF(g).run(),
        lambda found: {"weight": found.getTotalWeight()},
    ),
    "weighted-pagerank": (lambda g, s: _pagerank(g, 1e-10, 100), _top_score),
}
