"""The graphs and results that each release pickles.

Add cases freely, but never change one: the old pickles are compared with what it makes today.
"""

from pathlib import Path

import sage
from sage.algorithms.centrality._aggregate import aggregated

FILES = Path(__file__).resolve().parent.parent / "files"
MAPPED = "v1-undirected-strings.sgr"

# Two cliques joined by a bridge, a tail, and an edge that lies apart. No two weights are equal.
U = [10, 10, 10, 20, 20, 30, 40, 50, 50, 60, 70, 90]
V = [20, 30, 40, 30, 40, 40, 50, 60, 70, 70, 80, 99]
W = [3, 9, 4, 1, 12, 7, 5, 2, 11, 6, 8, 10]


def weighted():
    return sage.Graph.from_edges(U, V, W)


def named():
    u, v = ["ann", "bob", "cy", "cy", "dée"], ["bob", "cy", "ann", "dée", "eve"]
    return sage.Graph.from_edges(u, v, [0.5, 1.25, 2.0, 4.5, 0.75], directed=True)


def compressed():
    """This writes in the current folder. A view has no path, so it is pickled with its bytes."""
    weighted().save("compressed.sgr", compress=True)
    return sage.open("compressed.sgr").filter()


def with_path_tree():
    result = sage.shortest_paths(weighted(), 10)
    result.path_to(80)
    return result


def _on(make, function, *arguments, **options):
    return lambda: getattr(sage, function)(make(), *arguments, threads=1, **options)


GRAPHS = {
    "graph in memory": lambda: sage.Graph.from_edges(U, V),
    "graph with string ids": named,
    "graph compressed": compressed,
    "graph view": lambda: weighted().filter(min_weight=4),
    "graph in a file": lambda: sage.open(FILES / MAPPED),
}
RESULTS = {
    "aggregate": lambda: aggregated(weighted(), range(10), threads=1),
    "betweenness": _on(weighted, "betweenness", [10, 50]),
    "bfs": _on(weighted, "bfs", 10),
    "bfs with string ids": _on(named, "bfs", "ann", 2),
    "bfs on a view": _on(GRAPHS["graph view"], "bfs", [10, 90]),
    "biconnected_components": _on(weighted, "biconnected_components"),
    "clique_count": _on(weighted, "clique_count", 4),
    "clustering": _on(weighted, "clustering"),
    "coloring": _on(weighted, "coloring"),
    "components_by_weight": _on(weighted, "components_by_weight"),
    "connected_components": _on(weighted, "connected_components"),
    "core_numbers": _on(weighted, "core_numbers"),
    "densest_subgraph": _on(weighted, "densest_subgraph"),
    "hyperball": _on(weighted, "hyperball"),
    "label_propagation": _on(weighted, "label_propagation"),
    "leiden": _on(weighted, "leiden"),
    "local_cluster": _on(weighted, "local_cluster", [10]),
    "low_diameter_decomposition": _on(weighted, "low_diameter_decomposition"),
    "maximal_independent_set": _on(weighted, "maximal_independent_set"),
    "maximal_matching": _on(weighted, "maximal_matching"),
    "minimum_spanning_forest": _on(weighted, "minimum_spanning_forest"),
    "multi_source_bfs": _on(weighted, "multi_source_bfs", [10, 80, 90]),
    "pagerank": _on(weighted, "pagerank"),
    "pagerank with personalization and start": _on(
        named, "pagerank", personalization={"ann": 1, "eve": 3}, weighted=True, start={"bob": 1}
    ),
    "set_cover": _on(weighted, "set_cover"),
    "shortest_paths": _on(named, "shortest_paths", "ann", 4),
    "shortest_paths with its path tree": with_path_tree,
    "spanner": _on(weighted, "spanner"),
    "spanning_forest": _on(weighted, "spanning_forest"),
    "strongly_connected_components": _on(named, "strongly_connected_components"),
    "triangle_count": _on(weighted, "triangle_count"),
    "widest_path": _on(weighted, "widest_path", 10),
}
