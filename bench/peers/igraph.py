"""igraph, from PyPI. Its PageRank runs to 1e-10, and cannot be given another tolerance."""

from typing import Any

import numpy as np

from ..measure import SOURCES, Answer, Case, Settings, second_score


def load(settings: Settings) -> Any:
    import igraph

    work = settings.workload
    u, v, w = work.edges()
    graph = igraph.Graph(work.graph().n, directed=work.directed)
    graph.add_edges(np.column_stack([u, v]))
    graph["weights"] = w.tolist()
    return graph


def _depths(rows: list[list[float]]) -> Answer:
    return {
        "sum of depths": sum(np.sum(row, where=np.isfinite(row)) for row in map(np.array, rows))
    }


CASES: dict[str, Case] = {
    "bfs": (lambda g, s: g.bfs(s.source), lambda tree: {"reached": len(tree[0])}),
    "connected-components": (
        lambda g, s: g.connected_components(),
        lambda found: {"components": len(found)},
    ),
    "core-numbers": (lambda g, s: g.coreness(), lambda cores: {"sum of cores": sum(cores)}),
    "strongly-connected-components": (
        lambda g, s: g.connected_components("strong"),
        lambda found: {"components": len(found)},
    ),
    "minimum-spanning-forest": (
        lambda g, s: g.spanning_tree(g["weights"], return_tree=False),
        lambda edges: {"forest edges": len(edges)},
    ),
    "clustering": (
        lambda g, s: g.transitivity_local_undirected(mode="zero"),
        lambda values: {"sum of coefficients": sum(values)},
    ),
    "label-propagation": (lambda g, s: g.community_label_propagation(), lambda found: {}),
    "personalized-pagerank": (
        lambda g, s: g.personalized_pagerank(reset_vertices=[s.workload.source]),
        lambda scores: {"top score": max(scores)},
    ),
    "weighted-pagerank": (
        lambda g, s: g.pagerank(weights=g["weights"]),
        lambda scores: {"top score": max(scores)},
    ),
    "sampled-betweenness": (
        lambda g, s: g.betweenness(sources=s.workload.sources[:SOURCES]),
        second_score,
    ),
    "multi-source-bfs": (lambda g, s: g.distances(s.workload.sources[:SOURCES]), _depths),
}
