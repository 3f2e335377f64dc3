"""A serial pass of Bellman-Ford in topological order (Goldberg and Radzik, 1993).

It lowers all that a round would, and carries each gain on along a whole path of tight arcs. The order is that
of a depth-first search from the frontier. The first search follows every arc, so one pass settles an acyclic graph.
The search's stack is a linked list, in which a vertex that is met again moves to the top. So it holds
each vertex once, and no row has to be resumed.
"""
from libc.stdint cimport int64_t, uint8_t

from ...adjacency cimport Reader, Scratch, Span, advance, expect_jumps, reader, row
from ...frontier cimport add, clear, clear_words, set_bits
from ...labels cimport ROUND_COST, Labels
from ...memory cimport allocate, allocate_zeros, release
from ...native cimport NONE, bit, claim_bit, has_bit, lower_real, vertex
from ...parallel cimport breathe

cdef enum Visit:
    UNVISITED, STACKED, ENTERED

cdef struct Link:
    vertex above, below

cdef struct Ordering:
    Link* links         # NULL until the first pass
    uint8_t* visit
    vertex top          # of the stack
    vertex first        # in the order, which goes on through `below`
    int64_t cost, steps


cdef inline void put_on_top(Ordering* o, vertex v) noexcept nogil:
    cdef Link link = o.links[v]
    if v == o.top:
        return
    if o.visit[v] == STACKED:
        o.links[link.above].below = link.below
        if link.below != NONE:
            o.links[link.below].above = link.above
    o.visit[v] = STACKED
    o.links[v].below = o.top
    if o.top != NONE:
        o.links[o.top].above = v
    o.top = v


cdef int find_order(Ordering* o, const Labels* s, bint every_arc) except -1 nogil:
    cdef Scratch scratch
    cdef Reader r = reader(s.t.forward, &scratch, not every_arc)
    cdef int64_t i, j
    cdef vertex u, v
    cdef Span span
    o.top = o.first = NONE
    for i in range(s.t.frontier.size):
        put_on_top(o, s.t.frontier.rows[i])
    while o.top != NONE:
        u = o.top
        if o.visit[u] == ENTERED:
            o.top = o.links[u].below
            o.links[u].below = o.first
            o.first = u
            continue
        o.visit[u] = ENTERED
        o.steps += 1
        breathe(o.steps)
        span = row(&r, u)
        while advance(&r, &span):
            o.cost += span.count
            for j in range(span.count):
                v = span.targets[j]
                if o.visit[v] != ENTERED and (every_arc or s.label[u] + span.weights[j] <= s.label[v]):
                    put_on_top(o, v)
    return 0


cdef int follow_order(Ordering* o, Labels* s) except -1 nogil:
    """Relax the rows that are queued when their turn comes. Those queued after it are the next frontier."""
    cdef Scratch scratch
    cdef Reader r = reader(s.t.forward, &scratch, True)
    cdef int64_t j
    cdef vertex u, v
    cdef Span span
    while o.first != NONE:
        u = o.first
        o.first = o.links[u].below
        o.visit[u] = UNVISITED
        o.steps += 1
        breathe(o.steps)
        if not has_bit(s.queued, u):
            continue
        s.queued[u >> 6] &= ~bit(u)
        span = row(&r, u)
        while advance(&r, &span):
            o.cost += span.count
            for j in range(span.count):
                v = span.targets[j]
                if not lower_real(s.label + v, s.label[u] + span.weights[j], False):
                    continue
                if claim_bit(s.queued, v, False) and o.visit[v] == UNVISITED:
                    add(&s.t.frontier, v)
    return 0


cdef void release_ordering(Ordering* o) noexcept nogil:
    release(o.links)
    release(o.visit)
    o.links = NULL
    o.visit = NULL


cdef int64_t relax_in_order(Ordering* o, Labels* s) except -1 nogil:
    """Do what relax_frontier does, by a serial pass. `o` must be zeroed before the first call."""
    cdef int64_t steps = o.steps
    if o.links == NULL:
        o.links = <Link*>allocate(s.t.frontier.n, sizeof(Link), "a topological order")
        o.visit = <uint8_t*>allocate_zeros(s.t.frontier.n, 1, "visits")
        expect_jumps(s.t.forward)
    o.cost = ROUND_COST
    find_order(o, s, steps == 0)
    set_bits(s.queued, s.t.frontier.rows, s.t.frontier.size)
    clear(&s.t.frontier)
    follow_order(o, s)
    clear_words(s.queued, s.t.frontier.rows, s.t.frontier.size)
    return o.cost + o.steps - steps
