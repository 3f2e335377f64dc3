"""A few freed blocks are kept for the next allocation of the same size.

A call on a graph of a million vertices can spend as long on faults for new pages as on the graph. Blocks
are kept only while they keep being used: an allocation that finds none of its size frees as many bytes as it needs.
"""
from libc.stdint cimport uint32_t

from ..native cimport cas32, publish32

cdef enum:
    SPARES = 32             # more than any kernel has blocks
    SPARE_BYTES = 1 << 25   # in all. Larger blocks lie on huge pages, whose faults cost little

cdef Block* spares[SPARES]  # the oldest first
cdef int64_t spare_count = 0, spare_bytes = 0
cdef uint32_t spares_in_use = False     # a thread that finds this set does without them, and never waits


cdef Block* remove_spare(int64_t index) noexcept nogil:
    global spare_count, spare_bytes
    cdef Block* block = spares[index]
    cdef int64_t i
    spare_count -= 1
    spare_bytes -= block.size
    for i in range(index, spare_count):
        spares[i] = spares[i + 1]
    return block


cdef void free_spares(int64_t most_count, int64_t most_bytes) noexcept nogil:
    cdef Block* block
    while spare_count > most_count or spare_bytes > max(most_bytes, 0):
        block = remove_spare(0)
        munmap(block.base, block.mapped)


cdef bint keep_spare(Block* block) noexcept nogil:
    global spare_count, spare_bytes
    if COUNTED or block.size > SPARE_BYTES or not cas32(&spares_in_use, False, True):
        return False
    free_spares(SPARES - 1, SPARE_BYTES - block.size)
    block.fresh = False
    spares[spare_count] = block
    spare_count += 1
    spare_bytes += block.size
    publish32(&spares_in_use, False)
    return True


cdef Block* take_spare(int64_t size) noexcept nogil:
    cdef Block* block = NULL
    cdef int64_t i
    if not cas32(&spares_in_use, False, True):
        return NULL
    for i in reversed(range(spare_count)):
        if spares[i].size == size:
            block = remove_spare(i)
            break
    else:
        free_spares(SPARES, spare_bytes - size)
    publish32(&spares_in_use, False)
    return block


def free_spare_blocks():
    """Free the kept blocks, so that a call's memory can be measured from outside."""
    if cas32(&spares_in_use, False, True):
        free_spares(0, 0)
        publish32(&spares_in_use, False)
