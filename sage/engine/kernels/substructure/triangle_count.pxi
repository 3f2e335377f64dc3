"""Triangle counting: a vertex marks its higher neighbours, and counts the marks among theirs.

It takes O(m**1.5) work. The lists of higher neighbours come from oriented.pxi, and the marks from
neighborhood.pxi. A graph that does not need them is left to triangle_count_in_place.pxi.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...native cimport has_bit, vertex
from ...parallel cimport report

cdef extern from *:
    """
    struct sage_oriented;
    static int64_t sage_close_wedges(const struct sage_oriented*, uint32_t, const uint32_t*, int64_t) SAGE_CLONED;
    """

cdef enum:
    CHECKED_PART = 256  # A list is checked this many entries at a time, so that their places can lie on the stack.


cdef int64_t close_wedges "sage_close_wedges"(const Oriented* o, vertex u, const vertex* higher,
                                              int64_t count) noexcept nogil:
    cdef Neighborhood near = mark_neighborhood(<Neighborhoods*>o.state, higher, count)
    cdef const uint64_t* marks = near.marks
    cdef int64_t i, j, found = 0
    cdef const vertex* theirs
    prefetch_lists(o, higher, count)
    for i in range(count):
        if in_batch(o, higher[i]):
            theirs = list_of(o, higher[i])
            for j in range(list_size(o, higher[i])):
                found += has_bit(marks, theirs[j])
    leave_neighborhood(&near)
    return found


cdef int64_t check_wedges(const Oriented* o, vertex u, const vertex* higher, int64_t count) noexcept nogil:
    """Do what close_wedges does, for bitmaps in which several vertices share a mark."""
    cdef Neighborhood near = enter_neighborhood(<Neighborhoods*>o.state, higher, count)
    cdef uint32_t[CHECKED_PART] places
    cdef int64_t i, part, left, found = 0
    prefetch_lists(o, higher, count)
    for i in range(count):
        left = list_size(o, higher[i]) if in_batch(o, higher[i]) else 0
        while left:
            part = min(left, <int64_t>CHECKED_PART)
            left -= part
            found += find_members(&near, list_of(o, higher[i]) + left, part, places)
    leave_neighborhood(&near)
    return found


cdef int64_t count_by_marks(const Graph* g, uint64_t* lowest) except -1 nogil:
    """`lowest` may be NULL. Otherwise it gets a bit for each vertex that is the lowest of some triangle."""
    cdef Neighborhoods each
    cdef Oriented o
    orient(&o, g, False)
    o.closing = lowest
    make_neighborhoods(&each, g.n, o.longest)
    return close_in_batches(&o, LIST_WORDS, close_wedges if marks_are_exact(&each) else check_wedges, &each)


def triangle_count(graph, bint copies):
    """Unless it `copies` the lists, it may jump about among the graph's own."""
    cdef const Graph* g = graph_of(graph)
    cdef int64_t found
    with nogil:
        report(0, g.n)
        found = count_in_place(&g.out) if not copies and suits_counting_in_place(&g.out) else count_by_marks(g, NULL)
    return found
