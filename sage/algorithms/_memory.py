"""Each algorithm's expected DRAM, by its default method. See docs/algorithms.md."""

from ..graph import Graph

# Bytes for each vertex, and for each arc.
_RATES = {
    "bfs": (17, 0),
    "weighted_bfs": (26, 0),
    "bellman_ford": (33, 0),
    "shortest_paths": (33, 0),
    "widest_path": (26, 0),
    "betweenness": (45, 0),
    "spanner": (30, 0),
    "low_diameter_decomposition": (13, 0),
    "connected_components": (8, 0),
    "spanning_forest": (21, 0),
    "biconnected_components": (45, 0.25),
    "maximal_independent_set": (5, 0),
    "maximal_matching": (17, 0),
    "coloring": (14, 0),
    "set_cover": (56, 0.25),
    "core_numbers": (22, 0),
    "densest_subgraph": (21, 0),
    "triangle_count": (62, 0.25),
    "pagerank": (16, 0),
    "strongly_connected_components": (29, 0),
    "minimum_spanning_forest": (44, 0),
    "multi_source_bfs": (33, 0),
    "clustering": (62, 0.25),
    "clique_count": (41, 0.25),
    "label_propagation": (24, 0),
}


def expected_bytes(g: Graph) -> dict[str, int]:
    rates = dict(_RATES)
    if not g.directed:
        rates["strongly_connected_components"] = rates["connected_components"]
    return {name: int(vertex * g.n + arc * g.arcs) for name, (vertex, arc) in rates.items()}
