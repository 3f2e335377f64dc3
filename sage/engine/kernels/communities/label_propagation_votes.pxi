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
    MAJORITY_BATCH = 32     # neighbours that are asked at a time, so that no branch stalls their reads
    POLL_LEAST_VOTES = 31   # a table takes this many however small the graph, so that short rows are never hubs
    POLL_SHARE = 8          # the tables together take about n / this many votes, which keeps them within O(n)
    POLL_BITS = 14          # a table takes fewer than 2**this votes, so that it stays in a core's cache
    POLL_COUNTED_BITS = 10  # the same in the counted build, where a table's serial filling adds to the depth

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
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef Reader into = reader(&p.g.into, NULL, False)
    return degree(&out, v) + (degree(&into, v) if p.both_ways else 0)


cdef inline uint64_t tally_votes(const vertex* label, Span s, Votes* table, int bits) noexcept nogil:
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
        if guess == NONE:
            guess = label[s.targets[0]]
        start = 0
        while start < s.count:
            for j in range(start, min(s.count, start + MAJORITY_BATCH)):
                agreed += label[s.targets[j]] == guess
                asked += 1
            if 2 * agreed > votes:
                return guess
            if 2 * agreed <= asked:
                return NONE
            start += MAJORITY_BATCH
    return NONE


cdef inline int clear_votes(Votes* table, int64_t votes) noexcept nogil:
    """Returns the bits of its size."""
    memset(table, 0, sizeof(Votes) << (bit_length(votes) + 1))
    return bit_length(votes) + 1


cdef inline Votes* own_votes(const Poll* p) noexcept nogil:
    return p.tables + thread_index() * 2 * (p.most + 1)


cdef inline void visit_voters(const Poll* p, vertex v, SpanCount visit, void* state, Scratch* scratch) noexcept nogil:
    cdef Reader out = reader(&p.g.out, scratch, False)
    cdef Reader into = reader(&p.g.into, scratch, False)
    count_row(&out, v, visit, state)
    if p.both_ways:
        count_row(&into, v, visit, state)


cdef inline vertex commonest(const Poll* p, const Reader* out, const Reader* into, vertex v, int64_t votes,
                             Votes* table) noexcept nogil:
    """For a vertex that is not a hub. Its own label, if it has no arcs."""
    cdef uint64_t best = standing(0, p.label[v])
    cdef int bits = clear_votes(table, votes)
    cdef Span s = row(out, v)
    while advance(out, &s):
        best = max(best, tally_votes(p.label, s, table, bits))
    s = row(into, v)
    while p.both_ways and advance(into, &s):
        best = max(best, tally_votes(p.label, s, table, bits))
    return ~<vertex>best


cdef int new_poll(Poll* p, const Graph* g, bint both_ways) except -1 nogil:
    """Each vertex has a label of its own."""
    p.g = g
    p.both_ways = both_ways
    p.label = all_rows(g.n, "labels")
    p.counts = <uint32_t*>allocate_zeros(g.n, sizeof(uint32_t), "a hub's votes")
    cdef int64_t votes_each = POLL_LEAST_VOTES + g.n // (POLL_SHARE * thread_count())
    cdef int most_bits = POLL_COUNTED_BITS if COUNTED else POLL_BITS
    p.most = (1 << min(most_bits, bit_length(votes_each))) - 1
    p.tables = <Votes*>allocate(thread_count() * 2 * (p.most + 1), sizeof(Votes), "each thread's votes")
    return 0


cdef int64_t tally_hub(void* state, vertex v, Span s) noexcept nogil:
    """Sums a part at a time in the thread's table, so that threads do not contend for a common label."""
    cdef Poll* p = <Poll*>state
    cdef Votes* table = own_votes(p)
    cdef uint64_t best = 0
    cdef int64_t i, left = s.count
    cdef uint32_t before
    cdef int bits
    while left:
        s.count = min(left, p.most)
        bits = clear_votes(table, s.count)
        tally_votes(p.label, s, table, bits)
        for i in range(1 << bits):
            if table[i].count:
                before = fetch_add32(p.counts + table[i].label, table[i].count)
                best = max(best, standing(before + table[i].count, table[i].label))
        s.targets += s.count
        left -= s.count
    raise64(&p.best, best)
    return 0


cdef inline int64_t forget_hub_votes(void* state, vertex v, Span s) noexcept nogil:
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
    visit_voters(p, p.hub, tally_hub, p, &scratch)
    visit_voters(p, p.hub, forget_hub_votes, p, &scratch)


cdef int64_t commonest_at_hub(Poll* p, vertex v) except -1 nogil:
    p.hub = v
    parallel_for(1, 1, vote_at_hub, p)
    return <vertex>~p.best
