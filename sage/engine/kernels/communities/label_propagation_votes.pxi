"""The commonest label along a vertex's arcs; the smallest, in a tie."""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, SpanCount, advance, count_row, degree, prefetch_targets, reader, row,
)
from ...memory cimport allocate, allocate_zeros
from ...native cimport COUNTED, NONE, bit_length, fetch_add32, raise64, slot_among, vertex
from ...parallel cimport parallel_for, thread_count, thread_index
from ...sequence cimport all_rows

cdef enum:
    ASKED = 32  # neighbours that are asked at a time

cdef struct Votes:
    vertex label
    uint32_t count

cdef struct Poll:
    const Graph* g
    bint both_ways
    vertex* label
    Votes* tables       # one for each thread
    int64_t most        # the votes that a table takes; a vertex with more is a hub
    uint32_t* counts    # by label, for one hub at a time
    vertex hub
    uint64_t best


cdef inline uint64_t standing(uint64_t count, vertex label) noexcept nogil:
    return count << 32 | ~label


cdef inline int64_t voters(const Poll* p, int64_t v) noexcept nogil:
    cdef Reader out = reader(&p.g.out, NULL, False), into = reader(&p.g.into, NULL, False)
    return degree(&out, v) + (degree(&into, v) if p.both_ways else 0)


cdef inline uint64_t tally(const vertex* label, Span s, Votes* table, int bits) noexcept nogil:
    """Returns the best standing that it gives any label."""
    cdef uint64_t at, best = 0
    cdef int64_t j
    cdef vertex theirs
    prefetch_targets(s, label, sizeof(vertex))
    for j in range(s.count):
        theirs = label[s.targets[j]]
        at = slot_among(theirs, bits)
        while table[at].count and table[at].label != theirs:
            at = (at + 1) & ((<uint64_t>1 << bits) - 1)
        table[at] = Votes(theirs, table[at].count + 1)
        best = max(best, standing(table[at].count, theirs))
    return best


cdef inline vertex majority(const vertex* label, const Reader* r, vertex v, int64_t votes) noexcept nogil:
    """The first neighbour's label, if it leads all the way to half the votes, as most soon do. Else NONE."""
    cdef Span s = row(r, v)
    cdef int64_t j, start, agreed = 0, asked = 0
    cdef vertex guess = NONE
    while advance(r, &s):
        guess, start = label[s.targets[0]] if guess == NONE else guess, 0
        while start < s.count:
            for j in range(start, min(s.count, start + ASKED)):
                agreed, asked = agreed + (label[s.targets[j]] == guess), asked + 1
            if 2 * agreed > votes:
                return guess
            if 2 * agreed <= asked:
                return NONE
            start += ASKED
    return NONE


cdef inline int clear_table(Votes* table, int64_t votes) noexcept nogil:
    """Returns the bits of its size."""
    memset(table, 0, sizeof(Votes) << (bit_length(votes) + 1))
    return bit_length(votes) + 1


cdef inline Votes* own_table(const Poll* p) noexcept nogil:
    return p.tables + thread_index() * 2 * (p.most + 1)


cdef inline void visit_arcs(const Poll* p, vertex v, SpanCount visit, void* state, Scratch* scratch) noexcept nogil:
    cdef Reader out = reader(&p.g.out, scratch, False), into = reader(&p.g.into, scratch, False)
    count_row(&out, v, visit, state)
    if p.both_ways:
        count_row(&into, v, visit, state)


cdef inline vertex commonest(const Poll* p, const Reader* out, const Reader* into, vertex v, int64_t votes,
                             Votes* table) noexcept nogil:
    """For a vertex that is not a hub. Its own label, if it has no arcs."""
    cdef uint64_t best = standing(0, p.label[v])
    cdef int bits = clear_table(table, votes)
    cdef Span s = row(out, v)
    while advance(out, &s):
        best = max(best, tally(p.label, s, table, bits))
    s = row(into, v)
    while p.both_ways and advance(into, &s):
        best = max(best, tally(p.label, s, table, bits))
    return ~<vertex>best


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
