"""A block of a mask that holds its last few heads itself, in place of its bits, so that the graph is not read again.

Its place in the row is HELD. Each of its words has two heads, inverted so that an empty slot is 0, and in order.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..native cimport NONE, popcount, vertex

cdef extern from *:
    const uint32_t HELD "UINT32_MAX"    # no row has this many blocks

cdef enum:
    HEADS_PER_WORD = 2


cdef inline bint holds_heads(const uint64_t* block) noexcept nogil:
    return <uint32_t>block[0] == HELD


cdef inline int64_t copy_held(const uint64_t* block, int64_t words, vertex* heads) noexcept nogil:
    """Copy out the heads that a block holds, and return their number. `heads` needs room for all the slots."""
    cdef const uint32_t* slots = <const uint32_t*>(block + 1)
    cdef int64_t j, count = 0
    for j in range(HEADS_PER_WORD * words):
        heads[j] = ~slots[j]
        count += heads[j] != NONE
    return count


cdef inline void hold_heads(uint64_t* block, int64_t words, const vertex* heads, int64_t count) noexcept nogil:
    cdef uint32_t* slots = <uint32_t*>(block + 1)
    cdef int64_t j
    block[0] |= HELD
    for j in range(HEADS_PER_WORD * words):
        slots[j] = ~heads[j] if j < count else 0


cdef inline int64_t arcs_in_block(const uint64_t* block, int64_t words) noexcept nogil:
    cdef int64_t w, count = 0
    for w in range(1, words + 1):
        count += (<uint32_t>block[w] != 0) + (block[w] >> 32 != 0) if holds_heads(block) else popcount(block[w])
    return count
