"""Starting a poll, and taking it at a hub, whose row is shared among the threads."""
from ..memory cimport allocate, allocate_zeros
from ..native cimport COUNTED, fetch_add32, raise64
from ..parallel cimport parallel_for, thread_count
from ..sequence cimport all_rows


cdef int new_poll(Poll* p, const Graph* g, bint both_ways) except -1 nogil:
    """Each vertex has a label of its own. 12 n bytes."""
    p.g, p.both_ways, p.label = g, both_ways, all_rows(g.n, "labels")
    p.counts = <uint32_t*>allocate_zeros(g.n, sizeof(uint32_t), "a hub's votes")
    p.most = (1 << min(10 if COUNTED else 14, bit_length(31 + g.n // (8 * thread_count())))) - 1
    p.tables = <Votes*>allocate(thread_count() * 2 * (p.most + 1), sizeof(Votes), "each thread's votes")
    return 0


cdef int64_t tally_hub(void* state, vertex v, Span s) noexcept nogil:
    """Sums a part at a time in the thread's table, so that threads do not contend for a common label."""
    cdef Poll* p = <Poll*>state
    cdef Votes* table = own_table(p)
    cdef uint64_t best = 0
    cdef int64_t i, left = s.count
    cdef int bits
    while left:
        s.count = min(left, p.most)
        bits = clear_table(table, s.count)
        tally(p.label, s, table, bits)
        for i in range(1 << bits):
            if table[i].count:
                best = max(best, standing(fetch_add32(p.counts + table[i].label, table[i].count) + table[i].count,
                                          table[i].label))
        s.targets, left = s.targets + s.count, left - s.count
    raise64(&p.best, best)
    return 0


cdef inline int64_t forget(void* state, vertex v, Span s) noexcept nogil:
    cdef Poll* p = <Poll*>state
    cdef int64_t j
    for j in range(s.count):
        if p.counts[p.label[s.targets[j]]]:
            p.counts[p.label[s.targets[j]]] = 0
    return 0


cdef void vote_at_hub(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Poll* p = <Poll*>state
    cdef Scratch scratch
    p.best = 0
    visit_arcs(p, p.hub, tally_hub, p, &scratch)
    visit_arcs(p, p.hub, forget, p, &scratch)


cdef int64_t commonest_at_hub(Poll* p, vertex v) except -1 nogil:
    p.hub = v
    parallel_for(1, 1, vote_at_hub, p)
    return <vertex>~p.best
