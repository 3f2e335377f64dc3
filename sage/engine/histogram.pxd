from libc.stdint cimport int64_t, uint32_t, uint64_t

from .adjacency cimport Arcs
from .edge_map cimport Traversal
from .native cimport has_bit, vertex

cdef struct Tally:
    vertex v
    uint32_t count

cdef struct Histogram:
    Traversal t         # t.frontier is each round's input and output
    uint32_t* degree    # each vertex's neighbours that have not been removed
    uint64_t* removed
    # The rest is private to this module.
    int64_t left        # the cost of the rows that have not been removed
    uint32_t floor
    bint every_change, any_tallies
    uint64_t* reported
    Tally* tallies

cdef int new_histogram(Histogram* h, const Arcs* arcs) except -1 nogil
cdef int peel(Histogram* h, uint32_t floor, bint every_change) except -1 nogil


cdef inline bint remains(void* histogram, vertex v) noexcept nogil:
    return not has_bit((<Histogram*>histogram).removed, v)
