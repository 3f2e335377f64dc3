"""A neighbourhood is a short list of vertices, against which many rows are intersected.

A bitmap says whether a vertex is a member, and a small hash table says which. Each thread has its own.
A few threads have a bit for every row. Many threads have shorter bitmaps, in which rows that end in the
same bits share a mark, and the table then decides.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ...memory cimport allocate_zeros
from ...native cimport NONE, bit, bit_length, ceil_div, has_bit, likely, slot_among, unlikely, vertex
from ...parallel cimport thread_count, thread_index

cdef enum:
    SLOTS_PER_MEMBER = 4    # The table is under a quarter full, so that a search seldom goes past its first slot.
    MARKS_PER_VERTEX = 24   # The threads' bitmaps share this many bits a vertex, which is 3 n bytes of their 4 n.
    LEAST_MARKS = 1 << 13   # Any thread may have this many, so that few vertices share a mark with a member.
    ROOM_PADDING = 8        # These words are a cache line, which keeps the threads' rooms apart.

cdef struct Neighborhoods:
    uint64_t* room      # Each thread has a bitmap and a table.
    int64_t mark_words, stride
    vertex fold         # These bits of a row give its mark. It is NONE if no two rows share one.

cdef struct Neighborhood:
    const vertex* members
    int64_t count
    uint64_t* marks     # The bitmap is empty between uses.
    vertex fold
    uint32_t* slots     # Each of the slot_count slots holds 0, or a member's place plus 1.
    int bits


cdef inline int64_t slot_count(int64_t members) noexcept nogil:
    return <int64_t>SLOTS_PER_MEMBER << bit_length(members)


cdef int make_neighborhoods(Neighborhoods* each, int64_t n, int64_t longest) except -1 nogil:
    """Give each thread room for a neighbourhood of up to `longest` members."""
    cdef int64_t share = max(<int64_t>LEAST_MARKS, MARKS_PER_VERTEX * n // thread_count())
    cdef int64_t marks = n if n <= share else <int64_t>1 << (bit_length(share) - 1)
    each.fold = NONE if marks == n else <vertex>(marks - 1)
    each.mark_words = ceil_div(marks, 64)
    each.stride = each.mark_words + slot_count(longest) * sizeof(uint32_t) // sizeof(uint64_t) + ROOM_PADDING
    each.room = <uint64_t*>allocate_zeros(thread_count() * each.stride, sizeof(uint64_t), "each thread's marks")
    return 0


cdef inline bint marks_are_exact(const Neighborhoods* each) noexcept nogil:
    return each.fold == NONE


cdef inline uint32_t* slot_of(const Neighborhood* near, vertex v) noexcept nogil:
    cdef uint64_t at = slot_among(v, near.bits)
    while unlikely(near.slots[at] != 0 and near.members[near.slots[at] - 1] != v):
        at = (at + 1) & ((<uint64_t>1 << near.bits) - 1)
    return near.slots + at


cdef inline Neighborhood mark_neighborhood(const Neighborhoods* each, const vertex* members,
                                           int64_t count) noexcept nogil:
    """Fill the bitmap alone, for a caller that will not ask `find_members`."""
    cdef uint64_t* marks = each.room + thread_index() * each.stride
    cdef vertex fold = each.fold
    cdef int64_t i
    for i in range(count):
        marks[(members[i] & fold) >> 6] |= bit(members[i])
    return Neighborhood(members=members, count=count, marks=marks, fold=fold,
                        slots=<uint32_t*>(marks + each.mark_words), bits=bit_length(slot_count(count) - 1))


cdef inline Neighborhood enter_neighborhood(const Neighborhoods* each, const vertex* members,
                                            int64_t count) noexcept nogil:
    cdef Neighborhood near = mark_neighborhood(each, members, count)
    cdef int64_t i
    memset(near.slots, 0, slot_count(count) * sizeof(uint32_t))
    for i in range(count):
        slot_of(&near, members[i])[0] = <uint32_t>i + 1
    return near


cdef inline void leave_neighborhood(const Neighborhood* near) noexcept nogil:
    cdef int64_t i
    for i in range(near.count):
        near.marks[(near.members[i] & near.fold) >> 6] = 0


cdef inline int64_t find_members(const Neighborhood* near, const vertex* rows, int64_t count,
                                 uint32_t* places) noexcept nogil:
    """List the places of the members among `rows`, and return their number. `places` needs room for `count`."""
    cdef Neighborhood own = near[0]
    cdef int64_t j, marked = 0, found = 0
    cdef uint32_t slot
    for j in range(count):
        places[marked] = rows[j]
        marked += has_bit(own.marks, rows[j] & own.fold)
    for j in range(marked):
        slot = slot_of(&own, places[j])[0]
        if likely(slot != 0):
            places[found] = slot - 1
            found += 1
    return found
