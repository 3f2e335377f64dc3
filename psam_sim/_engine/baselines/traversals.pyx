"""Breadth-first search on the two sparse edge maps that edgeMapChunked replaces.

Both reserve a word for every arc of the frontier. Ligra's edgeMapSparse writes each one, with NONE
for a failed update, and then filters them. GBBS's edgeMapBlocked writes only the successes, at the
start of each block of arcs, and then gathers those.
"""
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from ..adjacency cimport Graph, Reader, Scratch, Span, advance, block_arcs, degree, graph_of, reader, row_part
from ..memory cimport allocate, as_array, release
from ..native cimport NONE, cas32, ceil_div, load32, vertex
from ..parallel cimport GRAIN, parallel_for, report
from ..sequence cimport filled, pack, scan

cdef enum:
    BLOCK_GRAIN = 128   # A block has only block_arcs() arcs, so it takes many to pay for handing out a piece.

cdef struct Search:
    const Graph* g
    vertex* parent
    uint32_t* depth
    uint32_t level
    bint blocked
    vertex* frontier
    int64_t size, arcs
    int64_t* starts     # of each frontier vertex's arcs
    vertex* slots       # one for each of those arcs
    int64_t* found      # by block


cdef void take_degrees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Search* s = <Search*>state
    cdef Reader r = reader(&s.g.out, NULL, False)
    cdef int64_t i
    for i in range(lo, hi):
        s.starts[i] = degree(&r, s.frontier[i])


cdef int64_t owner_of(const Search* s, int64_t arc) noexcept nogil:
    cdef int64_t middle, lo = 0, hi = s.size
    while hi - lo > 1:
        middle = (lo + hi) // 2
        if s.starts[middle] <= arc:
            lo = middle
        else:
            hi = middle
    return lo


cdef void visit_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Search* s = <Search*>state
    cdef Scratch scratch
    cdef Reader r = reader(&s.g.out, &scratch, False)
    cdef int64_t block, i, j, first, last, at
    cdef vertex u, v
    cdef Span span
    for block in range(lo, hi):
        at = first = block * block_arcs()
        i = owner_of(s, first)
        last = first + block_arcs()
        while i < s.size and s.starts[i] < last:
            u = s.frontier[i]
            span = row_part(&r, u, max(first - s.starts[i], 0), min(last - s.starts[i], degree(&r, u)))
            while advance(&r, &span):
                for j in range(span.count):
                    v = span.targets[j]
                    if load32(s.parent + v) == NONE and cas32(s.parent + v, NONE, u):
                        s.depth[v] = s.level
                        s.slots[at] = v
                        at += 1
                    elif not s.blocked:
                        s.slots[at] = NONE
                        at += 1
            i += 1
        if s.blocked:
            s.found[block] = at - first


cdef bint is_vertex(void* state, vertex v) noexcept nogil:
    return v != NONE


cdef void gather_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Search* s = <Search*>state
    cdef int64_t block
    for block in range(lo, hi):
        memcpy(s.frontier + s.found[block], s.slots + block * block_arcs(),
               (s.found[block + 1] - s.found[block]) * sizeof(vertex))


cdef int next_frontier(Search* s) except -1 nogil:
    s.starts = <int64_t*>allocate(s.size, sizeof(int64_t), "frontier offsets")
    parallel_for(s.size, GRAIN, take_degrees, s)
    s.arcs = scan(s.starts, s.size)
    cdef int64_t blocks = ceil_div(s.arcs, block_arcs())
    s.slots = <vertex*>allocate(s.arcs, sizeof(vertex), "a slot for each arc of the frontier")
    s.found = <int64_t*>allocate(blocks + 1, sizeof(int64_t), "block sizes") if s.blocked else NULL
    parallel_for(blocks, BLOCK_GRAIN, visit_blocks, s)
    if s.blocked:
        s.size = scan(s.found, blocks)
        s.found[blocks] = s.size
        parallel_for(blocks, BLOCK_GRAIN, gather_blocks, s)
    else:
        s.size = pack(s.slots, s.arcs, is_vertex, NULL, s.frontier)
    release(s.starts)
    release(s.slots)
    release(s.found)
    return 0


def bfs(graph, vertex source, bint blocked):
    cdef Search s
    cdef int64_t reached = 0
    s.g = graph_of(graph)
    s.blocked = blocked
    s.level = 0
    s.size = 1
    with nogil:
        s.parent = filled(s.g.n, NONE, "parents")
        s.depth = filled(s.g.n, NONE, "depths")
        s.frontier = <vertex*>allocate(s.g.n, sizeof(vertex), "the frontier")
        s.frontier[0] = source
        s.parent[source] = source
        s.depth[source] = 0
        while s.size:
            reached += s.size
            s.level += 1
            report(reached, s.g.n)
            next_frontier(&s)
    return as_array(s.parent, s.g.n, "uint32"), as_array(s.depth, s.g.n, "uint32"), reached
