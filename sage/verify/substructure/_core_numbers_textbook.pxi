"""Finds core numbers by serial peeling."""
from libc.stdint cimport int64_t, uint32_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, degree, expect_jumps, graph_of, reader, row
from ..engine.memory cimport allocate, allocate_zeros, as_array
from ..engine.native cimport vertex
from ..engine.parallel cimport breathe


def cores(graph):
    """Batagelj and Zaversnik's peeling, on one array that is kept sorted by degree."""
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef uint32_t* core = <uint32_t*>allocate(g.n, sizeof(uint32_t), "degrees")
    cdef uint32_t* start = <uint32_t*>allocate_zeros(g.n + 1, sizeof(uint32_t), "bins")
    cdef uint32_t* place = <uint32_t*>allocate(g.n, sizeof(uint32_t), "places")
    cdef vertex* order = <vertex*>allocate(g.n, sizeof(vertex), "the order")
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, False)
    cdef int64_t i, j
    cdef uint32_t front, was
    cdef vertex v, other
    cdef Span s
    with nogil:
        for i in range(g.n):
            core[i] = degree(&r, i)
            start[core[i]] += 1
        for i in range(g.n):
            start[i + 1] += start[i]
        for i in range(g.n):
            start[core[i]] -= 1
            front = start[core[i]]
            place[i] = front
            order[front] = <vertex>i
        for i in range(g.n):
            breathe(i)
            s = row(&r, order[i])
            while advance(&r, &s):
                for j in range(s.count):
                    v = s.targets[j]
                    if core[v] > core[order[i]]:
                        # Swap v to the front of its bin, and then move the bin's start past it.
                        front = start[core[v]]
                        was = place[v]
                        other = order[front]
                        order[was] = other
                        place[other] = was
                        order[front] = v
                        place[v] = front
                        start[core[v]] += 1
                        core[v] -= 1
    return as_array(core, g.n, "uint32")
