"""Widest paths: each search for distances finds them, if a path's least weight replaces its sum.

The searches are in bellman_ford.pxi and shortest_paths.pxi.
"""
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from ...native cimport vertex


def widest_path(graph, vertex source, bint by_rounds, weights):
    """`weights` is the graph's WeightRange."""
    cdef Labels s
    cdef Scale scale = Scale(potential=NULL, start=-weights.high, least_gain=0, integral=weights.integral)
    new_labels(&s, graph, source, True, INFINITY)
    with nogil:
        if by_rounds:
            search_by_rounds(&s, False, False)
        else:
            search_by_buckets(&s, scale, INT64_MAX)
    return finish_labels(&s)
