"""Finding negative cycles among each vertex's best in-arc, by pointer doubling. What they reach gets -inf."""
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport int64_t

from ...adjacency cimport Reader, Scratch, Span, count_row, reader
from ...labels cimport Labels, relax_frontier
from ...memory cimport allocate, release
from ...native cimport bit_length, lower_real, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for
from ...sequence cimport pack, reduce_sum

cdef struct Hop:
    vertex to
    vertex slack    # whether any arc on the way would lower its head's label

cdef struct CycleSearch:
    Labels* s
    Hop* hops
    Hop* next_hops
    double best


cdef inline int64_t find_best_offer(void* state, vertex v, Span s) noexcept nogil:
    cdef CycleSearch* p = <CycleSearch*>state
    cdef int64_t j
    for j in range(s.count):
        lower_real(&p.best, p.s.label[s.targets[j]] + s.weights[j], True)
    return 0


cdef inline int64_t hop_along_best(void* state, vertex v, Span s) noexcept nogil:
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
        p.hops[v] = Hop(to=<vertex>v, slack=False)
        p.best = INFINITY
        if isfinite(p.s.label[v]):
            count_row(&r, <vertex>v, find_best_offer, &p)
            if p.best <= p.s.label[v]:
                p.hops[v].slack = p.best < p.s.label[v]
                count_row(&r, <vertex>v, hop_along_best, &p)


cdef void double_hops(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef CycleSearch p = (<CycleSearch*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        p.next_hops[v] = Hop(p.hops[p.hops[v].to].to, p.hops[v].slack | p.hops[p.hops[v].to].slack)


cdef int64_t mark_cycles(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Set a label on each negative cycle to -inf, and return how many were set.

    After n hops every vertex has reached a cycle. Its weight is at most 0, and is negative if any arc of it has slack.
    """
    cdef CycleSearch p = (<CycleSearch*>state)[0]
    cdef int64_t v, marked = 0
    for v in range(lo, hi):
        if p.hops[p.hops[v].to].slack:
            marked += lower_real(p.s.label + p.hops[v].to, -INFINITY, True)
    return marked


cdef int64_t find_cycles(Labels* s) except -1 nogil:
    cdef int64_t n = s.t.frontier.n
    cdef CycleSearch p
    p.s = s
    p.hops = <Hop*>allocate(n, sizeof(Hop), "hops")
    p.next_hops = <Hop*>allocate(n, sizeof(Hop), "hops")
    p.best = 0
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


cdef bint has_finite_label(void* state, vertex v) noexcept nogil:
    return isfinite((<Labels*>state).label[v])


cdef int flood_sunk(Labels* s) except -1 nogil:
    """Spread -inf as far as it goes, and then start again from every finite label."""
    s.t.frontier.size = pack(NULL, s.t.frontier.n, is_sunk, s, s.t.frontier.rows)
    while s.t.frontier.size:
        relax_frontier(s)
    s.t.frontier.size = pack(NULL, s.t.frontier.n, has_finite_label, s, s.t.frontier.rows)
    return 0


cdef inline int64_t cycle_search_cost(int64_t n, int64_t total) noexcept nogil:
    """find_cycles reads the graph twice, and then doubles n hops log n times, at half an arc's cost each."""
    return 2 * total + n * bit_length(n) // 2
