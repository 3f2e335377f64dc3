"""Core numbers, by peeling the vertices of least degree through the histogram.

The paper's method keeps the vertices in buckets by degree (Julienne). The default tries each level
in turn with a scan of those that remain, which is O(n + m) in all too, as a vertex stays for no more levels
than it has edges. O(m) work and O(rounds * log n) depth.

A removed vertex's degree never changes again, so it holds the core number.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...buckets cimport Buckets, new_buckets, next_bucket, update_buckets
from ...histogram cimport Histogram, least_degree, new_histogram, peel, peel_level, select_low
from ...memory cimport as_array
from ...native cimport vertex
from ...parallel cimport GRAIN, parallel_for, report

cdef struct Peeling:
    Histogram h
    uint32_t k


cdef int peel_by_scans(Histogram* h) except -1 nogil:
    cdef uint32_t k = 0
    while select_low(h, k):
        if h.t.frontier.size:
            peel_level(h)
            k += 1
        else:
            k = <uint32_t>least_degree(h)
    return 0


cdef void settle_cores(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Peeling* p = <Peeling*>state
    cdef int64_t i
    for i in range(lo, hi):
        p.h.degree[p.h.t.frontier.rows[i]] = p.k


cdef uint64_t degree_key(void* state, vertex v) noexcept nogil:
    return (<Peeling*>state).h.degree[v]


cdef int peel_by_buckets(Peeling* p, int64_t n) except -1 nogil:
    cdef Buckets buckets
    cdef int64_t done = 0
    new_buckets(&buckets, n, degree_key, p)
    buckets.watched = p.h.degree
    buckets.watched_size = sizeof(uint32_t)
    update_buckets(&buckets, NULL, n)
    while next_bucket(&buckets, &p.h.t.frontier):
        p.k = <uint32_t>buckets.current
        done += p.h.t.frontier.size
        report(done, n)
        parallel_for(p.h.t.frontier.size, GRAIN, settle_cores, p)
        peel(&p.h, p.k, True)
        update_buckets(&buckets, p.h.t.frontier.rows, p.h.t.frontier.size)
    return 0


def core_numbers(graph, bint bucketed):
    cdef const Graph* g = graph_of(graph)
    cdef Peeling p
    with nogil:
        new_histogram(&p.h, &g.out)
        if bucketed:
            peel_by_buckets(&p, g.n)
        else:
            peel_by_scans(&p.h)
    return as_array(p.h.degree, g.n, "uint32")
