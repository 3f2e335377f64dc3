"""Triangles, cliques, cores and dense subgraphs."""
