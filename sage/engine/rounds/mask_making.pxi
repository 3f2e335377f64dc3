"""Make the mask of a new filter, which keeps every arc of a graph or of another filter."""
from libc.string cimport memcpy

from ..layouts.adjacency cimport Arcs, Mask, MaskRow, Reader, degree, mask_words, reader
from ..memory cimport allocate, release
from ..native cimport ceil_div, first_bits
from ..threads.parallel cimport GRAIN, nested_for, parallel_for
from ..rounds.sequence cimport scan

cdef struct Making:
    const Arcs* source
    Mask mask
    int64_t* firsts
    int64_t v           # the row of a nested loop


cdef void count_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Making m = (<Making*>state)[0]
    cdef Reader r = reader(m.source, NULL, False)
    cdef int64_t v
    for v in range(lo, hi):
        if m.source.mask.rows != NULL:
            m.firsts[v] = m.source.mask.rows[v].blocks
        elif m.mask.words == 1:     # the usual size, which needs no division
            m.firsts[v] = ceil_div(degree(&r, v), 64)
        else:
            m.firsts[v] = ceil_div(degree(&r, v), 64 * m.mask.words)


cdef inline void fill_run(const Making* m, int64_t v, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t b, w, words = m.mask.words
    cdef uint64_t* out = m.mask.blocks + (m.mask.rows[v].first + lo) * (words + 1)
    if m.source.mask.rows != NULL:
        memcpy(out, m.source.mask.blocks + (m.source.mask.rows[v].first + lo) * (words + 1),
               (hi - lo) * (words + 1) * 8)
        return
    for b in range(lo, hi):
        out[0] = <uint64_t>(b * words * 64) << 32 | b
        for w in range(words):
            out[1 + w] = first_bits(m.mask.rows[v].degree - (b * words + w) * 64)
        out += words + 1


cdef void fill_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    fill_run(<Making*>state, (<Making*>state).v, lo, hi)


cdef void fill_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Making m = (<Making*>state)[0]
    cdef Reader r = reader(m.source, NULL, False)
    cdef int64_t v, blocks, first, arcs
    cdef MaskRow* row
    for v in range(lo, hi):
        first = m.firsts[v]
        blocks = m.firsts[v + 1] - first
        arcs = degree(&r, v)
        row = m.mask.rows + v
        row.first = first
        row.degree = arcs
        row.blocks = blocks
        if is_long(blocks, m.mask.words):
            m.v = v
            nested_for(blocks, GRAIN, fill_blocks, &m)
        else:
            fill_run(&m, v, 0, blocks)


cdef int mask_all(Arcs* arcs, const Arcs* source, int64_t words) except -1 nogil:
    cdef Mask empty = Mask(rows=NULL, blocks=NULL, words=mask_words(source, words))
    cdef Making m = Making(source=source, mask=empty, firsts=NULL, v=0)
    m.firsts = <int64_t*>allocate(source.n + 1, sizeof(int64_t), "a filter's offsets")
    parallel_for(source.n, GRAIN, count_blocks, &m)
    cdef int64_t blocks = scan(m.firsts, source.n)
    m.firsts[source.n] = blocks
    m.mask.blocks = <uint64_t*>allocate(blocks, 8 * (m.mask.words + 1), "a filter's blocks")
    m.mask.rows = <MaskRow*>allocate(source.n, sizeof(MaskRow), "a filter's rows")
    parallel_for(source.n, GRAIN, fill_rows, &m)
    release(m.firsts)
    arcs[0] = source[0]
    arcs.mask = m.mask
    return 0
