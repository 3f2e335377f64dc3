from libc.stdint cimport int64_t, uint64_t

cdef struct Pairs:
    uint64_t* keys
    uint64_t* values    # or NULL

cdef int sort_pairs(Pairs items, Pairs spare, int64_t count) except -1 nogil
cdef int sort_pairs_above(Pairs items, Pairs spare, int64_t count, int ignored) except -1 nogil
