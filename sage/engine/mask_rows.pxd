from libc.stdint cimport int64_t

from .adjacency cimport Mask, hub_arcs

cdef int64_t recount(const Mask* mask, int64_t v) noexcept nogil


cdef inline bint is_long(int64_t blocks, int64_t words) noexcept nogil:
    """Whether these blocks are worth splitting among threads."""
    return blocks > 2 and blocks * words * 64 > hub_arcs()
