"""Counting triangles from their other end."""
from libc.stdint cimport int64_t, uint8_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, degree, expect_jumps, graph_of, reader, row
from ..engine.memory cimport allocate_zeros
from ..engine.parallel cimport thread_count, thread_index
from ..engine.sequence cimport reduce_sum

cdef struct Marks:
    const Graph* g
    uint8_t* bits


cdef inline bint is_below(const Reader* r, int64_t v, int64_t u) noexcept nogil:
    return degree(r, v) < degree(r, u) or degree(r, v) == degree(r, u) and v < u


cdef int64_t count_triangles_at(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The edges among each vertex's lower neighbours. Each is seen from its end with the larger row."""
    cdef Marks m = (<Marks*>state)[0]
    cdef uint8_t* bits = m.bits + thread_index() * (m.g.n // 8 + 64)
    cdef Scratch outer, inner
    cdef Reader r = reader(&m.g.out, &outer, False), other = reader(&m.g.out, &inner, False)
    cdef int64_t u, v, i, j, found = 0
    cdef Span s, t
    for u in range(lo, hi):
        s = row(&r, u)
        while advance(&r, &s):
            for i in range(s.count):
                v = s.targets[i]
                if is_below(&r, v, u):
                    t = row(&other, v)
                    while advance(&other, &t):
                        j = 0
                        while j < t.count and t.targets[j] < v:
                            found += bits[t.targets[j] >> 3] >> (t.targets[j] & 7) & 1
                            j += 1
                    bits[v >> 3] |= 1 << (v & 7)
        s = row(&r, u)
        while advance(&r, &s):
            for i in range(s.count):
                bits[s.targets[i] >> 3] = 0
    return found


def triangles(graph):
    """Chiba and Nishizeki's count, at each triangle's vertex of highest degree; in parallel."""
    cdef Marks m = Marks(graph_of(graph), NULL)
    cdef int64_t found
    with nogil:
        expect_jumps(&m.g.out)
        m.bits = <uint8_t*>allocate_zeros(thread_count(), m.g.n // 8 + 64, "marks")
        found = reduce_sum(m.g.n, 16, count_triangles_at, &m)
    return found
