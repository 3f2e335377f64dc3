"""Julienne's weighted BFS, for integer weights that are not negative. A bucket holds one distance.

So each row is read once, and the search takes O(m) work and O(rounds * log n) depth.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...buckets cimport Buckets, new_buckets, next_bucket, update_buckets
from ...labels cimport Labels, new_labels, relax_frontier
from ...memory cimport as_array
from ...native cimport bits_of, vertex
from ...parallel cimport report


cdef uint64_t whole_distance(void* state, vertex v) noexcept nogil:
    """A distance as an integer key.

    From 2**53 on, the double's own bits serve, since they are larger and rise with it.
    """
    cdef double distance = (<Labels*>state).label[v]
    return <uint64_t>distance if distance < 2.0 ** 53 else bits_of(distance)


def weighted_bfs(graph, vertex source):
    cdef const Graph* g = graph_of(graph)
    cdef Labels s
    cdef Buckets buckets
    cdef int64_t settled = 0
    with nogil:
        new_labels(&s, g, offer_distances, source, 0, INFINITY)
        new_buckets(&buckets, s.t.frontier.n, whole_distance, &s)
        buckets.watched = s.label
        buckets.watched_size = sizeof(double)
        while s.t.frontier.size:
            report(settled, s.t.frontier.n)
            settled += s.t.frontier.size
            relax_frontier(&s)
            update_buckets(&buckets, s.t.frontier.rows, s.t.frontier.size)
            next_bucket(&buckets, &s.t.frontier)
    return as_array(s.label, g.n, "float64")
