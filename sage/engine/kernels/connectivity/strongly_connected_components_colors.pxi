"""Strong components by colouring, as in Slota, Rajamanickam and Madduri (IPDPS 2014).

In each pass, every vertex takes the least random rank that reaches it. One that keeps its own is a root,
whose component is what reaches it back within its colour; and no other component has two colours.
This reads more arcs than a depth-first search, but it asks for their rows many at a time.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...edge_map cimport Traversal, edge_map, new_traversal, release_traversal, traverse
from ...frontier cimport clear, clear_words, extend, to_sparse
from ...memory cimport allocate, allocate_zeros, release
from ...native cimport claim_bit, load32, lower32, mix, shuffle, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport new_bitmap, pack

cdef struct Colors:
    Strong strong       # first, for is_left
    uint64_t* queued
    uint32_t* color
    uint32_t* group     # the last pass's colours
    vertex* left
    int64_t count       # of `left`
    int64_t rounds      # that spreading may still take
    uint64_t key
    Traversal t


cdef inline uint32_t own_color(const Colors* p, vertex v) noexcept nogil:
    """The vertex's random rank in this pass, which no other vertex has."""
    return shuffle(v, 32, p.key)


cdef void take_own_colors(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Colors* p = <Colors*>state
    cdef int64_t i
    for i in range(lo, hi):
        p.color[p.left[i]] = own_color(p, p.left[i])


cdef inline bint recolor(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Colors* p = <Colors*>state
    cdef uint32_t color = load32(p.color + u)
    if p.group[u] != p.group[v]:
        return False
    cdef uint32_t old = lower32(p.color + v, color)
    if old <= color:
        return False
    return claim_bit(p.queued, v, shared)


cdef void recolor_heads(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_left, recolor, False)


cdef int spread_colors(Colors* p) except -1 nogil:
    """Returns whether they settled within the rounds that were left."""
    cdef Traversal* t = &p.t
    parallel_for(p.count, GRAIN, take_own_colors, p)
    clear(&t.frontier)
    extend(&t.frontier, p.left, p.count)
    t.forward, t.backward = &p.strong.g.out, &p.strong.g.into
    while t.frontier.size and p.rounds:
        edge_map(t, recolor_heads)
        to_sparse(&t.frontier)
        clear_words(p.queued, t.frontier.rows, t.frontier.size)
        p.rounds -= 1
    return t.frontier.size == 0


cdef bint claim_color_root(void* state, vertex v) noexcept nogil:
    cdef Colors* p = <Colors*>state
    if p.color[v] != own_color(p, v):
        return False
    return claim_bit(p.strong.done, v, True)


cdef inline bint join_component(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Colors* p = <Colors*>state
    if p.color[u] != p.color[v]:
        return False
    if not claim_bit(p.strong.done, v, shared):
        return False
    p.strong.label[v] = p.strong.label[u]
    return True


cdef void join_components(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_left, join_component, False)


cdef int gather_components(Colors* p) except -1 nogil:
    """Take out each root's component. Every round takes out a vertex, so the rounds need no limit."""
    cdef Traversal* t = &p.t
    clear(&t.frontier)
    t.frontier.size = pack(p.left, p.count, claim_color_root, p, t.frontier.rows)
    t.forward, t.backward = &p.strong.g.into, &p.strong.g.out
    while t.frontier.size:
        edge_map(t, join_components)
    p.count = pack(p.left, p.count, is_left, p, t.frontier.rows)
    p.left, t.frontier.rows = t.frontier.rows, p.left
    return 0


cdef int take_by_colors(const Strong* strong) except -1 nogil:
    cdef Colors p
    cdef int64_t n = strong.g.n
    if count_left(strong) == 0:
        return 0
    p.strong = strong[0]
    p.color = <uint32_t*>allocate(n, sizeof(uint32_t), "colours")
    p.group = <uint32_t*>allocate_zeros(n, sizeof(uint32_t), "colours")
    p.left = <vertex*>allocate(n, sizeof(vertex), "remaining vertices")
    p.queued = new_bitmap(n, "queued bits")
    new_traversal(&p.t, &strong.g.out, &strong.g.into, &p)
    p.count = pack(NULL, n, is_left, &p, p.left)
    p.rounds = most_rounds(strong)
    p.key = 0
    while p.count and spread_colors(&p):
        gather_components(&p)
        report(n - p.count, n)
        p.group, p.color = p.color, p.group
        p.key = mix(p.key)
    release_traversal(&p.t)
    release(p.color)
    release(p.group)
    release(p.left)
    release(p.queued)
    return 0
