"""A subgraph within 2(1 + epsilon) of the densest (Bahmani, Kumar and Vassilvitskii, VLDB 2012).

Each round peels every vertex whose degree is at most 1 + epsilon times the average, and the densest
of the subgraphs on the way is the answer. O(m) work and O(log(n)**2 / epsilon) depth.

While the limit stays at one whole number, a round's output is the next round's frontier. So the thin layers
of a mesh cost only their own arcs. The remaining vertices are scanned when the limit moves. The average
degree has then just crossed it, so about one in `limit` of them go, and their arcs pay for the scan.
"""
from libc.stdint cimport int64_t, uint32_t

from ...adjacency cimport Graph, graph_of
from ...histogram cimport Histogram, new_histogram, peel, select_low
from ...memory cimport allocate, as_array
from ...native cimport NONE, has_bit, vertex
from ...parallel cimport GRAIN, fine_grain, report
from ...sequence cimport all_rows, pack, reduce_sum

cdef struct Thinning:
    Histogram h     # A removed vertex's degree is replaced by the number of its round.
    uint32_t round, best_round


cdef int64_t stamp_frontier(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Return the sum of the degrees that the stamps replace."""
    cdef Thinning* p = <Thinning*>state
    cdef int64_t i, arcs = 0
    for i in range(lo, hi):
        arcs += p.h.degree[p.h.t.frontier.rows[i]]
        p.h.degree[p.h.t.frontier.rows[i]] = p.round
    return arcs


cdef bint reached_best_round(void* state, vertex v) noexcept nogil:
    cdef Thinning* p = <Thinning*>state
    return (not has_bit(p.h.removed, v)) | (p.h.degree[v] >= p.best_round)


def densest_subgraph(graph, double epsilon):
    cdef const Graph* g = graph_of(graph)
    cdef Thinning p
    cdef vertex* best
    cdef uint32_t limit
    cdef int64_t count = g.n, size = g.n, arcs = g.out.active
    cdef double density = arcs / (2.0 * max(g.n, 1))
    cdef double highest = density
    p.round = p.best_round = 0
    with nogil:
        new_histogram(&p.h, &g.out)
        while True:
            report(g.n - count, g.n)
            limit = <uint32_t>min(2 * (1 + epsilon) * density, <double>NONE)
            if p.round == 0 or limit != p.h.floor:
                select_low(&p.h, limit)
            count -= p.h.t.frontier.size
            if count == 0:
                break
            arcs -= reduce_sum(p.h.t.frontier.size, fine_grain(p.h.t.frontier.size, GRAIN), stamp_frontier, &p)
            peel(&p.h, limit, False)
            arcs -= p.h.lowered
            density = arcs / (2.0 * count)
            p.round += 1
            if density > highest:
                highest = density
                size = count
                p.best_round = p.round
        if size == g.n:
            best = all_rows(g.n, "the subgraph's vertices")
        else:
            best = <vertex*>allocate(size, sizeof(vertex), "the subgraph's vertices")
            pack(NULL, g.n, reached_best_round, &p, best)
    return as_array(best, size, "uint32"), highest
