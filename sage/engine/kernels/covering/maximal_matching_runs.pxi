"""A matching starts greedily within runs of rows, which pairs most vertices where ids have locality."""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Arcs, Reader, Scratch, Span, advance, degree, reader, row, with_arcs
from ...native cimport NONE, bit, ceil_div, claim_bit, has_bit, mix, vertex
from ...parallel cimport parallel_for

cdef enum:
    RUN_ROWS = 512      # A run's bits fill a cache line, so that no two threads write the same one.
    RUN_TRIALS = 16     # If this many successive rows have no neighbour in a run, it lacks locality and is left alone.
    RUN_GRAIN = 64      # A piece has many runs, since one that is left alone costs little.
    RUN_DEGREE = RUN_ROWS  # A row that is longer than a run is not searched, as much of it must lie outside.

cdef struct Runs:
    const Arcs* arcs
    uint64_t key
    uint64_t* free
    uint64_t* lower
    vertex* partner


cdef inline vertex first_free_in_run(const Reader* r, const uint64_t* free, vertex v) noexcept nogil:
    """The first free neighbour in v's run; or v if all its neighbours there are matched, or NONE if it has none."""
    cdef Span s = row(r, v)
    cdef vertex otherwise = NONE
    cdef int64_t j
    while advance(r, &s):
        for j in range(s.count):
            if s.targets[j] ^ v < RUN_ROWS:
                if has_bit(free, s.targets[j]):
                    return s.targets[j]
                otherwise = v
    return otherwise


cdef void match_each_run(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Each run starts at a random row."""
    cdef Runs m = (<Runs*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(m.arcs, &scratch, False)
    cdef int64_t run, w, end_word, i, v, start, misses
    cdef vertex other
    for run in range(lo, hi):
        end_word = min((run + 1) * RUN_ROWS // 64, ceil_div(m.arcs.n, 64))
        for w in range(run * RUN_ROWS // 64, end_word):
            m.free[w] = with_arcs(&r, w)
        start = mix(m.key + run) % RUN_ROWS
        misses = 0
        for i in range(start, start + RUN_ROWS):
            v = run * RUN_ROWS + i % RUN_ROWS
            if v < m.arcs.n and has_bit(m.free, v):
                other = first_free_in_run(&r, m.free, <vertex>v) if degree(&r, v) <= RUN_DEGREE else NONE
                misses = misses + 1 if other == NONE else 0
                if misses == RUN_TRIALS:
                    break
                if other != NONE and other != v:
                    m.free[v >> 6] &= ~bit(v)
                    m.free[other >> 6] &= ~bit(other)
                    claim_bit(m.lower, min(v, other), False)
                    m.partner[min(v, other)] = max(v, other)


cdef int match_runs(const Arcs* arcs, uint64_t key, uint64_t* free, uint64_t* lower, vertex* partner) except -1 nogil:
    """A matched edge's smaller end gets its `partner` and its bit in `lower`. The rest, if they have arcs, are free."""
    cdef Runs runs = Runs(arcs=arcs, key=key, free=free, lower=lower, partner=partner)
    return parallel_for(ceil_div(arcs.n, RUN_ROWS), RUN_GRAIN, match_each_run, &runs)
