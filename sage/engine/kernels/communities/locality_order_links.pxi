"""A sample of the edges between clusters that fits in O(n) words: one scan, and two edges for each vertex.

An edge's chance falls with the degree of its far end, since a link to a hub says little about where
a vertex belongs. The draw is a hash of the edge, so it depends on no thread or layout.
"""
from libc.stdint cimport UINT64_MAX, int64_t, uint32_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, advance, degree, prefetch_targets, reader, row, scan_grain
from ...native cimport NONE, NO_EDGE, edge, mix, pair, vertex
from ...parallel cimport GRAIN, parallel_for

cdef enum:
    # With one link a vertex the sample would be a forest. A third would take 16 n bytes, and gain less than another
    # scan does.
    LINKS_EACH = 2

cdef struct Member:     # what a scan reads at the far end of an arc, in one cache line
    vertex cluster
    uint32_t degree

cdef struct Sampling:
    const Graph* g
    const vertex* parent
    Member* members
    uint64_t* links     # LINKS_EACH for each vertex: an edge between two clusters, or NO_EDGE
    uint64_t salt

cdef struct Draw:       # The lowest ticket wins.
    uint64_t ticket
    vertex cluster


cdef inline int64_t arcs_either_way(const Graph* g, const Reader* out, const Reader* into, int64_t v) noexcept nogil:
    return degree(out, v) + (degree(into, v) if g.directed else 0)


cdef void describe_members(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sampling p = (<Sampling*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef Reader into = reader(&p.g.into, NULL, False)
    cdef int64_t v
    cdef vertex root
    for v in range(lo, hi):
        root = <vertex>v
        while p.parent[root] != root:
            root = p.parent[root]
        p.members[v] = Member(root, <uint32_t>min(arcs_either_way(p.g, &out, &into, v), <int64_t>NONE))


cdef inline void draw_in_row(const Sampling* p, const Reader* r, vertex v, Draw* best) noexcept nogil:
    """`best` stays sorted. An edge that is met again, as an in-arc, is not drawn twice."""
    cdef Span s = row(r, v)
    cdef vertex own = p.members[v].cluster
    cdef Member far
    cdef Draw draw
    cdef int64_t j, place
    while advance(r, &s):
        prefetch_targets(s, p.members, sizeof(Member))
        for j in range(s.count):
            far = p.members[s.targets[j]]
            draw = Draw((mix(pair(v, s.targets[j]) + p.salt) >> 32) * far.degree, far.cluster)
            if far.cluster == own or draw.ticket >= best[LINKS_EACH - 1].ticket:
                continue
            for place in range(LINKS_EACH):
                if draw.ticket == best[place].ticket:
                    break
                if draw.ticket < best[place].ticket:
                    draw, best[place] = best[place], draw


cdef void draw_links(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sampling p = (<Sampling*>state)[0]
    cdef Scratch scratch
    cdef Reader out = reader(&p.g.out, &scratch, False)
    cdef Reader into = reader(&p.g.into, &scratch, False)
    cdef Draw[LINKS_EACH] best
    cdef uint64_t* links
    cdef int64_t v, i
    for v in range(lo, hi):
        for i in range(LINKS_EACH):
            best[i] = Draw(UINT64_MAX, NONE)
        draw_in_row(&p, &out, <vertex>v, best)
        if p.g.directed:
            draw_in_row(&p, &into, <vertex>v, best)
        links = p.links + LINKS_EACH * v
        for i in range(LINKS_EACH):
            links[i] = NO_EDGE if best[i].cluster == NONE else edge(p.members[v].cluster, best[i].cluster)


cdef int sample_links(Sampling p) except -1 nogil:
    parallel_for(p.g.n, GRAIN, describe_members, &p)
    return parallel_for(p.g.n, scan_grain(&p.g.out), draw_links, &p)
