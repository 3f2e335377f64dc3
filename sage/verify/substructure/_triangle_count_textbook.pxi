"""Counts each triangle at its vertex of highest degree, with a bitmap of marks for each thread."""
from libc.stdint cimport int64_t, uint8_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, degree, expect_jumps, graph_of, reader, row
from ..engine.memory cimport allocate_zeros
from ..engine.parallel cimport thread_count, thread_index
from ..engine.sequence cimport reduce_sum

cdef enum:
    TRIANGLE_GRAIN = 16     # Each vertex reads the rows of its lower neighbours, so a piece has few vertices.
    MARKS_PADDING = 64      # A cache line's bytes round a bitmap up, and keep it apart from the next thread's.

cdef struct TriangleMarks:
    const Graph* g
    uint8_t* bits


cdef inline int64_t marks_bytes(int64_t n) noexcept nogil:
    return n // 8 + MARKS_PADDING


cdef inline bint is_below(const Reader* r, int64_t v, int64_t u) noexcept nogil:
    return degree(r, v) < degree(r, u) or (degree(r, v) == degree(r, u) and v < u)


cdef int64_t count_triangles_at(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The edges among each vertex's lower neighbours. Each is seen from its end with the larger row."""
    cdef TriangleMarks m = (<TriangleMarks*>state)[0]
    cdef uint8_t* bits = m.bits + thread_index() * marks_bytes(m.g.n)
    cdef Scratch outer, inner
    cdef Reader r = reader(&m.g.out, &outer, False)
    cdef Reader other = reader(&m.g.out, &inner, False)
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
    cdef TriangleMarks m = TriangleMarks(graph_of(graph), NULL)
    cdef int64_t found
    with nogil:
        expect_jumps(&m.g.out)
        m.bits = <uint8_t*>allocate_zeros(thread_count(), marks_bytes(m.g.n), "marks")
        found = reduce_sum(m.g.n, TRIANGLE_GRAIN, count_triangles_at, &m)
    return found
