"""A concurrent table that numbers ids as they first appear, in about 20 bytes each.

A slot has a number, and some bits of a hash in what room is left. The keys are listed by number. A name's key is not
its text but 96 bits of a hash that is salted afresh for each table, so that among even 2**32 names the chance that two
are taken for one is below one in eight billion. Small integers index an array of slots directly.
"""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ...engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ...engine.native cimport (
    NONE, acquire32, bit_length, cas32, ceil_div, fetch_add, first_bits, load32, mix, prefetch, publish32, scale, soon,
    vertex,
)
from ...engine.parallel cimport GRAIN, parallel_for

import os

cdef extern from * nogil:
    """
    static CYTHON_INLINE uint64_t sage_fold_product(uint64_t a, uint64_t b) {
        __uint128_t product = (__uint128_t)a * b;
        return (uint64_t)product ^ (uint64_t)(product >> 64);
    }
    """
    uint64_t fold_product "sage_fold_product"(uint64_t a, uint64_t b)

cdef enum:
    EMPTY = 0           # A slot is this, then NONE while it is being filled, and then has its id's number + 1.
    SMALL_IDS = 1 << 24     # The array grows with the largest id, however few there are. It stops at 64 MiB.
    ID_GROUP = 64       # So many ids overlap their misses, and their lines stay in cache until they are used.
    FEW_IDS = 1 << 22   # Up to here the table doubles. Then it grows by half.

cdef struct Key:
    uint64_t low
    uint32_t high       # 0 for an integer

cdef struct IdJob:
    uint32_t* slots
    uint32_t* small
    int64_t size
    uint32_t numbers_mask
    uint64_t[4] salts
    uint64_t* lows
    uint32_t* highs     # or NULL, if the ids are integers
    int64_t* count
    int64_t before
    const int64_t* values   # of the ids that come in; or the offsets of their names
    const uint8_t* text
    vertex* numbers
    vertex* fresh       # a place in the input of each new id, by its number


cdef inline Key key_of(const IdJob* job, int64_t i) noexcept nogil:
    if job.highs == NULL:
        return Key(job.values[i], 0)
    cdef int64_t at, size = job.values[i + 1] - job.values[i]
    cdef uint64_t a = mix(job.salts[0] + size), b = mix(job.salts[1] + size)
    cdef uint64_t[2] words
    for at in range(0, size, 16):
        words[0] = words[1] = 0
        if at + 16 <= size:
            memcpy(words, job.text + job.values[i] + at, 16)
        else:
            memcpy(words, job.text + job.values[i] + at, size - at)
        a = fold_product(words[0] ^ job.salts[2], words[1] ^ a)
        b = fold_product(words[1] ^ job.salts[3], words[0] ^ b)
    return Key(mix(a), mix(b) >> 32)


cdef inline bint is_small(const IdJob* job, uint64_t low) noexcept nogil:
    return job.highs == NULL and low < SMALL_IDS


cdef inline uint32_t* home_of(const IdJob* job, uint64_t low) noexcept nogil:
    return job.small + low if is_small(job, low) else job.slots + scale(mix(low ^ job.salts[0]), job.size)


cdef inline uint32_t tag_of(const IdJob* job, uint64_t low) noexcept nogil:
    return 0 if is_small(job, low) else (low * (job.salts[1] | 1)) >> 32 & ~job.numbers_mask


cdef inline uint32_t* next_slot(const IdJob* job, uint32_t* slot) noexcept nogil:
    return slot + 1 if slot + 1 < job.slots + job.size else job.slots


cdef inline vertex number_of(const IdJob* job, Key key, uint32_t* slot, int64_t i) noexcept nogil:
    cdef uint32_t state, number, tag = tag_of(job, key.low)
    while True:
        state = acquire32(slot)
        if state == EMPTY and cas32(slot, EMPTY, NONE):
            number = <uint32_t>fetch_add(job.count, 1)
            job.lows[number], job.fresh[number - job.before] = key.low, i
            if job.highs != NULL:
                job.highs[number] = key.high
            publish32(slot, tag | (number + 1))
        elif state != EMPTY and state != NONE:
            number = (state & job.numbers_mask) - 1
            if is_small(job, key.low) or (state & ~job.numbers_mask == tag and job.lows[number] == key.low
                                          and (job.highs == NULL or job.highs[number] == key.high)):
                return number
            slot = next_slot(job, slot)


cdef inline void prefetch_key(const IdJob* job, uint64_t low, uint32_t* slot) noexcept nogil:
    cdef uint32_t state = load32(slot), tag = tag_of(job, low)
    while state != EMPTY and state & ~job.numbers_mask != tag:
        slot = next_slot(job, slot)
        state = load32(slot)
    prefetch(job.lows + (state & job.numbers_mask) - 1)
    if job.highs != NULL:
        prefetch(job.highs + (state & job.numbers_mask) - 1)


cdef void number_ids(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef IdJob job = (<IdJob*>state)[0]
    cdef Key[ID_GROUP] keys
    cdef (uint32_t*)[ID_GROUP] homes
    cdef int64_t group, first, i
    for group in range(ceil_div(hi - lo, ID_GROUP)):
        first = lo + group * ID_GROUP
        for i in range(min(<int64_t>ID_GROUP, hi - first)):
            keys[i] = key_of(&job, first + i)
            homes[i] = home_of(&job, keys[i].low)
            prefetch(homes[i])
        for i in range(min(<int64_t>ID_GROUP, hi - first)):
            if not is_small(&job, keys[i].low):
                prefetch_key(&job, keys[i].low, homes[i])
        for i in range(min(<int64_t>ID_GROUP, hi - first)):
            job.numbers[first + i] = number_of(&job, keys[i], homes[i], first + i)


cdef void fill_slots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef IdJob job = (<IdJob*>state)[0]
    cdef uint32_t* slot
    cdef int64_t i
    for i in range(lo, hi):
        prefetch(home_of(&job, job.lows[soon(i, hi)]))
        slot = home_of(&job, job.lows[i])
        while not (is_small(&job, job.lows[i]) or cas32(slot, EMPTY, tag_of(&job, job.lows[i]) | <uint32_t>(i + 1))):
            slot = next_slot(&job, slot)


cdef object enlarged(old, int64_t kept, int64_t size, str dtype, int itemsize):
    cdef void* new = allocate_zeros(size, itemsize, "the id table")
    if kept:
        memcpy(new, address_of(old), kept * itemsize)
    return as_array(new, size, dtype)


cdef class IdTable:
    """It is for integers or for names. `number` is a kernel, whose caller keeps count + len(ids) below NONE."""

    cdef IdJob job
    cdef object slots, small, lows, highs
    cdef int64_t room
    cdef readonly int64_t count

    def __cinit__(self):
        self.job.salts = [int.from_bytes(os.urandom(8)) for _ in range(4)]
        self.job.count = &self.count
        self.small = ()

    cdef grow(self, int64_t needed, bint are_names):
        """The slots go first, so that the old arrays and the new are never all there at once."""
        self.slots, self.job.size = None, 0
        self.room = min(<int64_t>NONE - 1, needed + (needed if needed < FEW_IDS else needed // 2))
        self.job.numbers_mask = first_bits(bit_length(self.room + 1))
        self.lows = enlarged(self.lows, self.count, self.room, "uint64", 8)
        self.highs = enlarged(self.highs, self.count, self.room, "uint32", 4) if are_names else None
        self.job.lows, self.job.highs = <uint64_t*>address_of(self.lows), <uint32_t*>address_of(self.highs)

    cdef cover(self, ids):
        """Make room for the small ids among these, and return whether there are others."""
        cdef uint64_t highest = ids.max()
        if len(self.small) < SMALL_IDS:
            size = 1 << bit_length(highest if highest < SMALL_IDS else (ids * (ids < SMALL_IDS)).max())
            if size > len(self.small):
                self.small = enlarged(self.small, len(self.small), size, "uint32", 4)
                self.job.small = <uint32_t*>address_of(self.small)
        return highest >= SMALL_IDS

    def number(self, values, text):
        """The numbers of some integers, or of names that have `values` as offsets; and where each new one is."""
        cdef int64_t count = len(values) - (text is not None)
        if self.count + count > self.room:
            self.grow(self.count + count, text is not None)
        if (text is not None or self.cover(values.view("uint64"))) and self.slots is None:
            self.job.size = self.room * 7 // 5 + 1
            self.slots = enlarged(None, 0, self.job.size, "uint32", 4)
            self.job.slots = <uint32_t*>address_of(self.slots)
            with nogil:
                parallel_for(self.count, GRAIN, fill_slots, &self.job)
        self.job.values, self.job.text = <const int64_t*>address_of(values), <const uint8_t*>address_of(text)
        self.job.before = self.count
        with nogil:
            self.job.numbers = <vertex*>allocate(count, sizeof(vertex), "numbered ids")
            self.job.fresh = <vertex*>allocate(count, sizeof(vertex), "numbered ids")
            parallel_for(count, GRAIN, number_ids, &self.job)
        fresh = as_array(self.job.fresh, self.count - self.job.before, "uint32")
        return as_array(self.job.numbers, count, "uint32"), fresh
