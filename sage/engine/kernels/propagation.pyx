"""Label propagation, by the rule of LDBC Graphalytics.

In each round every vertex takes, all at once, the commonest label along its arcs in and out; the
smallest, in a tie. Only the neighbours of vertices that have changed are looked at again.
O(m) work and O(log n) depth a round, and O(log n) more for each hub; 24 n bytes.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ..adjacency cimport (
    Graph, Reader, Scratch, Span, SpanCount, advance, count_row, degree, graph_of, prefetch_listed, prefetch_targets,
    reader, row, row_head,
)
from ..frontier cimport Subset, clear_dense, to_sparse
from ..marks cimport Marks, mark, merge_marks, new_marks, own_marks
from ..memory cimport allocate, allocate_zeros, as_array
from ..native cimport COUNTED, NONE, bit_length, fetch_add32, raise64, vertex
from ..paging cimport for_rows
from ..parallel cimport GRAIN, ROW_GRAIN, parallel_for, report, thread_count, thread_index
from ..sequence cimport all_rows, new_bitmap, pack

cdef enum:
    POLL = 32   # neighbours that are asked at a time

cdef struct Votes:
    vertex label
    uint32_t count

cdef struct Voting:
    const Graph* g
    bint both_ways, first_round
    vertex* label
    vertex* next
    Subset active
    vertex* changed
    Votes* tables       # one for each thread
    int64_t most        # the votes that a table takes; a vertex with more is a hub
    uint32_t* counts    # by label, for one hub at a time
    vertex hub
    uint64_t best
    Marks marks


cdef inline uint64_t standing(uint64_t count, vertex label) noexcept nogil:
    return count << 32 | ~label


cdef inline int64_t voters(const Voting* p, int64_t v) noexcept nogil:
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
        at = theirs * <uint64_t>0x9E3779B97F4A7C15 >> (64 - bits)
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
            for j in range(start, min(s.count, start + POLL)):
                agreed, asked = agreed + (label[s.targets[j]] == guess), asked + 1
            if 2 * agreed > votes:
                return guess
            if 2 * agreed <= asked:
                return NONE
            start += POLL
    return NONE


cdef inline int clear_table(Votes* table, int64_t votes) noexcept nogil:
    """Returns the bits of its size."""
    memset(table, 0, sizeof(Votes) << (bit_length(votes) + 1))
    return bit_length(votes) + 1


cdef inline Votes* own_table(const Voting* p) noexcept nogil:
    return p.tables + thread_index() * 2 * (p.most + 1)


cdef void vote(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Voting* p = <Voting*>state
    cdef Scratch scratch
    cdef Reader out = reader(&p.g.out, &scratch, False), into = reader(&p.g.into, &scratch, False)
    cdef Votes* table = own_table(p)
    cdef uint64_t best
    cdef int64_t i, votes
    cdef int bits
    cdef vertex v, winner
    cdef Span s
    for i in range(lo, hi):
        prefetch_listed(&out, p.active.rows, i, hi)
        v = p.active.rows[i]
        votes, best = voters(p, v), standing(0, p.label[v])
        winner = NONE if p.first_round or votes > p.most else majority(p.label, &out, v, votes)
        if p.first_round and not p.both_ways:  # all labels differ, so the smallest wins
            s = row_head(&out, v, min(votes, 1))
            best = standing(1, s.targets[0]) if advance(&out, &s) else best
        elif winner != NONE:
            best = standing(1, winner)
        elif votes <= p.most:
            bits, s = clear_table(table, votes), row(&out, v)
            while advance(&out, &s):
                best = max(best, tally(p.label, s, table, bits))
            s = row(&into, v)
            while p.both_ways and advance(&into, &s):
                best = max(best, tally(p.label, s, table, bits))
        p.next[v] = ~<vertex>best


cdef int64_t tally_hub(void* state, vertex v, Span s) noexcept nogil:
    """Sums a part at a time in the thread's table, so that threads do not contend for a common label."""
    cdef Voting* p = <Voting*>state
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
    cdef Voting* p = <Voting*>state
    cdef int64_t j
    for j in range(s.count):
        if p.counts[p.label[s.targets[j]]]:
            p.counts[p.label[s.targets[j]]] = 0
    return 0


cdef inline void visit_arcs(const Voting* p, vertex v, SpanCount visit, Scratch* scratch) noexcept nogil:
    cdef Reader out = reader(&p.g.out, scratch, False), into = reader(&p.g.into, scratch, False)
    count_row(&out, v, visit, <void*>p)
    if p.both_ways:
        count_row(&into, v, visit, <void*>p)


cdef void vote_at_hub(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    cdef Scratch scratch
    p.best = 0
    visit_arcs(p, p.hub, tally_hub, &scratch)
    visit_arcs(p, p.hub, forget, &scratch)
    p.next[p.hub] = ~<vertex>p.best


cdef bint is_crowded(void* state, vertex v) noexcept nogil:
    return voters(<Voting*>state, v) > (<Voting*>state).most


cdef bint differs(void* state, vertex v) noexcept nogil:
    return (<Voting*>state).next[v] != (<Voting*>state).label[v]


cdef inline int64_t wake(void* state, vertex v, Span s) noexcept nogil:
    cdef uint64_t* marks = own_marks(&(<Voting*>state).marks)
    cdef int64_t j
    for j in range(s.count):
        mark(marks, s.targets[j])
    return 0


cdef void adopt(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    cdef Scratch scratch
    cdef Reader r = reader(&p.g.out, NULL, False)
    cdef int64_t i
    for i in range(lo, hi):
        p.label[p.changed[i]] = p.next[p.changed[i]]
        if not p.first_round:  # after which all are looked at again
            prefetch_listed(&r, p.changed, i, hi)
            visit_arcs(p, p.changed[i], wake, &scratch)


cdef int64_t play_round(Voting* p) except -1 nogil:
    """Returns the number of labels that change."""
    cdef int64_t i, count = p.active.size
    for_rows(&p.g.out, p.active.rows, count, count, ROW_GRAIN // 2, vote, p)
    if p.both_ways or not p.first_round:
        for i in range(pack(p.active.rows, count, is_crowded, p, p.changed)):
            p.hub = p.changed[i]
            parallel_for(1, 1, vote_at_hub, p)
    count = pack(p.active.rows, count, differs, p, p.changed)
    for_rows(&p.g.out, p.changed, count, count, ROW_GRAIN, adopt, p)
    if not p.first_round:
        clear_dense(&p.active)
        merge_marks(&p.marks, p.active.bits)
        to_sparse(&p.active)
    p.first_round = False
    return count


cdef void mark_labels(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    cdef uint64_t* marks = own_marks(&p.marks)
    cdef int64_t v
    for v in range(lo, hi):
        mark(marks, p.label[v])


def label_propagation(graph, bint mirrored, int64_t max_iterations):
    cdef Voting p
    p.g, p.both_ways, p.first_round = graph_of(graph), not mirrored, True
    cdef int64_t count, n = p.g.n, iterations = 0, changed = n
    with nogil:
        p.label, p.next = all_rows(n, "labels"), <vertex*>allocate(n, sizeof(vertex), "labels")
        p.changed = <vertex*>allocate(n, sizeof(vertex), "changed vertices")
        p.counts = <uint32_t*>allocate_zeros(n, sizeof(uint32_t), "a hub's votes")
        p.most = (1 << min(10 if COUNTED else 14, bit_length(31 + n // (8 * thread_count())))) - 1
        p.tables = <Votes*>allocate(thread_count() * 2 * (p.most + 1), sizeof(Votes), "each thread's votes")
        p.active = Subset(n, n, False, all_rows(n, "active vertices"), new_bitmap(n, "active bits"))
        new_marks(&p.marks, n)
        while changed and iterations < max_iterations:
            report(iterations, max_iterations)
            changed, iterations = play_round(&p), iterations + 1
        parallel_for(n, GRAIN, mark_labels, &p)
        clear_dense(&p.active)
        count = merge_marks(&p.marks, p.active.bits)
    return as_array(p.label, n, "uint32"), count, iterations, changed == 0
