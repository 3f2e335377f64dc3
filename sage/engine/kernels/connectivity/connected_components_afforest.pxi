"""Connectivity by union-find with sampling (Afforest: Sutton, Ben-Nun and Barak, IPDPS 2018).

Two arcs of each vertex form most of a giant component, whose other arcs then need not be read.
The later steps first list the vertices that they have work for, so that the others cost no mispredicted branch.
It takes O(m log n) work at worst, and near O(n) where there is a giant.

The sets are those of union_find.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport (
    Arcs, Graph, Reader, Scratch, Span, Walk, advance, count_row, degree, for_heads, for_some_rows, is_hub, is_plain,
    nearby, next_batch, plain_reader, prefetch_row, reader, row_head, start_walk,
)
from ...memory cimport allocate, release
from ...native cimport NONE, NO_EDGE, edge, fetch_add, load32, mix, pair, prefetch, unlikely, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for
from ...sequence cimport reduce_sum

cdef enum:
    # One sampled arc gives a vertex its parent and the other waits in its label, so they need no more room.
    SAMPLED_ARCS = 2
    # A step of sampling is short, so it prefetches further ahead than `soon`.
    SAMPLES_AHEAD = 24
    # A giant all but surely wins among so many. A wrong winner costs only time, and the count is quadratic.
    GIANT_VOTERS = 64
    # The rows that a piece lists on its stack, so that it needs no branch to pass by the others.
    LISTED_ROWS = 4 * ROW_GRAIN

cdef struct Afforest:
    const Graph* g
    vertex* parent
    vertex* label       # holds the head of each vertex's other sampled arc at first
    uint64_t* links
    vertex giant
    const Arcs* rest    # the direction that link_rest reads
    int64_t sampled     # a row of it with no more arcs than this has been linked already
    int64_t joined      # sets, by link_rest


cdef inline bint link_ends(const Afforest* f, vertex u, vertex v) noexcept nogil:
    cdef vertex joined = unite(f.parent, u, v)
    if joined != NONE and f.links != NULL:
        f.links[joined] = edge(u, v)
    return joined != NONE


cdef inline void sample_rows(const Afforest* f, const Reader* r, int64_t lo, int64_t hi, bint whole) noexcept nogil:
    """A row's first target is its smallest, so taking it as the parent needs no find.

    Where ids have locality, the second target is mostly joined to the first already, so the other arc is the
    last, if the row may be read `whole`. Elsewhere it is the second, whose low id keeps the finds in the cache.
    """
    cdef int64_t v
    cdef vertex up, other
    cdef Span s
    for v in range(lo, hi):
        if v + SAMPLES_AHEAD < hi:
            prefetch_row(r, v + SAMPLES_AHEAD)
        up = other = <vertex>v
        s = row_head(r, v, degree(r, v) if whole else min(degree(r, v), <int64_t>SAMPLED_ARCS))
        if advance(r, &s):
            up = min(s.targets[0], <vertex>v)
            other = s.targets[min(s.count - 1, 1 + s.count * nearby(<vertex>v, s.targets[0]))]
        f.parent[v] = up
        f.parent[v] = f.parent[up if up >= lo else v]  # a parent in this piece has its own already
        f.label[v] = other
        if f.links != NULL:
            f.links[v] = pair(up, <vertex>v) | (NO_EDGE * (up == v))


cdef void sample_arcs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Afforest f = (<Afforest*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&f.g.out, &scratch, False)
    if is_plain(&f.g.out):
        r = plain_reader(&f.g.out)
        sample_rows(&f, &r, lo, hi, True)
    else:
        sample_rows(&f, &r, lo, hi, False)


cdef void link_other(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Link each vertex's second sampled arc. Where ids have locality, most have ends with one parent already."""
    cdef Afforest f = (<Afforest*>state)[0]
    cdef vertex[LISTED_ROWS] rows
    cdef int64_t i, v, count = 0
    for v in range(lo, hi):
        if v + SAMPLES_AHEAD < hi:
            prefetch(f.parent + f.label[v + SAMPLES_AHEAD])
        rows[count] = <vertex>v
        count += load32(f.parent + v) != load32(f.parent + f.label[v])
    for i in range(count):
        link_ends(&f, rows[i], f.label[rows[i]])


cdef int64_t label_by_roots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Returns the number of roots."""
    cdef Afforest f = (<Afforest*>state)[0]
    cdef int64_t v, roots = 0
    for v in range(lo, hi):
        f.label[v] = find_root(f.parent, <vertex>v)
        roots += f.label[v] == v
    return roots


cdef vertex likely_giant(const vertex* label, int64_t n) noexcept nogil:
    cdef vertex[GIANT_VOTERS] roots
    cdef int i, j, votes
    cdef int most = 0, winner = 0
    for i in range(GIANT_VOTERS):
        roots[i] = label[mix(i) % n]
        votes = 0
        for j in range(i):
            votes += roots[j] == roots[i]
        if votes > most:
            most = votes
            winner = i
    return roots[winner]


cdef inline bint link_if_apart(const Afforest* f, vertex u, vertex v) noexcept nogil:
    """Sampling has given the ends of nearly every arc the same label."""
    return unlikely(f.label[u] != f.label[v]) and link_ends(f, u, v)


cdef inline int64_t link_span(void* state, vertex u, Span s) noexcept nogil:
    cdef int64_t j, joined = 0
    for j in range(s.count):
        joined += link_if_apart(<Afforest*>state, u, s.targets[j])
    return joined


cdef bint has_rest(void* state, vertex v) noexcept nogil:
    cdef Afforest* f = <Afforest*>state
    cdef Reader r = reader(f.rest, NULL, False)
    return f.label[v] != f.giant and degree(&r, v) > f.sampled


cdef inline int64_t list_outsiders(const Afforest* f, int64_t lo, int64_t hi, vertex* rows) noexcept nogil:
    """List the vertices that are not in the giant. Often there are none, which a vectorised loop finds sooner."""
    cdef int64_t v, count = 0
    cdef vertex differences = 0
    for v in range(lo, hi):
        differences |= f.label[v] ^ f.giant
    if differences:
        for v in range(lo, hi):
            rows[count] = <vertex>v
            count += f.label[v] != f.giant
    return count


cdef inline int64_t link_listed(const Afforest* f, const vertex* rows, int64_t count) noexcept nogil:
    cdef Walk walk
    cdef int64_t k, joined = 0
    start_walk(&walk, f.rest, rows, 0, count, False)
    count = next_batch(&walk)
    while count:
        for k in range(count):
            prefetch(f.label + walk.heads[k])
        for k in range(count):
            joined += link_if_apart(f, walk.tails[k], walk.heads[k])
        count = next_batch(&walk)
    return joined


cdef void link_rest(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Link the arcs that sampling left. An arc between the giant and another vertex is read at the other vertex."""
    cdef Afforest f = (<Afforest*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(f.rest, &scratch, False)
    cdef vertex[LISTED_ROWS] rows
    cdef int64_t i, v, count = 0, joined = 0
    for i in range(list_outsiders(&f, lo, hi, rows)):
        v = rows[i]
        if is_hub(&r, v):
            joined += count_row(&r, <vertex>v, link_span, state)
        else:
            rows[count] = <vertex>v
            count += degree(&r, v) > f.sampled
    if count:
        joined += link_listed(&f, rows, count)
    if joined:
        fetch_add(&(<Afforest*>state).joined, joined)


cdef int link_direction(Afforest* f, const Arcs* arcs, int64_t sampled) except -1 nogil:
    f.rest = arcs
    f.sampled = sampled
    return for_some_rows(arcs, has_rest, LISTED_ROWS, link_rest, f)


cdef void follow_labels(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Afforest f = (<Afforest*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        if load32(f.parent + f.label[v]) != f.label[v]:
            f.label[v] = find_root(f.parent, f.label[v])


cdef int64_t afforest(const Graph* g, vertex** label, uint64_t* links) except -1 nogil:
    cdef Afforest f
    f.g = g
    f.parent = <vertex*>allocate(g.n, sizeof(vertex), "union-find parents")
    f.label = <vertex*>allocate(g.n, sizeof(vertex), "labels")
    f.links = links
    f.joined = 0
    for_heads(&g.out, NULL, SAMPLED_ARCS, GRAIN, sample_arcs, &f)
    parallel_for(g.n, LISTED_ROWS, link_other, &f)
    cdef int64_t sets = reduce_sum(g.n, GRAIN, label_by_roots, &f)
    f.giant = likely_giant(f.label, g.n) if g.n else 0
    link_direction(&f, &g.out, 1)
    if g.directed:
        link_direction(&f, &g.into, 0)
    if f.joined:
        parallel_for(g.n, GRAIN, follow_labels, &f)
    release(f.parent)
    label[0] = f.label
    return sets - f.joined
