"""Bellman-Ford: relax the arcs of every vertex whose label fell, until none does. Also for widths.

O(diameter * m) work, O(diameter * log n) depth, 33 n bytes. A frontier that outlives n rounds
proves a negative cycle. So as not to wait that long, the tree of best arcs is searched for cycles
whenever the work since the last search would pay for another. What they reach gets -inf.
"""
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport int64_t

from ...adjacency cimport Reader, Scratch, Span, count_row, reader
from ...edge_map cimport frontier_cost
from ...memory cimport allocate, release
from ...native cimport bit_length, lower_real, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for, report
from ...sequence cimport pack, reduce_sum

cdef struct Hop:
    vertex to
    vertex slack    # whether any arc on the way would lower its head's label

cdef struct CycleSearch:
    Labels* s
    Hop* hops
    Hop* next_hops
    double best


cdef inline int64_t find_best(void* state, vertex v, Span s) noexcept nogil:
    cdef CycleSearch* p = <CycleSearch*>state
    cdef int64_t j
    for j in range(s.count):
        lower_real(&p.best, p.s.label[s.targets[j]] + s.weights[j], True)
    return 0


cdef inline int64_t take_best(void* state, vertex v, Span s) noexcept nogil:
    cdef CycleSearch* p = <CycleSearch*>state
    cdef int64_t j
    for j in range(s.count):
        if p.s.label[s.targets[j]] + s.weights[j] == p.best:
            p.hops[v].to = s.targets[j]
    return 0


cdef void hop_to_parents(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef CycleSearch p = (<CycleSearch*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(p.s.t.backward, &scratch, True)
    cdef int64_t v
    for v in range(lo, hi):
        p.hops[v], p.best = Hop(<vertex>v, False), INFINITY
        if isfinite(p.s.label[v]):
            count_row(&r, <vertex>v, find_best, &p)
            if p.best <= p.s.label[v]:
                p.hops[v].slack = p.best < p.s.label[v]
                count_row(&r, <vertex>v, take_best, &p)


cdef void double_hops(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef CycleSearch p = (<CycleSearch*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        p.next_hops[v] = Hop(p.hops[p.hops[v].to].to, p.hops[v].slack | p.hops[p.hops[v].to].slack)


cdef int64_t mark_cycles(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """n hops end on a cycle, whose weight is at most 0; and less, if it has any slack."""
    cdef CycleSearch p = (<CycleSearch*>state)[0]
    cdef int64_t v, marked = 0
    for v in range(lo, hi):
        if p.hops[p.hops[v].to].slack:
            marked += lower_real(p.s.label + p.hops[v].to, -INFINITY, True)
    return marked


cdef int64_t find_cycles(Labels* s) except -1 nogil:
    cdef int64_t n = s.t.frontier.n
    cdef CycleSearch p = CycleSearch(s, <Hop*>allocate(n, sizeof(Hop), "hops"), <Hop*>allocate(n, sizeof(Hop), "hops"), 0)
    parallel_for(n, ROW_GRAIN, hop_to_parents, &p)
    for _ in range(bit_length(n)):
        parallel_for(n, GRAIN, double_hops, &p)
        p.hops, p.next_hops = p.next_hops, p.hops
    cdef int64_t marked = reduce_sum(n, GRAIN, mark_cycles, &p)
    release(p.hops)
    release(p.next_hops)
    return marked


cdef void sink_frontier(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Labels* s = <Labels*>state
    cdef int64_t i
    for i in range(lo, hi):
        s.label[s.t.frontier.rows[i]] = -INFINITY


cdef bint is_sunk(void* state, vertex v) noexcept nogil:
    return (<Labels*>state).label[v] == -INFINITY


cdef bint is_finite(void* state, vertex v) noexcept nogil:
    return isfinite((<Labels*>state).label[v])


cdef int flood(Labels* s) except -1 nogil:
    """Spread -inf as far as it goes, and then start again from every finite label."""
    s.t.frontier.size = pack(NULL, s.t.frontier.n, is_sunk, s, s.t.frontier.rows)
    while s.t.frontier.size:
        frontier_cost(&s.t)
        relax_frontier(s, False)
    s.t.frontier.size = pack(NULL, s.t.frontier.n, is_finite, s, s.t.frontier.rows)
    return 0


cdef object search_by_rounds(graph, vertex source, bint widest, bint negative):
    cdef Labels s
    cdef int64_t n, total, cost, rounds = 0, spent = 0, patience
    new_labels(&s, graph, source, widest, INFINITY)
    with nogil:
        n = s.t.forward.n
        total = n + s.t.forward.active
        patience = 2 * total + n * bit_length(n) // 2
        while s.t.frontier.size:
            report(min(rounds, n), n)
            cost = frontier_cost(&s.t)
            relax_frontier(&s, 2 * cost > total)
            rounds, spent = rounds + 1, spent + cost + 64  # even an empty round takes time
            if rounds == n and s.t.frontier.size:
                parallel_for(s.t.frontier.size, GRAIN, sink_frontier, &s)
                flood(&s)
            elif negative and spent > patience and s.t.frontier.size:
                spent = 0
                if find_cycles(&s):
                    flood(&s)
                else:
                    patience *= 2
    return finish_labels(&s)


def bellman_ford(graph, vertex source, bint negative):
    return search_by_rounds(graph, source, False, negative)
