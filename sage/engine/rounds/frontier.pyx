"""Make vertex subsets, and move them between their two forms."""
from ..memory cimport allocate, release
from ..native cimport bit, ceil_div, fetch_or
from ..threads.parallel cimport GRAIN, fine_grain, parallel_for, spread_for
from ..rounds.sequence cimport copy32, fill64, pack_bits

cdef enum:
    CLEAR_GRAIN = 4 * GRAIN     # clearing a row's word is one store, which nothing waits for

cdef struct Listing:
    uint64_t* bits
    const vertex* rows
    bint shared

cdef struct Union:
    uint64_t* to
    const uint64_t* source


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
    s.size = 0
    s.dense = True
    return fill64(s.bits, ceil_div(s.n, 64), 0)


cdef void set_listed_bits(uint64_t* bits, const vertex* rows, int64_t count, bint shared) noexcept nogil:
    """set_bits, for a Body. If other threads write the same bitmap, sorted rows cost one atomic a word."""
    cdef uint64_t word = 0
    cdef int64_t i
    for i in range(count):
        if not shared:
            bits[rows[i] >> 6] |= bit(rows[i])
            continue
        word |= bit(rows[i])
        if i + 1 == count or rows[i + 1] >> 6 != rows[i] >> 6:
            fetch_or(bits + (rows[i] >> 6), word)
            word = 0


cdef void set_listed(void* listing, int64_t lo, int64_t hi) noexcept nogil:
    cdef Listing s = (<Listing*>listing)[0]
    set_listed_bits(s.bits, s.rows + lo, hi - lo, s.shared)


cdef int set_bits(uint64_t* bits, const vertex* rows, int64_t count) except -1 nogil:
    cdef int64_t grain = fine_grain(count, GRAIN)
    cdef Listing s = Listing(bits=bits, rows=rows, shared=count > grain)  # one piece needs no atomics
    return parallel_for(count, grain, set_listed, &s)


cdef void add_words(void* both, int64_t lo, int64_t hi) noexcept nogil:
    cdef uint64_t* to = (<Union*>both).to
    cdef const uint64_t* source = (<Union*>both).source
    cdef int64_t w
    for w in range(lo, hi):
        to[w] |= source[w]


cdef int add_members(uint64_t* bits, const Subset* s) except -1 nogil:
    cdef Union both = Union(bits, s.bits)
    if s.dense:
        return spread_for(ceil_div(s.n, 64), GRAIN, add_words, &both)
    return set_bits(bits, s.rows, s.size)


cdef void clear_listed(void* listing, int64_t lo, int64_t hi) noexcept nogil:
    cdef Listing s = (<Listing*>listing)[0]
    cdef int64_t i
    for i in range(lo, hi):
        s.bits[s.rows[i] >> 6] = 0


cdef int clear_words(uint64_t* bits, const vertex* rows, int64_t count) except -1 nogil:
    """Empty a bitmap that holds no more than these rows."""
    cdef Listing s = Listing(bits=bits, rows=rows, shared=True)
    return spread_for(count, CLEAR_GRAIN, clear_listed, &s)


cdef int extend(Subset* s, const vertex* rows, int64_t count) except -1 nogil:
    """Add rows that are not members yet."""
    to_sparse(s)
    copy32(s.rows + s.size, rows, count)
    s.size += count
    return 0


cdef inline bint outnumbers_words(const Subset* s) noexcept nogil:
    """Whether it has more members than its bitmap has words, so that a pass over the bitmap costs O(size)."""
    return s.size > s.n // 64


cdef int sort_if_large(Subset* s) except -1 nogil:
    """Leave it sparse, and sorted if that costs O(size), so that its rows are read in file order."""
    if outnumbers_words(s):
        to_dense(s)
    return to_sparse(s)


cdef int to_dense(Subset* s) except -1 nogil:
    if not s.dense:
        fill64(s.bits, ceil_div(s.n, 64), 0)
        set_bits(s.bits, s.rows, s.size)
        s.dense = True
    return 0


cdef int to_sparse(Subset* s) except -1 nogil:
    """A dense subset's rows come out in rising order."""
    if s.dense:
        s.size = pack_bits(s.bits, NULL, s.n, s.rows)
        s.dense = False
    return 0
