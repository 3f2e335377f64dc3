from libc.stdint cimport int64_t, uint8_t

from ..adjacency cimport Graph
from ..native cimport prefetch, vertex

cdef struct Oriented

# Given a vertex and its two or more higher neighbours, in no order; once for each batch.
ctypedef int64_t (*Closer)(const Oriented* o, vertex u, const vertex* higher, int64_t count) noexcept nogil

cdef struct Oriented:
    const Graph* g
    bint both_ways      # in-arcs are edges too
    const uint8_t* classes
    int64_t* starts     # of each vertex's higher neighbours, if all were listed end to end
    int64_t longest     # of those lists
    vertex* lists       # those of the batch
    int64_t first, last
    vertex* own         # room for one list, for each thread
    Closer closer
    void* state

cdef int orient(Oriented* o, const Graph* g, bint both_ways) except -1 nogil
cdef int64_t close_in_batches(Oriented* o, int64_t words, Closer closer, void* state) except -1 nogil


cdef inline bint in_batch(const Oriented* o, int64_t v) noexcept nogil:
    return o.first <= v < o.last


cdef inline int64_t list_size(const Oriented* o, int64_t v) noexcept nogil:
    return o.starts[v + 1] - o.starts[v]


cdef inline vertex* list_of(const Oriented* o, int64_t v) noexcept nogil:
    return o.lists + (o.starts[v] - o.starts[o.first])


cdef inline void prefetch_lists(const Oriented* o, const vertex* rows, int64_t count) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        prefetch(o.starts + rows[i])
    for i in range(count):
        if in_batch(o, rows[i]):
            prefetch(list_of(o, rows[i]))
            prefetch(list_of(o, rows[i]) + 16)
