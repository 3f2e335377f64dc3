"""Shortest paths with no negative weight: an arc offers its head the tail's distance plus its own weight.

The engine's search takes the least distances first, as delta-stepping does (Meyer and Sanders, 2003).
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ...adjacency cimport Graph, Walk, graph_of
from ...labels cimport Labels, keep_offers, lower_labels, new_labels
from ...memory cimport as_array
from ...native cimport vertex
from ...parallel cimport GRAIN, parallel_for


cdef inline double add_weight(double distance, double weight) noexcept nogil:
    return distance + weight


cdef int64_t offer_distances(const double* label, Walk* walk, int64_t count) noexcept nogil:
    return keep_offers(label, walk, count, add_weight)


cdef struct Cutoff:
    double* distance
    double beyond


cdef void forget_beyond(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Cutoff c = (<Cutoff*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        c.distance[v] = INFINITY if c.distance[v] == c.beyond else c.distance[v]


def shortest_paths(graph, vertex source, weights, double beyond):
    """`weights` is the graph's WeightRange. Distances of `beyond` or more count as infinite."""
    cdef const Graph* g = graph_of(graph)
    cdef double lightest = weights.low
    cdef bint integral = weights.integral
    cdef Labels s
    cdef Cutoff cutoff
    with nogil:
        new_labels(&s, g, offer_distances, source, 0, beyond)
        lower_labels(&s, 0, lightest, integral)
        cutoff = Cutoff(s.label, beyond)
        parallel_for(g.n if beyond < INFINITY else 0, GRAIN, forget_beyond, &cutoff)
    return as_array(s.label, g.n, "float64")
