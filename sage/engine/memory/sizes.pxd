"""Sizes for a kernel that is called again and again on batches of about one size."""
from libc.stdint cimport int64_t


cdef inline int64_t roomy(int64_t count) noexcept nogil:
    """The next power of two. A freed block is used again only for the same size, and new pages are dear."""
    cdef int64_t room = 1
    while room < count:
        room *= 2
    return room
