"""A bitmap for each thread. Setting bits in a shared one would pass its cache lines to and fro."""
from libc.stdint cimport int64_t, uint64_t

from .native cimport bit, vertex
from .parallel cimport thread_index

cdef struct Marks:
    uint64_t* bits
    int64_t words, stride, threads

cdef int new_marks(Marks* m, int64_t n) except -1 nogil
cdef int64_t merge_marks(const Marks* m, uint64_t* bits) except -1 nogil


cdef inline uint64_t* own_marks(const Marks* m) noexcept nogil:
    return m.bits + thread_index() * m.stride


cdef inline void mark(uint64_t* bits, int64_t i) noexcept nogil:
    bits[i >> 6] |= bit(i)


cdef inline void mark_all(uint64_t* bits, const vertex* rows, int64_t count) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        mark(bits, rows[i])


cdef inline void unmark_all(uint64_t* bits, const vertex* rows, int64_t count) noexcept nogil:
    """Empty a bitmap that holds no more than these rows."""
    cdef int64_t i
    for i in range(count):
        bits[rows[i] >> 6] = 0
