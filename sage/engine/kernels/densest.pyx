"""A subgraph within 2(1 + epsilon) of the densest (Bahmani, Kumar and Vassilvitskii, VLDB 2012).

Each round peels every vertex whose degree is at most 1 + epsilon times the average, and the densest
of the subgraphs on the way is the answer. O(m) work, O(log(n)**2 / epsilon) depth; 25 n bytes.
"""
from libc.stdint cimport int64_t

from ..adjacency cimport Graph, graph_of
from ..histogram cimport Histogram, new_histogram, peel
from ..memory cimport allocate, as_array
from ..native cimport has_bit, vertex
from ..parallel cimport GRAIN, report
from ..sequence cimport copy32, pack, reduce_sum

cdef struct Peeling:
    Histogram h
    vertex* left
    double limit


cdef bint remains(void* state, vertex v) noexcept nogil:
    return not has_bit((<Peeling*>state).h.removed, v)


cdef bint is_sparse(void* state, vertex v) noexcept nogil:
    return (<Peeling*>state).h.degree[v] <= (<Peeling*>state).limit


cdef int64_t add_degrees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Peeling* p = <Peeling*>state
    cdef int64_t i, arcs = 0
    for i in range(lo, hi):
        arcs += p.h.degree[p.left[i]]
    return arcs


def densest(graph, double epsilon):
    cdef const Graph* g = graph_of(graph)
    cdef Peeling p
    cdef vertex* spare
    cdef vertex* best
    cdef int64_t count, size = 0
    cdef double density, highest = 0
    with nogil:
        new_histogram(&p.h, &g.out)
        p.left = <vertex*>allocate(g.n, sizeof(vertex), "remaining vertices")
        spare = <vertex*>allocate(g.n, sizeof(vertex), "remaining vertices")
        best = <vertex*>allocate(g.n, sizeof(vertex), "the densest vertices")
        count = pack(NULL, g.n, remains, &p, p.left)
        while count:
            report(g.n - count, g.n)
            density = reduce_sum(count, GRAIN, add_degrees, &p) / (2.0 * count)
            if density > highest or size == 0:
                highest, size = density, count
                copy32(best, p.left, count)
            p.limit = 2 * (1 + epsilon) * density
            p.h.t.frontier.size = pack(p.left, count, is_sparse, &p, p.h.t.frontier.rows)
            if p.h.t.frontier.size == count:
                break
            peel(&p.h, 0, False)
            count = pack(p.left, count, remains, &p, spare)
            p.left, spare = spare, p.left
    return as_array(best, size, "uint32"), highest
