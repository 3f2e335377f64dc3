"""Strongly connected components, in the steps of Slota, Rajamanickam and Madduri (IPDPS 2014).

Two searches from a well-connected vertex take out the giant component. In each pass over the rest,
every vertex takes the least random rank that reaches it. One that keeps its own is a root, whose
component is what reaches it back within its colour; and no other component has two colours.
The giant takes O(m) work, and the rest O(m log(n)**2) in expectation. A pass has O(diameter * log n) depth.

The giant is found in strongly_connected_components_giant.pxi, and the labels come from smallest_rows.pxi.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, count_row, for_rows, graph_of, prefetch_listed, reader
from ...edge_map cimport Traversal, edge_map, new_traversal, traverse
from ...frontier cimport clear, clear_words, to_sparse
from ...memory cimport allocate, allocate_zeros, as_array, release
from ...native cimport claim_bit, has_bit, load32, lower32, mix, shuffle, vertex
from ...parallel cimport ROW_GRAIN, report
from ...sequence cimport new_bitmap, pack
from ..ranks cimport Ranks, ranks_of

cdef struct Strong:
    const Graph* g
    vertex* label       # any one member of the component
    uint64_t* done
    uint64_t* queued
    uint32_t* color
    uint32_t* group     # the last pass's colours
    vertex* left
    uint64_t key
    Traversal t


cdef inline bint is_left(void* state, vertex v) noexcept nogil:
    return not has_bit((<Strong*>state).done, v)


cdef inline uint32_t own_color(const Strong* p, vertex v) noexcept nogil:
    """The vertex's random rank in this pass, which no other vertex has."""
    return shuffle(v, 32, p.key)


cdef inline int64_t has_peer(void* state, vertex v, Span s) noexcept nogil:
    cdef Strong* p = <Strong*>state
    cdef int64_t j
    for j in range(s.count):
        if is_left(p, s.targets[j]) and p.group[s.targets[j]] == p.group[v]:
            return 1
    return 0


cdef void trim_peerless(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Strong* p = <Strong*>state
    cdef Scratch scratch
    cdef Reader out = reader(&p.g.out, &scratch, False)
    cdef Reader into = reader(&p.g.into, &scratch, False)
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        prefetch_listed(&out, p.left, i, hi)
        v = p.left[i]
        p.color[v] = own_color(p, v)
        if not (count_row(&out, v, has_peer, p) and count_row(&into, v, has_peer, p)):
            claim_bit(p.done, v, True)


cdef inline bint recolor(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Strong* p = <Strong*>state
    cdef uint32_t color = load32(p.color + u)
    if p.group[u] != p.group[v]:
        return False
    cdef uint32_t old = lower32(p.color + v, color)
    if old <= color:
        return False
    return claim_bit(p.queued, v, shared)


cdef void spread_colors(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_left, recolor, False)


cdef bint claim_color_root(void* state, vertex v) noexcept nogil:
    cdef Strong* p = <Strong*>state
    if p.color[v] != own_color(p, v):
        return False
    return claim_bit(p.done, v, True)


cdef inline bint join_component(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Strong* p = <Strong*>state
    if p.color[u] != p.color[v]:
        return False
    if not claim_bit(p.done, v, shared):
        return False
    p.label[v] = p.label[u]
    return True


cdef void gather_components(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_left, join_component, False)


cdef int64_t color_once(Strong* p, int64_t count) except -1 nogil:
    """Returns the number of vertices that are left."""
    cdef Traversal* t = &p.t
    for_rows(&p.g.out, p.left, count, ROW_GRAIN, trim_peerless, p)
    clear(&t.frontier)
    t.frontier.size = pack(p.left, count, is_left, p, t.frontier.rows)
    t.forward, t.backward = &p.g.out, &p.g.into
    while t.frontier.size:
        edge_map(t, spread_colors)
        to_sparse(&t.frontier)
        clear_words(p.queued, t.frontier.rows, t.frontier.size)
    clear(&t.frontier)
    t.frontier.size = pack(p.left, count, claim_color_root, p, t.frontier.rows)
    t.forward, t.backward = &p.g.into, &p.g.out
    while t.frontier.size:
        edge_map(t, gather_components)
    p.group, p.color = p.color, p.group
    p.key = mix(p.key)
    count = pack(p.left, count, is_left, p, t.frontier.rows)
    p.left, t.frontier.rows = t.frontier.rows, p.left
    return count


def strongly_connected_components(graph):
    cdef Strong p
    p.g = graph_of(graph)
    cdef Ranks ranks = ranks_of(graph)
    cdef int64_t count, n = p.g.n
    with nogil:
        report(0, n)
        p.label = <vertex*>allocate(n, sizeof(vertex), "labels")
        p.done = new_bitmap(n, "done bits")
        if n:
            take_giant(p.g, p.label, p.done)
        p.color = <uint32_t*>allocate(n, sizeof(uint32_t), "colours")
        p.group = <uint32_t*>allocate_zeros(n, sizeof(uint32_t), "colours")
        p.left = <vertex*>allocate(n, sizeof(vertex), "remaining vertices")
        p.queued = new_bitmap(n, "queued bits")
        new_traversal(&p.t, &p.g.out, &p.g.into, &p)
        count = pack(NULL, n, is_left, &p, p.left)
        p.key = 0
        while count:
            report(n - count, n)
            count = color_once(&p, count)
        release(p.color)
        count = name_by_smallest(p.label, n, ranks)
    return as_array(p.label, n, "uint32"), count
