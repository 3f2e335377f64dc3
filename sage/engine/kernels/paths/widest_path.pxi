"""Widest paths: either search for distances, with a path's least weight in place of its sum.

The searches are in bellman_ford.pxi and shortest_paths.pxi.
"""
from libc.math cimport INFINITY

from ...native cimport vertex


def widest_path(graph, vertex source, bint by_rounds, double least_weight):
    if by_rounds:
        return search_by_rounds(graph, source, True, False)
    return search_by_buckets(graph, source, True, least_weight, INFINITY)
