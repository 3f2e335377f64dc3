"""Bitmaps in which a loop marks vertices, to be merged after it.

Setting bits in one shared bitmap would take atomics, and pass its cache lines to and fro. So a few threads
have a copy each. Many threads share a few copies, which bounds both the memory and the work of merging.
"""
from libc.stdint cimport int64_t, uint64_t

from ..native cimport bit, fetch_or, has_bit
from ..threads.parallel cimport thread_index

cdef struct Marks:
    uint64_t* bits
    int64_t words, stride, copies
    bint shared     # whether threads outnumber the copies

cdef int64_t marks_copies() except -1 nogil
cdef int new_marks(Marks* m, int64_t n) except -1 nogil
cdef int64_t merge_marks(const Marks* m, uint64_t* bits, const uint64_t* unless) except -1 nogil


cdef inline uint64_t* own_marks(const Marks* m) noexcept nogil:
    cdef int64_t thread = thread_index()
    return m.bits + (thread % m.copies if m.shared else thread) * m.stride


cdef inline void mark_if(uint64_t* bits, int64_t i, bint condition, bint shared) noexcept nogil:
    if not shared:
        bits[i >> 6] |= <uint64_t>(condition != 0) << (i & 63)
    elif condition and not has_bit(bits, i):
        fetch_or(bits + (i >> 6), bit(i))
