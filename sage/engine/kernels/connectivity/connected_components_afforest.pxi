"""Connectivity by union-find with sampling (Afforest: Sutton, Ben-Nun and Barak, IPDPS 2018).

Two arcs of each vertex form most of a giant component, whose other arcs then need not be read.
It takes O(m log n) work at worst, and near O(n) where there is a giant.

The sets are those of union_find.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, advance, count_row, degree, prefetch_row, reader, row_head
from ...memory cimport allocate, release
from ...native cimport NONE, NO_EDGE, edge, mix, prefetch, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for
from ...sequence cimport reduce_sum

cdef enum:
    # One sampled arc gives a vertex its parent and the other waits in its label, so they need no more room.
    SAMPLED_ARCS = 2
    # A step of sampling is short, so it prefetches further ahead than `soon`.
    SAMPLES_AHEAD = 24
    # A giant all but surely wins among so many. A wrong winner costs only time, and the count is quadratic.
    GIANT_VOTERS = 64
    # Most vertices are in the giant, whose rows link_rest skips, so its pieces can be longer.
    LINK_REST_GRAIN = 8 * ROW_GRAIN

cdef struct Afforest:
    const Graph* g
    vertex* parent
    vertex* label       # holds each vertex's second neighbour at first
    uint64_t* links
    vertex giant
    bint changed


cdef inline bint link_ends(const Afforest* f, vertex u, vertex v) noexcept nogil:
    cdef vertex joined = unite(f.parent, u, v)
    if f.links != NULL and joined != NONE:
        f.links[joined] = edge(u, v)
    return joined != NONE


cdef void sample_arcs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A row's first target is its smallest, so taking it as the parent needs no find."""
    cdef Afforest f = (<Afforest*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&f.g.out, &scratch, False)
    cdef Span s
    cdef int64_t v
    cdef vertex first
    for v in range(lo, hi):
        if v + SAMPLES_AHEAD < hi:
            prefetch_row(&r, v + SAMPLES_AHEAD)
        s = row_head(&r, v, min(degree(&r, v), <int64_t>SAMPLED_ARCS))
        if advance(&r, &s):
            first = s.targets[0]
            f.parent[v] = min(first, <vertex>v)
            # If the first arc gave the parent, the second is linked next; otherwise the first still is.
            f.label[v] = s.targets[s.count > 1 and first < v]
        else:
            f.parent[v] = f.label[v] = <vertex>v
        if f.links != NULL:
            f.links[v] = edge(f.parent[v], <vertex>v) if f.parent[v] != v else NO_EDGE


cdef void link_second(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Afforest f = (<Afforest*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        if v + SAMPLES_AHEAD < hi:
            prefetch(f.parent + f.label[v + SAMPLES_AHEAD])
        link_ends(&f, <vertex>v, f.label[v])


cdef inline int64_t link_span(void* state, vertex u, Span s) noexcept nogil:
    cdef int64_t j, joined = 0
    for j in range(s.count):
        joined += link_ends(<Afforest*>state, u, s.targets[j])
    return joined


cdef vertex likely_giant(vertex* parent, int64_t n) noexcept nogil:
    cdef vertex[GIANT_VOTERS] roots
    cdef int i, j, votes
    cdef int most = 0, winner = 0
    for i in range(GIANT_VOTERS):
        roots[i] = find_root(parent, <vertex>(mix(i) % n))
        votes = 0
        for j in range(i):
            votes += roots[j] == roots[i]
        if votes > most:
            most = votes
            winner = i
    return roots[winner]


cdef int64_t link_rest(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """An arc between the giant and another vertex is seen from the other's end.

    Also labels the vertices and counts the roots, which is the answer if nothing more is joined.
    """
    cdef Afforest f = (<Afforest*>state)[0]
    cdef Scratch scratch
    cdef Reader out = reader(&f.g.out, &scratch, False)
    cdef Reader into = reader(&f.g.into, &scratch, False)
    cdef int64_t v, roots = 0, joined = 0
    for v in range(lo, hi):
        f.label[v] = find_root(f.parent, <vertex>v)
        roots += f.label[v] == v
        if f.label[v] != f.giant:
            joined += count_row(&out, <vertex>v, link_span, state)
            if f.g.directed:
                joined += count_row(&into, <vertex>v, link_span, state)
            f.giant = find_root(f.parent, f.giant)
    if joined and not (<Afforest*>state).changed:
        (<Afforest*>state).changed = True
    return roots


cdef int64_t label_by_roots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Afforest f = (<Afforest*>state)[0]
    cdef int64_t v, roots = 0
    for v in range(lo, hi):
        f.label[v] = find_root(f.parent, <vertex>v)
        roots += f.label[v] == v
    return roots


cdef int64_t afforest(const Graph* g, vertex** label, uint64_t* links) except -1 nogil:
    cdef Afforest f
    f.g = g
    f.parent = <vertex*>allocate(g.n, sizeof(vertex), "union-find parents")
    f.label = <vertex*>allocate(g.n, sizeof(vertex), "labels")
    f.links = links
    f.giant = 0
    f.changed = False
    parallel_for(g.n, GRAIN, sample_arcs, &f)
    parallel_for(g.n, GRAIN, link_second, &f)
    f.giant = likely_giant(f.parent, g.n) if g.n else 0
    cdef int64_t count = reduce_sum(g.n, LINK_REST_GRAIN, link_rest, &f)
    if f.changed:
        count = reduce_sum(g.n, GRAIN, label_by_roots, &f)
    release(f.parent)
    label[0] = f.label
    return count
