"""Looks for the faults of a breadth-first tree, in one pass over the vertices and one over the in-arcs.

A vertex's in-arcs show both that its parent has an arc to it and that no arc would bring it nearer.
The depths are what is read at random, so they are copied to bytes if they fit.
Of each kind of fault the first is kept, so the report does not depend on the threads.
"""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, graph_of, reader, row, scan_grain
from ..engine.memory cimport address_of, allocate
from ..engine.native cimport NO_EDGE, NONE, fetch_add, lower32, lower64, prefetch, soon, vertex
from ..engine.parallel cimport GRAIN, parallel_for

cdef enum:
    UNREACHED_BYTE = 255

cdef struct TreeFaults:     # each is the first row that has the fault, or NONE
    vertex stray_parent, too_deep, not_below_parent, no_parent_arc
    uint64_t long_arc       # the tail in the high half and the head in the low; or NO_EDGE

cdef struct Tree:
    const Graph* g
    const vertex* parent
    const uint32_t* depth
    const uint8_t* is_source
    int64_t limit           # the depth at which the search stopped
    uint8_t* depth_byte
    int64_t reached, past_a_byte
    TreeFaults* faults


cdef void check_tree_vertices(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Tree t = (<Tree*>state)[0]
    cdef int64_t v, parent, depth, n = t.g.n, reached = 0, past_a_byte = 0
    for v in range(lo, hi):
        prefetch(t.depth + min(<int64_t>t.parent[soon(v, hi)], n - 1))
        parent, depth = t.parent[v], t.depth[v]
        t.depth_byte[v] = min(depth, <int64_t>UNREACHED_BYTE)
        if depth == NONE:
            if parent != NONE:
                lower32(&t.faults.stray_parent, v)
            continue
        reached += 1
        past_a_byte += depth >= UNREACHED_BYTE
        if depth > t.limit:
            lower32(&t.faults.too_deep, v)
        if parent >= n:
            lower32(&t.faults.stray_parent, v)
        elif not t.is_source[v] and t.depth[parent] != depth - 1:
            lower32(&t.faults.not_below_parent, v)
    fetch_add(&(<Tree*>state).reached, reached)
    fetch_add(&(<Tree*>state).past_a_byte, past_a_byte)


cdef inline bint skips_a_level(const Tree* t, int64_t tail_depth, int64_t head_depth) noexcept nogil:
    return tail_depth < t.limit and head_depth > tail_depth + 1


cdef void name_long_arcs(const Tree* t, vertex v, const vertex* tails, int64_t count) noexcept nogil:
    cdef int64_t j
    cdef vertex u
    for j in range(count):
        u = tails[j]
        if skips_a_level(t, t.depth[u], t.depth[v]):
            lower64(&t.faults.long_arc, <uint64_t>u << 32 | v)
        if not t.g.directed and skips_a_level(t, t.depth[v], t.depth[u]):
            lower64(&t.faults.long_arc, <uint64_t>v << 32 | u)


cdef inline void check_levels(const Tree* t, vertex v, const vertex* tails, int64_t count,
                              bint in_bytes) noexcept nogil:
    """Check that none of these arcs skips a level.

    Only their least and greatest depths matter, so the loop has no branch and its random reads overlap.
    """
    cdef uint32_t depth, least = NONE, most = 0
    cdef int64_t j
    for j in range(count):
        depth = t.depth_byte[tails[j]] if in_bytes else t.depth[tails[j]]
        least = min(least, depth)
        most = max(most, depth)
    if in_bytes:
        least = NONE if least == UNREACHED_BYTE else least
        most = NONE if most == UNREACHED_BYTE else most
    if skips_a_level(t, least, t.depth[v]) or (not t.g.directed and skips_a_level(t, t.depth[v], most)):
        name_long_arcs(t, v, tails, count)


cdef inline uint32_t times_among(Span s, vertex u) noexcept nogil:
    cdef uint32_t count = 0
    cdef int64_t j
    for j in range(s.count):
        count += s.targets[j] == u
    return count


cdef void check_tree_arcs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Tree t = (<Tree*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&t.g.into, &scratch, False)
    cdef int64_t v, count, parent_arcs
    cdef Span s
    for v in range(lo, hi):
        parent_arcs = 0
        s = row(&r, v)
        while advance(&r, &s):
            parent_arcs += times_among(s, t.parent[v])
            count = s.count if t.g.directed or s.count <= FEW_TARGETS else targets_below(s, v)
            if t.past_a_byte:
                check_levels(&t, v, s.targets, count, False)
            else:
                check_levels(&t, v, s.targets, count, True)
        if (parent_arcs == 0) & (t.depth[v] != NONE) & (t.is_source[v] == 0):
            lower32(&t.faults.no_parent_arc, v)


def tree_faults(graph, parent, depth, is_source, int64_t limit):
    """The number of vertices reached, and the faults. The arrays have an entry for each row, of any value."""
    cdef TreeFaults faults = TreeFaults(NONE, NONE, NONE, NONE, NO_EDGE)
    cdef Tree t = Tree(g=graph_of(graph), parent=<const vertex*>address_of(parent),
                       depth=<const uint32_t*>address_of(depth), is_source=<const uint8_t*>address_of(is_source),
                       limit=limit, depth_byte=NULL, reached=0, past_a_byte=0, faults=&faults)
    with nogil:
        t.depth_byte = <uint8_t*>allocate(t.g.n, 1, "depths")
        parallel_for(t.g.n, GRAIN, check_tree_vertices, &t)
        parallel_for(t.g.n, scan_grain(&t.g.into), check_tree_arcs, &t)
    return t.reached, {
        "stray_parent": [faults.stray_parent],
        "too_deep": [faults.too_deep],
        "not_below_parent": [faults.not_below_parent],
        "no_parent_arc": [faults.no_parent_arc],
        "long_arc": [faults.long_arc >> 32, <vertex>faults.long_arc],
    }
