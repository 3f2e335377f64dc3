# cython: cdivision=True
"""Vertex subsets, held as a list of rows (sparse) or as a bitmap (dense)."""
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from ..native cimport fetch_add, unlikely, vertex

cdef enum:
    CHUNK = 1024        # rows that share one atomic add; at 4 KiB, they stay in the first-level cache

cdef struct Subset:
    int64_t n, size
    bint dense
    vertex* rows        # the members, in no order, unless dense
    uint64_t* bits      # the members, if dense

cdef struct Chunk:      # a thread's buffer in front of a sparse Subset
    Subset* subset
    int64_t held, room
    vertex* rows

cdef int new_subset(Subset* s, int64_t n) except -1 nogil
cdef void release_subset(Subset* s) noexcept nogil
cdef int clear_dense(Subset* s) except -1 nogil
cdef int to_dense(Subset* s) except -1 nogil
cdef void set_listed_bits(uint64_t* bits, const vertex* rows, int64_t count, bint shared) noexcept nogil
cdef int set_bits(uint64_t* bits, const vertex* rows, int64_t count) except -1 nogil
cdef int add_members(uint64_t* bits, const Subset* s) except -1 nogil
cdef int clear_words(uint64_t* bits, const vertex* rows, int64_t count) except -1 nogil
cdef int extend(Subset* s, const vertex* rows, int64_t count) except -1 nogil
cdef int sort_if_large(Subset* s) except -1 nogil
cdef int to_sparse(Subset* s) except -1 nogil


cdef inline void clear(Subset* s) noexcept nogil:
    s.size = 0
    s.dense = False


cdef inline void add(Subset* s, vertex v) noexcept nogil:
    """Append to a sparse subset, outside any parallel loop."""
    s.rows[s.size] = v
    s.size += 1


cdef inline Chunk chunk(Subset* subset, vertex* rows) noexcept nogil:
    """`rows` is room for CHUNK, on the Body's stack."""
    return Chunk(subset=subset, held=0, room=CHUNK, rows=rows)


cdef inline void flush(Chunk* c) noexcept nogil:
    """Every Body that emits must end with this. Rows past the n-th are counted in `size` but not stored."""
    cdef int64_t at
    if c.held:
        at = fetch_add(&c.subset.size, c.held)
        if at + c.held <= c.subset.n:
            memcpy(c.subset.rows + at, c.rows, c.held * sizeof(vertex))
        c.held = 0


cdef inline void emit_now(Subset* s, vertex v) noexcept nogil:
    """Emit without a Chunk. This suits a Body that emits few rows."""
    s.rows[fetch_add(&s.size, 1)] = v


cdef inline void emit_if(Chunk* c, vertex v, bint condition) noexcept nogil:
    c.rows[c.held] = v
    c.held += condition != 0
    if unlikely(c.held == c.room):
        flush(c)


cdef inline void emit(Chunk* c, vertex v) noexcept nogil:
    emit_if(c, v, True)
