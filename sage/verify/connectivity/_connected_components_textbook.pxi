"""Components by union-find, in one parallel pass over the arcs.

A root is only ever hung below a smaller row, so there is no cycle, and each class is named by its smallest.
Most arcs lie within one giant class. A bitmap marks the rows that are known to be joined to an anchor,
which is probably in that class, so those arcs cost a bit each and no search.
"""
from libc.stdint cimport int64_t, uint64_t

from ..engine.adjacency cimport (
    Graph, Reader, Scratch, Span, advance, degree, graph_of, nearby, reader, row, scan_grain,
)
from ..engine.memory cimport allocate, as_array
from ..engine.native cimport bit, cas32, fetch_or, load32, load64, prefetch, store32, vertex
from ..engine.parallel cimport GRAIN, parallel_for
from ..engine.sequence cimport all_rows, new_bitmap

cdef enum:
    ANCHOR_ROWS = 4096  # The anchor has the most arcs of this many first rows, so that the scan meets it soon.

cdef struct Classes:
    const Graph* g
    vertex* up
    uint64_t* anchored
    vertex anchor
    vertex* label


cdef inline vertex class_of(vertex* up, vertex v) noexcept nogil:
    """Halves the path on the way. Whatever other threads do meanwhile, an ancestor stays an ancestor."""
    cdef vertex above = load32(up + v)
    cdef vertex next_above = load32(up + above)
    while above != next_above:
        store32(up + v, next_above)
        v = next_above
        above = load32(up + v)
        next_above = load32(up + above)
    return above


cdef inline vertex join_classes(vertex* up, vertex u, vertex v) noexcept nogil:
    """Returns a row of the joint class that was its root a moment ago."""
    while True:
        u, v = class_of(up, u), class_of(up, v)
        if u == v or cas32(up + max(u, v), max(u, v), min(u, v)):
            return min(u, v)


cdef inline uint64_t is_anchored(const Classes* c, vertex v) noexcept nogil:
    return load64(c.anchored + (v >> 6)) >> (v & 63) & 1


cdef inline void mark_if_anchored(const Classes* c, vertex v, vertex root) noexcept nogil:
    if root == class_of(c.up, c.anchor) and not is_anchored(c, v):
        fetch_or(c.anchored + (v >> 6), bit(v))


cdef inline void join_targets(const Classes* c, vertex v, const vertex* targets, int64_t count) noexcept nogil:
    cdef int64_t j, known = 0
    cdef vertex root = v
    for j in range(count):
        known += is_anchored(c, targets[j])
    if known < count:
        for j in range(count):
            prefetch(c.up + (v if is_anchored(c, targets[j]) else targets[j]))
        known = 0   # Another thread may have marked more since.
        for j in range(count):
            if is_anchored(c, targets[j]):
                known += 1
            else:
                root = join_classes(c.up, root, targets[j])
                mark_if_anchored(c, targets[j], root)
    if known:
        root = join_classes(c.up, root, c.anchor)
    mark_if_anchored(c, v, root)


cdef inline void join_few_targets(const Classes* c, vertex v, Span s) noexcept nogil:
    """Where ids have locality, the searches stay in the cache, and are quicker than keeping the bitmap."""
    cdef vertex root = v
    cdef int64_t j
    for j in range(s.count):
        if s.targets[j] > v and not c.g.directed:
            break
        if load32(c.up + s.targets[j]) != root:
            root = join_classes(c.up, root, s.targets[j])


cdef void join_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Classes c = (<Classes*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef int64_t v, count
    cdef Span s
    for v in range(lo, hi):
        s = row(&r, v)
        while advance(&r, &s):
            if s.count <= FEW_TARGETS and nearby(v, s.targets[0]):
                join_few_targets(&c, v, s)
                continue
            count = s.count if c.g.directed else targets_below(s, v)
            join_targets(&c, v, s.targets, count)
            if count < s.count:
                break


cdef void name_classes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Classes c = (<Classes*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        c.label[v] = class_of(c.up, v)


cdef vertex choose_anchor(const Graph* g) noexcept nogil:
    cdef Reader r = reader(&g.out, NULL, False)
    cdef int64_t v, best = 0
    for v in range(min(g.n, <int64_t>ANCHOR_ROWS)):
        if degree(&r, v) > degree(&r, best):
            best = v
    return best


def components(graph):
    """The smallest row of each vertex's component, whichever way the arcs point."""
    cdef Classes c = Classes(g=graph_of(graph), up=NULL, anchored=NULL, anchor=0, label=NULL)
    with nogil:
        c.up = all_rows(c.g.n, "classes")
        c.anchored = new_bitmap(c.g.n, "the anchor's class")
        c.anchor = choose_anchor(c.g)
        parallel_for(c.g.n, scan_grain(&c.g.out), join_rows, &c)
        c.label = <vertex*>allocate(c.g.n, sizeof(vertex), "labels")
        parallel_for(c.g.n, GRAIN, name_classes, &c)
    return as_array(c.label, c.g.n, "uint32")
