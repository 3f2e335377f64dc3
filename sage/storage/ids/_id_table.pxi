"""A concurrent table that numbers 64-bit ids as they first appear.

Small ids index an array, which doubles to cover them. The rest are hashed.
Slot, EMPTY and slots_for are in _tables.pyx.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ...engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ...engine.native cimport NONE, acquire32, bit_length, cas32, fetch_add, mix, prefetch, publish32, soon, vertex
from ...engine.parallel cimport GRAIN, parallel_for

cdef enum:
    SMALL_IDS = 1 << 24             # The array grows with the largest id, however few there are. It stops at 64 MiB.
    SMALL_IDS_GRAIN = 4 * GRAIN     # Listing the array reads it in order, four bytes a step, so pieces are long.

cdef struct IdSlots:
    Slot* slots
    uint64_t mask, salt

cdef struct IdJob:
    IdSlots table
    uint32_t* small     # a Slot's state for each small id
    const uint64_t* ids
    vertex* numbers
    const Slot* old
    uint64_t* listed
    int64_t* count


cdef inline uint64_t home_of_id(IdSlots t, uint64_t id) noexcept nogil:
    return mix(id ^ t.salt) & t.mask


cdef inline vertex settle_id(uint32_t* state, uint64_t* key, uint64_t id, int64_t* count) noexcept nogil:
    """The number in a slot, which is given to `id` if it is empty."""
    cdef uint32_t number, seen = acquire32(state)
    while seen == EMPTY or seen == NONE:
        if seen == EMPTY and cas32(state, EMPTY, NONE):
            key[0] = id
            number = <uint32_t>fetch_add(count, 1)
            publish32(state, number + 1)
        seen = acquire32(state)
    return seen - 1


cdef void number_ids(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef IdJob job = (<IdJob*>state)[0]
    cdef int64_t i
    cdef uint64_t id, at
    for i in range(lo, hi):
        id = job.ids[soon(i, hi)]
        prefetch(<void*>(job.small + id) if id < SMALL_IDS else <void*>(job.table.slots + home_of_id(job.table, id)))
        id = job.ids[i]
        if id < SMALL_IDS:
            job.numbers[i] = settle_id(job.small + id, &at, id, job.count)
            continue
        at = home_of_id(job.table, id)
        while True:
            job.numbers[i] = settle_id(&job.table.slots[at].state, &job.table.slots[at].id, id, job.count)
            if job.table.slots[at].id == id:
                break
            at = (at + 1) & job.table.mask


cdef void move_id_slots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef IdJob job = (<IdJob*>state)[0]
    cdef int64_t i
    cdef uint64_t at
    for i in range(lo, hi):
        if job.old[i].state != EMPTY:
            at = home_of_id(job.table, job.old[i].id)
            while not cas32(&job.table.slots[at].state, EMPTY, job.old[i].state):
                at = (at + 1) & job.table.mask
            job.table.slots[at].id = job.old[i].id


cdef void list_hashed_ids(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef IdJob job = (<IdJob*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        if job.table.slots[i].state != EMPTY:
            job.listed[job.table.slots[i].state - 1] = job.table.slots[i].id


cdef void list_small_ids(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef IdJob job = (<IdJob*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        if job.small[i] != EMPTY:
            job.listed[job.small[i] - 1] = i


cdef class IdTable:
    """Its methods are kernels. The caller keeps count + len(ids) below NONE."""

    cdef IdJob job
    cdef object slot_memory, small_memory
    cdef int64_t slots, small_end
    cdef readonly int64_t count

    def __init__(self, uint64_t salt):
        self.job.table.salt = salt
        self.job.count = &self.count

    cdef grow(self, int64_t slots):
        cdef IdJob job = self.job
        with nogil:
            job.old = job.table.slots
            job.table.slots = <Slot*>allocate_zeros(slots, sizeof(Slot), "the id table")
            job.table.mask = slots - 1
            parallel_for(self.slots, GRAIN, move_id_slots, &job)
        self.slot_memory = as_array(job.table.slots, slots, "uint8")
        self.job = job
        self.slots = slots

    cdef cover(self, uint64_t id):
        if <int64_t>id < self.small_end:
            return
        cdef int64_t size = <int64_t>1 << bit_length(id)
        cdef uint32_t* small = <uint32_t*>allocate_zeros(size, sizeof(uint32_t), "the id table")
        if self.small_end:
            memcpy(small, self.job.small, self.small_end * sizeof(uint32_t))
        self.small_memory = as_array(small, size, "uint32")
        self.job.small = small
        self.small_end = size

    def number(self, ids):
        cdef int64_t count = len(ids)
        cdef int64_t needed = slots_for(self.count + count) + 1
        ids = ids.view("uint64")
        cdef uint64_t highest = ids.max()
        if self.small_end < SMALL_IDS:
            self.cover(highest if highest < SMALL_IDS else (ids * (ids < SMALL_IDS)).max())
        if highest >= SMALL_IDS and needed > self.slots:
            self.grow(<int64_t>1 << bit_length(needed))
        self.job.ids = <const uint64_t*>address_of(ids)
        with nogil:
            self.job.numbers = <vertex*>allocate(count, sizeof(vertex), "numbered ids")
            parallel_for(count, GRAIN, number_ids, &self.job)
        return as_array(self.job.numbers, count, "uint32")

    def ids(self):
        """The ids, by number."""
        with nogil:
            self.job.listed = <uint64_t*>allocate(self.count, sizeof(uint64_t), "the ids")
            parallel_for(self.small_end, SMALL_IDS_GRAIN, list_small_ids, &self.job)
            parallel_for(self.slots, GRAIN, list_hashed_ids, &self.job)
        return as_array(self.job.listed, self.count, "uint64")
