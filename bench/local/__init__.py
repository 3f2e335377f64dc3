"""Questions about a few vertices: by the size of the graph, against peers, and from disk."""
