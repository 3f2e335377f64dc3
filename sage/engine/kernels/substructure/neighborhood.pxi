"""A neighbourhood is a short list of vertices, against which many rows are intersected.

A bitmap of all rows says whether a vertex is a member, and a small hash table says which.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ...marks cimport mark, unmark_all
from ...native cimport bit_length, has_bit, slot_among, unlikely, vertex

cdef enum:
    SLOTS_PER_MEMBER = 4    # The table is under a quarter full, so that a search seldom goes past its first slot.

cdef struct Neighborhood:
    const vertex* members
    int64_t count
    uint64_t* marks     # The bitmap is empty between uses.
    uint32_t* slots     # Each of the slot_count slots holds 0, or a member's place plus 1.
    int bits


cdef inline int64_t slot_count(int64_t members) noexcept nogil:
    return <int64_t>SLOTS_PER_MEMBER << bit_length(members)


cdef inline uint32_t* slot_of(const Neighborhood* near, vertex v) noexcept nogil:
    cdef uint64_t at = slot_among(v, near.bits)
    while unlikely(near.slots[at] != 0 and near.members[near.slots[at] - 1] != v):
        at = (at + 1) & ((<uint64_t>1 << near.bits) - 1)
    return near.slots + at


cdef inline Neighborhood enter_neighborhood(const vertex* members, int64_t count, uint64_t* marks,
                                            uint32_t* slots) noexcept nogil:
    cdef int bits = bit_length(slot_count(count) - 1)
    cdef Neighborhood near = Neighborhood(members=members, count=count, marks=marks, slots=slots, bits=bits)
    cdef int64_t i
    memset(slots, 0, slot_count(count) * sizeof(uint32_t))
    for i in range(count):
        mark(marks, members[i])
        slot_of(&near, members[i])[0] = <uint32_t>i + 1
    return near


cdef inline void leave_neighborhood(const Neighborhood* near) noexcept nogil:
    unmark_all(near.marks, near.members, near.count)


cdef inline int64_t find_members(const Neighborhood* near, const vertex* rows, int64_t count,
                                 uint32_t* places) noexcept nogil:
    """List the places of those among `rows`, and return their number. `places` needs room for one more."""
    cdef const uint64_t* marks = near.marks
    cdef int64_t j, found = 0
    for j in range(count):
        places[found] = rows[j]
        found += has_bit(marks, rows[j])
    for j in range(found):
        places[j] = slot_of(near, places[j])[0] - 1
    return found
