"""The paper's triangle counting (Shun and Tangwongsan, ICDE 2015), on the graph filter.

The filter keeps each edge at its end of lower degree, and the two rows of each arc are intersected.
O(m**1.5) work. An intersection is serial, so the depth is O(sqrt(m)).

The order of the vertices is from degree_class.pxi.
"""
from libc.stdint cimport int64_t

from ...adjacency cimport Arcs, Graph, Reader, Scratch, Span, count_common, count_row, graph_of, reader
from ...filter cimport OUT_ONLY, Filter, filter_edges, filtered, make_filter
from ...native cimport fetch_add, vertex
from ...parallel cimport ROW_GRAIN, nested_for, report
from ...sequence cimport reduce_sum

cdef enum:
    FAN_GRAIN = 16      # A vertex reads a row for each of its arcs, so a piece has few vertices.

cdef struct Fan:
    const Arcs* arcs
    vertex u
    const vertex* targets
    int64_t found


cdef void intersect_fan(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Fan* fan = <Fan*>state
    cdef int64_t j, found = 0
    for j in range(lo, hi):
        found += count_common(fan.arcs, fan.u, fan.targets[j])
    fetch_add(&fan.found, found)


cdef inline int64_t intersect_span(void* arcs, vertex u, Span s) noexcept nogil:
    cdef Fan fan = Fan(arcs=<const Arcs*>arcs, u=u, targets=s.targets, found=0)
    nested_for(s.count, ROW_GRAIN, intersect_fan, &fan)
    return fan.found


cdef int64_t intersect_rows(void* arcs, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(<const Arcs*>arcs, &scratch, False)
    cdef int64_t u, found = 0
    for u in range(lo, hi):
        found += count_row(&r, <vertex>u, intersect_span, arcs)
    return found


def triangle_count_filter(graph, int64_t block_size):
    cdef const Graph* g = graph_of(graph)
    cdef Filter f
    cdef int64_t found
    with nogil:
        report(0, g.n)
        make_filter(&f, g, OUT_ONLY, block_size)
        filter_edges(&f, sieve_rising, degree_classes(&g.out, NULL), False)
        found = reduce_sum(g.n, FAN_GRAIN, intersect_rows, <void*>&filtered(&f).out)
    return found
