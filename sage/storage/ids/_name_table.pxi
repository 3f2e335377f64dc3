"""A concurrent hash table that numbers names as they first appear, and keeps one copy of each.

Slot, EMPTY and slots_for are in _tables.pyx.
"""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from ...engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ...engine.native cimport (
    NONE, acquire32, bit_length, cas32, fetch_add, load64, mix, prefetch, publish32, store64, vertex,
)
from ...engine.parallel cimport GRAIN, parallel_for
from ...engine.sequence cimport scan

cdef enum:
    NAME_SIZE_BITS = 20         # A Slot's id is its name's place in the text, above this many bits of its size.
    NAME_GROUP = 64             # So many names overlap their misses, and their lines stay in cache until they are used.
    NAME_GRAIN = GRAIN // 2     # A name is hashed and compared, which costs more than an integer id does.
    TEXT_GROWTH = 2             # The text doubles when it is full, so that all the copying takes linear time.

LONGEST = (1 << NAME_SIZE_BITS) - 1

cdef struct NameJob:
    Slot* slots
    int64_t size
    uint64_t salt
    uint8_t* text
    int64_t* used       # of the text
    int64_t* count
    int64_t* offsets    # of the names that come in, or go out
    uint8_t* names
    vertex* numbers
    const Slot* old


cdef inline uint32_t hash_of_name(const uint8_t* name, int64_t size, uint64_t salt) noexcept nogil:
    cdef uint64_t word, total = salt + size
    while size >= 8:
        memcpy(&word, name, 8)
        total = mix(total ^ word)
        name += 8
        size -= 8
    word = 0
    while size:
        word = word << 8 | name[size - 1]
        size -= 1
    return <uint32_t>mix(total ^ word)


cdef inline int64_t home_of_name(const NameJob* job, uint32_t hash) noexcept nogil:
    return mix(hash) & (job.size - 1)


cdef inline vertex number_of_name(const NameJob* job, const uint8_t* name, int64_t size, uint32_t hash) noexcept nogil:
    cdef int64_t place, at = home_of_name(job, hash)
    cdef Slot* slot
    cdef uint32_t seen, number
    while True:
        slot = job.slots + at
        seen = acquire32(&slot.state)
        if seen == EMPTY and cas32(&slot.state, EMPTY, NONE):
            place = fetch_add(job.used, size)
            memcpy(job.text + place, name, size)
            store64(&slot.id, place << NAME_SIZE_BITS | size)  # Others read it early, to prefetch.
            slot.hash = hash
            number = <uint32_t>fetch_add(job.count, 1)
            publish32(&slot.state, number + 1)
        elif seen != EMPTY and seen != NONE:
            if (slot.hash == hash and size_of_name(slot) == size
                    and not memcmp(job.text + (slot.id >> NAME_SIZE_BITS), name, size)):
                return seen - 1
            at = (at + 1) & (job.size - 1)


cdef inline int64_t size_of_name(const Slot* slot) noexcept nogil:
    return slot.id & ((1 << NAME_SIZE_BITS) - 1)


cdef void number_names(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Names go in groups, so that the misses on slots, and then on the text, overlap."""
    cdef NameJob job = (<NameJob*>state)[0]
    cdef uint32_t[NAME_GROUP] hashes
    cdef int64_t i, end, size
    while lo < hi:
        end = min(hi, lo + NAME_GROUP)
        for i in range(lo, end):
            size = job.offsets[i + 1] - job.offsets[i]
            hashes[i - lo] = hash_of_name(job.names + job.offsets[i], size, job.salt)
            prefetch(job.slots + home_of_name(&job, hashes[i - lo]))
        for i in range(lo, end):
            prefetch(job.text + (load64(&job.slots[home_of_name(&job, hashes[i - lo])].id) >> NAME_SIZE_BITS))
        for i in range(lo, end):
            size = job.offsets[i + 1] - job.offsets[i]
            job.numbers[i] = number_of_name(&job, job.names + job.offsets[i], size, hashes[i - lo])
        lo = end


cdef void move_name_slots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef NameJob job = (<NameJob*>state)[0]
    cdef int64_t i, at
    for i in range(lo, hi):
        if job.old[i].state != EMPTY:
            at = home_of_name(&job, job.old[i].hash)
            while not cas32(&job.slots[at].state, EMPTY, job.old[i].state):
                at = (at + 1) & (job.size - 1)
            job.slots[at].id = job.old[i].id
            job.slots[at].hash = job.old[i].hash


cdef void list_names(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Run once without `names`, for their sizes, and again to copy them."""
    cdef NameJob job = (<NameJob*>state)[0]
    cdef const Slot* slot
    cdef int64_t i
    for i in range(lo, hi):
        slot = job.slots + i
        if slot.state == EMPTY:
            continue
        if job.names == NULL:
            job.offsets[slot.state - 1] = size_of_name(slot)
        else:
            memcpy(job.names + job.offsets[slot.state - 1], job.text + (slot.id >> NAME_SIZE_BITS), size_of_name(slot))


cdef class NameTable:
    """Its methods are kernels. The caller keeps names within LONGEST, and their count below NONE."""

    cdef NameJob job
    cdef object slot_memory, text_memory
    cdef int64_t used, room
    cdef readonly int64_t count

    def __init__(self, uint64_t salt):
        self.job.salt = salt
        self.job.used = &self.used
        self.job.count = &self.count

    cdef make_room(self, int64_t names, int64_t size):
        cdef NameJob job = self.job
        cdef int64_t room, needed = slots_for(self.count + names)
        if needed >= job.size:
            with nogil:
                job.old = job.slots
                job.size = <int64_t>1 << bit_length(needed)
                job.slots = <Slot*>allocate_zeros(job.size, sizeof(Slot), "the name table")
                parallel_for(self.job.size, GRAIN, move_name_slots, &job)
            self.slot_memory = as_array(job.slots, job.size, "uint8")
            self.job = job
        if self.used + size >= self.room:
            room = TEXT_GROWTH * (self.used + size) + 1
            job.text = <uint8_t*>allocate(room, 1, "the names")
            if self.used:
                memcpy(job.text, self.job.text, self.used)
            self.room = room
            self.text_memory = as_array(job.text, self.room, "uint8")
            self.job = job

    def number(self, offsets, names):
        cdef int64_t count = len(offsets) - 1
        self.make_room(count, offsets[count] - offsets[0])
        self.job.offsets = <int64_t*>address_of(offsets)
        self.job.names = <uint8_t*>address_of(names)
        with nogil:
            self.job.numbers = <vertex*>allocate(count, sizeof(vertex), "numbered names")
            parallel_for(count, NAME_GRAIN, number_names, &self.job)
        return as_array(self.job.numbers, count, "uint32")

    def names(self):
        """The offsets and the text of the names, by number."""
        with nogil:
            self.job.offsets = <int64_t*>allocate(self.count + 1, sizeof(int64_t), "the names")
            self.job.names = NULL
            parallel_for(self.job.size, GRAIN, list_names, &self.job)
            self.job.offsets[self.count] = scan(self.job.offsets, self.count)
            self.job.names = <uint8_t*>allocate(self.used, 1, "the names")
            parallel_for(self.job.size, GRAIN, list_names, &self.job)
        return as_array(self.job.offsets, self.count + 1, "int64"), as_array(self.job.names, self.used, "uint8")
