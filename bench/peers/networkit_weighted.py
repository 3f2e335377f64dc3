"""NetworKit again, for the problems that need its weighted graph."""

from typing import Any

from ..measure import Case, Settings
from . import networkit
from .networkit import library, pagerank, top_score


def load(settings: Settings) -> Any:
    return networkit.load(settings, weighted=True)


CASES: dict[str, Case] = {
    "minimum-spanning-forest": (
        lambda g, s: library().graph.KruskalMSF(g).run(),
        lambda found: {"weight": found.getTotalWeight()},
    ),
    "weighted-pagerank": (lambda g, s: pagerank(g, 1e-10, 100), top_score),
}
