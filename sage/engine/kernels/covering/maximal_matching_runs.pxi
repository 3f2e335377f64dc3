"""The start of a matching: greedy within runs of rows, which pairs most vertices where ids have locality."""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Arcs, Reader, Scratch, Span, advance, degree, reader, row, with_arcs
from ...native cimport NONE, bit, ceil_div, claim_bit, has_bit, mix, vertex
from ...parallel cimport parallel_for

cdef enum:
    RUN = 512       # rows; a cache line of bits
    TRIALS = 16     # a run is left alone after this many rows on end have found no partner in it

cdef struct Runs:
    const Arcs* arcs
    uint64_t key
    uint64_t* free
    uint64_t* lower
    vertex* partner


cdef inline vertex first_free(const Reader* r, const uint64_t* free, vertex v) noexcept nogil:
    """In v's run."""
    cdef Span s = row(r, v)
    cdef int64_t j
    while advance(r, &s):
        for j in range(s.count):
            if s.targets[j] ^ v < RUN and has_bit(free, s.targets[j]):
                return s.targets[j]
    return NONE


cdef void match_each(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Each run starts at a random row."""
    cdef Runs m = (<Runs*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(m.arcs, &scratch, False)
    cdef int64_t run, w, i, v, start, misses
    cdef vertex other
    for run in range(lo, hi):
        for w in range(run * RUN // 64, min((run + 1) * RUN // 64, ceil_div(m.arcs.n, 64))):
            m.free[w] = with_arcs(&r, w)
        start, misses = mix(m.key + run) % RUN, 0
        for i in range(start, start + RUN):
            v = run * RUN + i % RUN
            if v < m.arcs.n and has_bit(m.free, v):
                other = first_free(&r, m.free, <vertex>v) if degree(&r, v) <= RUN else NONE
                misses = misses + 1 if other == NONE else 0
                if misses == TRIALS:
                    break
                if other != NONE:
                    m.free[v >> 6] &= ~bit(v)
                    m.free[other >> 6] &= ~bit(other)
                    claim_bit(m.lower, min(v, other), False)
                    m.partner[min(v, other)] = max(v, other)


cdef int match_runs(const Arcs* arcs, uint64_t key, uint64_t* free, uint64_t* lower, vertex* partner) except -1 nogil:
    """A matched edge's smaller end gets its `partner` and its bit in `lower`. The rest, if they have arcs, are free."""
    cdef Runs runs = Runs(arcs, key, free, lower, partner)
    return parallel_for(ceil_div(arcs.n, RUN), 64, match_each, &runs)
