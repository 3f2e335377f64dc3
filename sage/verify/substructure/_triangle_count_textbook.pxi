"""Counts each triangle at its vertex of highest degree, with a bitmap of marks in each room."""
from libc.stdint cimport int64_t, uint8_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, degree, graph_of, reader, row
from ..engine.native cimport ceil_div
from ..engine.sequence cimport reduce_sum

cdef struct TriangleMarks:
    const Graph* g
    Rooms rooms


cdef inline bint is_below(const Reader* r, int64_t v, int64_t u) noexcept nogil:
    return degree(r, v) < degree(r, u) or (degree(r, v) == degree(r, u) and v < u)


cdef int64_t count_triangles_at(void* state, int64_t room, int64_t end) noexcept nogil:
    """The edges among each vertex's lower neighbours. Each is seen from its end with the larger row."""
    cdef TriangleMarks* m = <TriangleMarks*>state
    cdef uint8_t* bits = <uint8_t*>(m.rooms.words + room * m.rooms.stride)
    cdef Scratch outer, inner
    cdef Reader r = reader(&m.g.out, &outer, False)
    cdef Reader other = reader(&m.g.out, &inner, False)
    cdef int64_t v, i, j, found = 0, u = next_vertex(&m.rooms, -1)
    cdef Span s, t
    while u >= 0:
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
        u = next_vertex(&m.rooms, u)
    return found


def triangles(graph):
    """Chiba and Nishizeki's count, at each triangle's vertex of highest degree; in parallel."""
    cdef TriangleMarks m
    cdef int64_t found
    m.g = graph_of(graph)
    with nogil:
        make_rooms(&m.rooms, m.g, ceil_div(m.g.n, 64))
        found = reduce_sum(m.rooms.count, 1, count_triangles_at, &m)
    return found
