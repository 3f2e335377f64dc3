"""igraph, from PyPI. Its PageRank cannot be held to a number of iterations, so it is left out."""

from typing import Any

import numpy as np

from ..measure import Settings
from ..worker import Case


def load(settings: Settings) -> Any:
    import igraph

    u, v, _ = settings.workload.edges()
    return igraph.Graph(settings.workload.graph().n, np.column_stack([u, v]))


CASES: dict[str, Case] = {
    "bfs": (lambda g, s: g.bfs(s.workload.source), lambda tree: {"reached": len(tree[0])}),
    "connected-components": (
        lambda g, s: g.connected_components(),
        lambda found: {"components": len(found)},
    ),
    "core-numbers": (lambda g, s: g.coreness(), lambda cores: {"sum of cores": sum(cores)}),
}
