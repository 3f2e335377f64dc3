"""One parallel pass over arrays that claim to be a graph."""
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from ...engine.adjacency cimport Arcs, Graph, Reader, Scratch, Span, advance, graph_of, reader, row
from ...engine.native cimport fetch_add, lower64, mix
from ...engine.parallel cimport GRAIN, ROW_GRAIN, parallel_for

cdef enum:
    OFFSETS_GRAIN = 4 * GRAIN   # Each step only compares two adjacent offsets, so pieces are long.

cdef struct Survey:
    const Arcs* arcs
    uint64_t bad_offset, bad_target, untidy     # the first row with each fault
    int64_t[4] sums


cdef void survey_offsets(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Survey* s = <Survey*>state
    cdef int64_t v
    for v in range(lo, hi):
        if s.arcs.offsets[v] > s.arcs.offsets[v + 1]:
            lower64(&s.bad_offset, v)


cdef void survey_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Survey* survey = <Survey*>state
    cdef Scratch scratch
    cdef Reader r = reader(survey.arcs, &scratch, survey.arcs.weights != NULL)
    cdef uint64_t[4] sums = [0, 0, 0, 0]
    cdef uint64_t forward, backward, weight
    cdef int64_t u, v, j, previous, highest
    cdef bint untidy
    cdef Span s
    for u in range(lo, hi):
        s = row(&r, u)
        previous = -1
        highest = 0
        untidy = False
        while advance(&r, &s):
            for j in range(s.count):
                v = s.targets[j]
                untidy |= (v <= previous) | (v == u)
                previous = v
                highest = max(v, highest)
                forward = mix(<uint64_t>u << 32 | v)
                backward = mix(<uint64_t>v << 32 | u)
                sums[0] += forward
                sums[1] += backward
                if r.weighted:
                    scratch.weights[j] += 0.0  # This turns -0.0 into 0.0, so that they hash alike.
                    weight = (<const uint64_t*>s.weights)[j]
                    sums[2] += mix(forward ^ weight)
                    sums[3] += mix(backward ^ weight)
        if highest >= survey.arcs.n:
            lower64(&survey.bad_target, u)
        if untidy:
            lower64(&survey.untidy, u)
    for j in range(4):
        fetch_add(&survey.sums[j], <int64_t>sums[j])


def first_bad_offset(graph):
    """The first row that ends before it starts, or None."""
    cdef const Graph* g = graph_of(graph)
    cdef Survey s
    s.arcs = &g.out
    s.bad_offset = INT64_MAX
    with nogil:
        parallel_for(g.n, OFFSETS_GRAIN, survey_offsets, &s)
    return s.bad_offset if s.bad_offset < <uint64_t>g.n else None


def survey(graph):
    """With sound offsets: the first row with a target out of range, the first that does not rise
    strictly or has a loop, and order-free hashes of the arcs, of their reverses, and of both with
    their weights."""
    cdef const Graph* g = graph_of(graph)
    cdef Survey s
    s.arcs = &g.out
    s.bad_target = s.untidy = INT64_MAX
    s.sums[:] = [0, 0, 0, 0]
    with nogil:
        parallel_for(g.n, ROW_GRAIN, survey_rows, &s)
    bad_target = s.bad_target if s.bad_target < <uint64_t>g.n else None
    untidy = s.untidy if s.untidy < <uint64_t>g.n else None
    return bad_target, untidy, s.sums[0], s.sums[1], s.sums[2], s.sums[3]
