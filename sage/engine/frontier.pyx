"""Making vertex subsets, and moving them between their two forms."""
from .memory cimport allocate, release
from .native cimport bit, ceil_div, fetch_or
from .parallel cimport GRAIN, parallel_for
from .sequence cimport fill64, pack_bits


cdef int new_subset(Subset* s, int64_t n) except -1 nogil:
    """An empty subset of 0..n-1, with room for either form: 4.125 n bytes, touched as it fills."""
    s.n = n
    s.rows = <vertex*>allocate(n, sizeof(vertex), "a vertex subset")
    s.bits = <uint64_t*>allocate(ceil_div(n, 64), sizeof(uint64_t), "a vertex subset's bitmap")
    clear(s)
    return 0


cdef void release_subset(Subset* s) noexcept nogil:
    release(s.rows)
    release(s.bits)


cdef int clear_dense(Subset* s) except -1 nogil:
    s.size, s.dense = 0, True
    return fill64(s.bits, ceil_div(s.n, 64), 0)


cdef void set_bits(void* subset, int64_t lo, int64_t hi) noexcept nogil:
    cdef Subset s = (<Subset*>subset)[0]
    cdef int64_t i
    for i in range(lo, hi):
        fetch_or(s.bits + (s.rows[i] >> 6), bit(s.rows[i]))


cdef int to_dense(Subset* s) except -1 nogil:
    if not s.dense:
        fill64(s.bits, ceil_div(s.n, 64), 0)
        parallel_for(s.size, GRAIN, set_bits, s)
        s.dense = True
    return 0


cdef int to_sparse(Subset* s) except -1 nogil:
    """A dense subset's rows come out in rising order."""
    if s.dense:
        s.size = pack_bits(s.bits, NULL, s.n, s.rows)
        s.dense = False
    return 0
