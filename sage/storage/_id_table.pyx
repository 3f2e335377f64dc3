"""A concurrent hash table that numbers 64-bit ids as they first appear."""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ..engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ..engine.native cimport NONE, acquire32, bit_length, cas32, fetch_add, mix, prefetch, publish32, vertex
from ..engine.parallel cimport GRAIN, parallel_for

cdef enum:
    AHEAD = 16
    EMPTY = 0

cdef struct Slot:
    uint64_t id
    uint32_t state      # EMPTY, NONE while it is being filled, then the id's number + 1

cdef struct Table:
    Slot* slots
    uint64_t mask, salt

cdef struct Job:
    Table table
    const uint64_t* ids
    vertex* numbers
    const Slot* old
    uint64_t* listed
    int64_t* count


cdef inline uint64_t home(Table t, uint64_t id) noexcept nogil:
    return mix(id ^ t.salt) & t.mask


cdef void number_ids(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Job job = (<Job*>state)[0]
    cdef int64_t i
    cdef uint64_t at
    cdef uint32_t seen
    cdef Slot* slot
    for i in range(lo, hi):
        if i + AHEAD < hi:
            prefetch(job.table.slots + home(job.table, job.ids[i + AHEAD]))
        at = home(job.table, job.ids[i])
        while True:
            slot = job.table.slots + at
            seen = acquire32(&slot.state)
            if seen == EMPTY and cas32(&slot.state, EMPTY, NONE):
                slot.id = job.ids[i]
                publish32(&slot.state, <uint32_t>fetch_add(job.count, 1) + 1)
            elif seen != EMPTY and seen != NONE:
                if slot.id == job.ids[i]:
                    break
                at = (at + 1) & job.table.mask
        job.numbers[i] = seen - 1


cdef void move_slots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Job job = (<Job*>state)[0]
    cdef int64_t i
    cdef uint64_t at
    for i in range(lo, hi):
        if job.old[i].state != EMPTY:
            at = home(job.table, job.old[i].id)
            while not cas32(&job.table.slots[at].state, EMPTY, job.old[i].state):
                at = (at + 1) & job.table.mask
            job.table.slots[at].id = job.old[i].id


cdef void list_slots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Job job = (<Job*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        if job.table.slots[i].state != EMPTY:
            job.listed[job.table.slots[i].state - 1] = job.table.slots[i].id


cdef class IdTable:
    """Its methods are kernels. The caller keeps count + len(ids) below NONE."""

    cdef Job job
    cdef object memory
    cdef readonly int64_t count

    def __init__(self, uint64_t salt):
        memset(&self.job, 0, sizeof(Job))
        self.job.table.salt = salt
        self.job.count = &self.count

    cdef grow(self, int64_t size):
        cdef Job job = self.job
        cdef int64_t old_size = 0 if self.memory is None else job.table.mask + 1
        with nogil:
            job.old = job.table.slots
            job.table.slots = <Slot*>allocate_zeros(size, sizeof(Slot), "the id table")
            job.table.mask = size - 1
            parallel_for(old_size, GRAIN, move_slots, &job)
        self.memory = as_array(job.table.slots, size, "uint8")
        self.job = job

    def number(self, ids):
        cdef int64_t count = len(ids)
        cdef int64_t needed = (self.count + count) * 3 // 2 + 1
        if needed > <int64_t>self.job.table.mask:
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
            parallel_for(self.job.table.mask + 1 if self.count else 0, GRAIN, list_slots, &self.job)
        return as_array(self.job.listed, self.count, "uint64")
