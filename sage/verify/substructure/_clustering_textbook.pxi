"""Finds triangles by brute force: each vertex's higher neighbours are tested pair by pair for an arc."""
from libc.math cimport sqrt
from libc.stdint cimport int64_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, degree, graph_of, has_arc, reader, row
from ..engine.memory cimport allocate_zeros, as_array
from ..engine.native cimport fetch_add, vertex
from ..engine.parallel cimport parallel_for

cdef enum:  # These are the columns of a vertex's figures.
    NEIGHBOURS_COLUMN, TRIANGLES_COLUMN, ARCS_AMONG_COLUMN, FIGURE_COLUMNS

cdef struct CornerSearch:
    const Graph* g
    Rooms rooms
    int64_t* figures    # FIGURE_COLUMNS for each vertex


cdef inline int arcs_between(const Graph* g, vertex u, vertex v) noexcept nogil:
    cdef int forth = has_arc(&g.out, u, v) != 0
    if g.directed:
        return forth + (has_arc(&g.into, u, v) != 0)
    return 2 * forth


cdef int64_t list_higher(const Graph* g, vertex u, vertex* higher, int64_t* neighbours) noexcept nogil:
    """Return the number of u's neighbours of higher degree, and add all of its neighbours to a count.

    They are listed unless `higher` is NULL. They are few, as h of them have at least h * h arcs, in and out.
    """
    cdef Scratch scratch
    cdef Reader out = reader(&g.out, &scratch, False)
    cdef Reader into = reader(&g.into, &scratch, False)
    cdef int64_t j, side, gap, count = 0
    cdef vertex v
    cdef Span s
    for side in range(1 + g.directed):
        s = row(&into if side else &out, u)
        while advance(&into if side else &out, &s):
            for j in range(s.count):
                v = s.targets[j]
                if side and has_arc(&g.out, u, v):
                    continue
                neighbours[0] += 1
                gap = degree(&out, v) + degree(&into, v) - degree(&out, u) - degree(&into, u)
                if gap > 0 or (gap == 0 and v > u):
                    if higher != NULL:
                        higher[count] = v
                    count += 1
    return count


cdef inline void credit_corner(const CornerSearch* p, int64_t corner, vertex u, vertex v) noexcept nogil:
    fetch_add(p.figures + FIGURE_COLUMNS * corner + TRIANGLES_COLUMN, 1)
    cdef int arcs = arcs_between(p.g, u, v) if p.g.directed else 2
    fetch_add(p.figures + FIGURE_COLUMNS * corner + ARCS_AMONG_COLUMN, arcs)


cdef void credit_corners(void* state, int64_t room, int64_t end) noexcept nogil:
    cdef CornerSearch* p = <CornerSearch*>state
    cdef vertex* higher = <vertex*>(p.rooms.words + room * p.rooms.stride)
    cdef int64_t i, j, size, u = next_vertex(&p.rooms, -1)
    while u >= 0:
        size = list_higher(p.g, <vertex>u, higher, p.figures + FIGURE_COLUMNS * u + NEIGHBOURS_COLUMN)
        for i in range(size):
            for j in range(i):
                if arcs_between(p.g, higher[i], higher[j]):
                    credit_corner(p, u, higher[i], higher[j])
                    credit_corner(p, higher[i], <vertex>u, higher[j])
                    credit_corner(p, higher[j], <vertex>u, higher[i])
        u = next_vertex(&p.rooms, u)


def corners(graph):
    """For each vertex: its neighbours, in or out; its triangles; and the arcs among its neighbours."""
    cdef CornerSearch p
    p.g = graph_of(graph)
    cdef int64_t longest = <int64_t>sqrt(2.0 * p.g.out.active) + 1
    with nogil:
        make_rooms(&p.rooms, p.g, longest // 2 + 1)
        p.figures = <int64_t*>allocate_zeros(FIGURE_COLUMNS * p.g.n, sizeof(int64_t), "counts")
        parallel_for(p.rooms.count, 1, credit_corners, &p)
    return as_array(p.figures, FIGURE_COLUMNS * p.g.n, "int64").reshape(p.g.n, FIGURE_COLUMNS)
