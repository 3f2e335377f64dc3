"""What NetworkX lists about the backend. Every `import networkx` loads this, so it stays light."""

from typing import Any

from .._version import __version__

NAMES = """
    articulation_points average_clustering betweenness_centrality biconnected_components
    closeness_centrality clustering connected_components core_number descendants has_bridges
    has_path is_biconnected is_connected is_strongly_connected is_weakly_connected
    leiden_communities minimum_spanning_tree node_connected_component number_connected_components
    number_strongly_connected_components number_weakly_connected_components pagerank
    single_source_bellman_ford_path_length single_source_dijkstra_path_length
    single_source_shortest_path_length strongly_connected_components transitivity triangles
    weakly_connected_components adamic_adar_index ancestors bidirectional_dijkstra
    bidirectional_shortest_path dijkstra_path dijkstra_path_length ego_graph jaccard_coefficient
    k_core k_shell shortest_path shortest_path_length
"""


def describe() -> dict[str, Any]:
    return {
        "backend_name": "sage",
        "project": "sage-graph",
        "package": "sage",
        "version": __version__,
        "short_summary": "A parallel engine for graphs larger than DRAM.",
        "functions": {name: {} for name in NAMES.split()},
    }
