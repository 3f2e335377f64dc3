from libc.stdint cimport int64_t, uint32_t, uint64_t

cdef enum:
    EMPTY = 0

cdef struct Slot:
    uint64_t id
    uint32_t state      # EMPTY, NONE while it is being filled, then the id's number + 1
    uint32_t hash       # of a name, whose `id` is where it lies
