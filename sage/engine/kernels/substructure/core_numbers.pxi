"""Core numbers, by peeling the vertices of least degree through the histogram.

The paper's method keeps the vertices in buckets by degree (Julienne). The default finds each next
level by a scan of those that remain, which is O(m) in all too, as a vertex stays for fewer levels
than it has edges. O(m) work and O(rounds * log n) depth.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...buckets cimport Buckets, new_buckets, next_bucket, update_buckets
from ...histogram cimport Histogram, new_histogram, peel, remains
from ...memory cimport allocate, as_array
from ...native cimport NONE, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport all_rows, pack, reduce_max

cdef struct Peeling:
    Histogram h
    uint32_t k
    vertex* left
    int64_t done


cdef void settle_cores(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A removed vertex's degree never changes again, so it holds the core number."""
    cdef Peeling* p = <Peeling*>state
    cdef int64_t i
    for i in range(lo, hi):
        p.h.degree[p.h.t.frontier.rows[i]] = p.k


cdef int remove_frontier(Peeling* p, bint every_change) except -1 nogil:
    p.done += p.h.t.frontier.size
    report(p.done, p.h.t.frontier.n)
    parallel_for(p.h.t.frontier.size, GRAIN, settle_cores, p)
    return peel(&p.h, p.k, every_change)


cdef bint is_due_to_peel(void* state, vertex v) noexcept nogil:
    return (<Peeling*>state).h.degree[v] == (<Peeling*>state).k


cdef int64_t least_degree(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Return it as its distance below NONE, so that reduce_max finds the least."""
    cdef Peeling* p = <Peeling*>state
    cdef uint32_t least = NONE
    cdef int64_t i
    for i in range(lo, hi):
        least = min(least, p.h.degree[p.left[i]])
    return NONE - least


cdef int peel_by_scans(Peeling* p, int64_t n) except -1 nogil:
    cdef vertex* spare = <vertex*>allocate(n, sizeof(vertex), "remaining vertices")
    cdef int64_t count = n
    p.left = all_rows(n, "remaining vertices")
    while count:
        p.k = NONE - reduce_max(count, GRAIN, least_degree, p)
        p.h.t.frontier.size = pack(p.left, count, is_due_to_peel, p, p.h.t.frontier.rows)
        while p.h.t.frontier.size:
            remove_frontier(p, False)
        count = pack(p.left, count, remains, &p.h, spare)
        p.left, spare = spare, p.left
    return 0


cdef uint64_t degree_key(void* state, vertex v) noexcept nogil:
    return (<Peeling*>state).h.degree[v]


cdef int peel_by_buckets(Peeling* p, int64_t n) except -1 nogil:
    cdef Buckets buckets
    new_buckets(&buckets, n, degree_key, p)
    buckets.watched = p.h.degree
    buckets.watched_size = sizeof(uint32_t)
    update_buckets(&buckets, NULL, n)
    while next_bucket(&buckets, &p.h.t.frontier):
        p.k = <uint32_t>buckets.current
        remove_frontier(p, True)
        update_buckets(&buckets, p.h.t.frontier.rows, p.h.t.frontier.size)
    return 0


def core_numbers(graph, bint bucketed):
    cdef const Graph* g = graph_of(graph)
    cdef Peeling p
    p.done = 0
    with nogil:
        new_histogram(&p.h, &g.out)
        if bucketed:
            peel_by_buckets(&p, g.n)
        else:
            peel_by_scans(&p, g.n)
    return as_array(p.h.degree, g.n, "uint32")
