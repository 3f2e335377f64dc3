"""Finds the strong component of a well-connected vertex: what it reaches, and what of that reaches it."""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, degree, reader
from ...frontier cimport add, clear
from ...native cimport ceil_div, claim_bit, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for
from ...sequence cimport reduce_max
from ..levels cimport Levels, new_levels, release_levels, search_levels

cdef enum:
    # A pivot's degree is packed above its row in an int64, so it is capped to stay clear of the sign bit.
    PIVOT_DEGREE_CAP = 1 << 30

cdef struct Giant:
    const Graph* g
    vertex* label
    uint64_t* done
    vertex pivot
    Levels levels


cdef int64_t find_pivot(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Return the greatest packed degree and row in words lo..hi-1. A vertex without arcs both ways is done."""
    cdef Giant* p = <Giant*>state
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef Reader into = reader(&p.g.into, NULL, False)
    cdef int64_t w, v, arcs, best = 0
    cdef uint64_t word
    for w in range(lo, hi):
        word = 0
        for v in range(w * 64, min(w * 64 + 64, p.g.n)):
            arcs = min(degree(&out, v), degree(&into, v), <int64_t>PIVOT_DEGREE_CAP)
            p.label[v] = <vertex>v
            word |= <uint64_t>(arcs == 0) << (v & 63)
            best = max(best, arcs << 32 | v)
        p.done[w] = p.levels.visited[w] = word
    return best


cdef void keep_reached(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Giant* p = <Giant*>state
    cdef int64_t w
    for w in range(lo, hi):
        p.levels.visited[w] = ~p.levels.visited[w] | p.done[w]


cdef void label_giant(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Giant* p = <Giant*>state
    cdef int64_t i
    for i in range(lo, hi):
        p.label[p.levels.order[i]] = p.pivot
        claim_bit(p.done, p.levels.order[i], True)


cdef int take_giant(const Graph* g, vertex* label, uint64_t* done) except -1 nogil:
    """Its vertices, and those that lack arcs in or out, get labels and are `done`. The rest label themselves."""
    cdef Giant p
    p.g = g
    p.label = label
    p.done = done
    cdef Levels* s = &p.levels
    cdef int64_t words = ceil_div(g.n, 64)
    new_levels(s, &g.out, &g.into, False)
    p.pivot = <vertex>reduce_max(words, ROW_GRAIN, find_pivot, &p)
    add(&s.t.frontier, p.pivot)
    search_levels(s)
    parallel_for(words, GRAIN, keep_reached, &p)
    s.t.forward, s.t.backward = &g.into, &g.out
    clear(&s.t.frontier)
    add(&s.t.frontier, p.pivot)
    search_levels(s)
    parallel_for(s.ends[s.count - 1], GRAIN, label_giant, &p)
    release_levels(s)
    return 0
