# cython: cdivision=True
"""A map that gives each vertex that is added the next place, so that a kernel can keep its state in short arrays.

It is a hash table while it holds few vertices, and an array by row once that takes little more room. One thread at a
time may use it.
"""
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from ..memory cimport allocate, release
from ..memory.sizes cimport roomy
from ..native cimport COUNTED, IDEAL, NONE, bit_length, prefetch, slot_among, vertex
from ..threads.parallel cimport thread_count

cdef enum:
    DIRECT_SHARE = 16   # It turns into an array once it has room for more than n / this.

cdef struct SparseMap:
    vertex* rows        # by place
    uint32_t* slots     # places, or NONE
    int64_t count, room, n
    int bits            # There are 2**bits slots; or n, if this is 0.


cdef inline int64_t maps_at_once(int64_t tasks) except -1 nogil:
    """For tasks that each need maps of their own. In the counted build, every task has a thread."""
    return tasks if IDEAL else min(tasks, <int64_t>thread_count())


cdef inline SparseMap empty_map(int64_t n) noexcept nogil:
    return SparseMap(NULL, NULL, 0, 0, n, 0)


cdef inline uint32_t* slot_in(const SparseMap* m, vertex v) noexcept nogil:
    if m.bits == 0:
        return m.slots + v
    cdef int64_t at = slot_among(v, m.bits)
    while m.slots[at] != NONE and m.rows[m.slots[at]] != v:
        at = (at + 1) & ((<int64_t>1 << m.bits) - 1)
    return m.slots + at


cdef inline void prefetch_slot(const SparseMap* m, vertex v) noexcept nogil:
    if not COUNTED:
        prefetch(m.slots + (slot_among(v, m.bits) if m.bits else v))


cdef inline uint32_t place_in(const SparseMap* m, vertex v) noexcept nogil:
    """NONE if it has not been added. The map must have some room."""
    return slot_in(m, v)[0]


cdef inline uint32_t add_at(SparseMap* m, uint32_t* slot, vertex v) noexcept nogil:
    """Give v the next place. If it has one already, that stays the one that is found."""
    if slot[0] == NONE:
        slot[0] = <uint32_t>m.count
    m.rows[m.count] = v
    m.count += 1
    return <uint32_t>(m.count - 1)


cdef inline uint32_t place_for(SparseMap* m, vertex v) noexcept nogil:
    """The place of v, which is added if it is new. That takes no branch, but writes one place ahead."""
    cdef uint32_t* slot = slot_in(m, v)
    cdef uint32_t place = min(slot[0], <uint32_t>m.count)
    m.rows[m.count], slot[0] = v, place
    m.count += place == m.count
    return place


cdef inline bint has_room(const SparseMap* m, int64_t more) noexcept nogil:
    return min(m.count + more, m.n) <= m.room


cdef inline void* regrown(void* old, int64_t kept, int64_t room, int64_t size) except NULL nogil:
    """A longer array that starts with the items of an old one, which is released. It has one item to spare."""
    cdef void* new = allocate(room + 1, size, "the vertices that are touched")
    if kept:
        memcpy(new, old, kept * size)
    release(old)
    return new


cdef inline int grow_map(SparseMap* m, int64_t more, int64_t most) except -1 nogil:
    """Make room for `more` places, and to spare, but for no more than `most` in all."""
    cdef int64_t i, count = m.count
    m.room = min(most, roomy(max(count + more, 2 * m.room)))
    m.rows = <vertex*>regrown(m.rows, count, m.room, sizeof(vertex))
    if m.bits == 0 and m.slots != NULL:
        return 0
    release(m.slots)
    m.bits = 0 if m.room * DIRECT_SHARE > m.n else bit_length(m.room) + 1
    cdef int64_t slots = <int64_t>1 << m.bits if m.bits else m.n
    m.slots = <uint32_t*>allocate(slots, sizeof(uint32_t), "a table of the vertices that are touched")
    memset(m.slots, 255, slots * sizeof(uint32_t))
    m.count = 0
    for i in range(count):
        add_at(m, slot_in(m, m.rows[i]), m.rows[i])
    return 0


cdef inline void clear_map(SparseMap* m) noexcept nogil:
    """The latest go first, so that the probes for the others still find them."""
    if m.bits == 0 and m.count * DIRECT_SHARE > m.n:
        memset(m.slots, 255, m.n * sizeof(uint32_t))
        m.count = 0
    while m.count:
        m.count -= 1
        slot_in(m, m.rows[m.count])[0] = NONE
