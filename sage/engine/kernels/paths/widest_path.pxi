"""Widest paths: a search for distances finds them, if a label is minus the least weight on the path.

The search by rounds is in bellman_ford.pxi.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ...adjacency cimport Graph, Walk, graph_of
from ...labels cimport Labels, keep_offers, lower_labels, new_labels
from ...memory cimport as_array
from ...native cimport vertex
from ...parallel cimport GRAIN, parallel_for


cdef inline double narrow(double label, double weight) noexcept nogil:
    return max(label, -weight)


cdef int64_t offer_widths(const double* label, Walk* walk, int64_t count) noexcept nogil:
    return keep_offers(label, walk, count, narrow)


cdef void negate(void* labels, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t v
    for v in range(lo, hi):
        (<double*>labels)[v] = 0 - (<double*>labels)[v]


def widest_path(graph, vertex source, bint by_rounds, weights):
    """`weights` is the graph's WeightRange."""
    cdef const Graph* g = graph_of(graph)
    cdef double heaviest = weights.high
    cdef bint integral = weights.integral
    cdef Labels s
    with nogil:
        new_labels(&s, g, offer_widths, source, -INFINITY, INFINITY)
        if by_rounds:
            search_by_rounds(&s, False, False)
        else:
            lower_labels(&s, -heaviest, 0, integral)
        parallel_for(g.n, GRAIN, negate, s.label)
    return as_array(s.label, g.n, "float64")
