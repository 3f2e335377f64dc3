"""Triangle counting: a vertex marks its higher neighbours, and counts the marks among theirs.

It takes O(m**1.5) work. The lists of higher neighbours come from oriented.pxi. A graph whose rows
are nearly all short is left to triangle_count_short.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...marks cimport Marks, mark_all, new_private_marks, own_marks, unmark_all
from ...native cimport has_bit, vertex
from ...parallel cimport report


cdef int64_t close_wedges(const Oriented* o, vertex u, const vertex* higher, int64_t count) noexcept nogil:
    cdef uint64_t* marks = own_marks(<Marks*>o.state)
    cdef int64_t i, j, found = 0
    cdef const vertex* theirs
    mark_all(marks, higher, count)
    prefetch_lists(o, higher, count)
    for i in range(count):
        if in_batch(o, higher[i]):
            theirs = list_of(o, higher[i])
            for j in range(list_size(o, higher[i])):
                found += has_bit(marks, theirs[j])
    unmark_all(marks, higher, count)
    return found


def triangle_count(graph):
    cdef const Graph* g = graph_of(graph)
    cdef Oriented o
    cdef Marks marks
    cdef int64_t found
    with nogil:
        report(0, g.n)
        found = count_if_short(&g.out)
        if found < 0:
            orient(&o, g, False)
            new_private_marks(&marks, g.n)
            found = close_in_batches(&o, LIST_WORDS, close_wedges, &marks)
    return found
