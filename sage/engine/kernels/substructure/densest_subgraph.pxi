"""A subgraph within 2(1 + epsilon) of the densest (Bahmani, Kumar and Vassilvitskii, VLDB 2012).

Each round peels every vertex whose degree is at most 1 + epsilon times the average, and the densest
of the subgraphs on the way is the answer. O(m) work and O(log(n)**2 / epsilon) depth.
"""
from libc.stdint cimport int64_t

from ...adjacency cimport Graph, graph_of
from ...histogram cimport Histogram, new_histogram, peel, remains
from ...memory cimport allocate, as_array, release
from ...native cimport vertex
from ...parallel cimport GRAIN, report
from ...sequence cimport all_rows, pack, reduce_max, reduce_sum

cdef struct Thinning:
    Histogram h
    vertex* left
    double limit


cdef bint is_within_limit(void* state, vertex v) noexcept nogil:
    return (<Thinning*>state).h.degree[v] <= (<Thinning*>state).limit


cdef int64_t add_degrees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Thinning* p = <Thinning*>state
    cdef int64_t i, arcs = 0
    for i in range(lo, hi):
        arcs += p.h.degree[p.left[i]]
    return arcs


cdef int64_t highest_degree(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Thinning* p = <Thinning*>state
    cdef int64_t i, most = 0
    for i in range(lo, hi):
        most = max(most, <int64_t>p.h.degree[p.left[i]])
    return most


def densest_subgraph(graph, double epsilon):
    cdef const Graph* g = graph_of(graph)
    cdef Thinning p
    cdef vertex* best
    cdef vertex* last
    cdef int64_t count = g.n, size = g.n
    cdef double density = g.out.active / (2.0 * max(g.n, 1))
    cdef double highest = density
    with nogil:
        new_histogram(&p.h, &g.out)
        best = p.left = all_rows(g.n, "remaining vertices")
        while True:
            report(g.n - count, g.n)
            p.limit = 2 * (1 + epsilon) * density
            if reduce_max(count, GRAIN, highest_degree, &p) <= p.limit:
                break
            p.h.t.frontier.size = pack(p.left, count, is_within_limit, &p, p.h.t.frontier.rows)
            last = p.left
            p.left = <vertex*>allocate(count - p.h.t.frontier.size, sizeof(vertex), "remaining vertices")
            peel(&p.h, 0, False)
            count = pack(last, count, remains, &p.h, p.left)
            density = reduce_sum(count, GRAIN, add_degrees, &p) / (2.0 * count)
            if last != best:
                release(last)
            if density > highest:
                release(best)
                highest = density
                size = count
                best = p.left
    return as_array(best, size, "uint32"), highest
