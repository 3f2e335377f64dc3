"""Label propagation, by the rule of LDBC Graphalytics.

In each round every vertex takes, all at once, the commonest label along its arcs in and out; the
smallest, in a tie. Only the neighbours of vertices that have changed are looked at again.
O(m) work and O(log n) depth a round, and O(log n) more for each hub; 24 n bytes.
"""
from libc.stdint cimport int64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, advance, for_rows, graph_of, prefetch_listed, reader, row_head
from ...frontier cimport Subset, clear_dense, to_sparse
from ...marks cimport Marks, mark_all, merge_marks, new_marks, own_marks
from ...memory cimport allocate, as_array
from ...native cimport NONE, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for, report
from ...sequence cimport all_rows, new_bitmap, pack

cdef struct Voting:
    Poll poll
    bint first_round
    vertex* next
    Subset active
    vertex* changed
    Marks marks


cdef void vote(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Hubs are left for later."""
    cdef const Voting* p = <Voting*>state
    cdef const Poll* poll = &p.poll
    cdef Scratch scratch
    cdef Reader out = reader(&poll.g.out, &scratch, False), into = reader(&poll.g.into, &scratch, False)
    cdef Votes* table = own_table(poll)
    cdef int64_t i, votes
    cdef vertex v, winner
    cdef Span s
    for i in range(lo, hi):
        prefetch_listed(&out, p.active.rows, i, hi)
        v = p.active.rows[i]
        votes = voters(poll, v)
        if p.first_round and not poll.both_ways:  # all labels differ, so the smallest wins
            s = row_head(&out, v, min(votes, 1))
            p.next[v] = s.targets[0] if advance(&out, &s) else v
        elif votes <= poll.most:
            winner = NONE if p.first_round else majority(poll.label, &out, v, votes)
            p.next[v] = commonest(poll, &out, &into, v, votes, table) if winner == NONE else winner


cdef bint is_crowded(void* state, vertex v) noexcept nogil:
    return voters(&(<Voting*>state).poll, v) > (<Voting*>state).poll.most


cdef bint differs(void* state, vertex v) noexcept nogil:
    return (<Voting*>state).next[v] != (<Voting*>state).poll.label[v]


cdef inline int64_t wake(void* marks, vertex v, Span s) noexcept nogil:
    mark_all(own_marks(<Marks*>marks), s.targets, s.count)
    return 0


cdef void adopt(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    cdef Scratch scratch
    cdef Reader r = reader(&p.poll.g.out, NULL, False)
    cdef int64_t i
    for i in range(lo, hi):
        p.poll.label[p.changed[i]] = p.next[p.changed[i]]
        if not p.first_round:  # after which all are looked at again
            prefetch_listed(&r, p.changed, i, hi)
            visit_arcs(&p.poll, p.changed[i], wake, &p.marks, &scratch)


cdef int64_t play_round(Voting* p) except -1 nogil:
    """Returns the number of labels that change."""
    cdef int64_t i, count = p.active.size
    for_rows(&p.poll.g.out, p.active.rows, count, count, ROW_GRAIN // 2, vote, p)
    if p.poll.both_ways or not p.first_round:
        for i in range(pack(p.active.rows, count, is_crowded, p, p.changed)):
            p.next[p.changed[i]] = <vertex>commonest_at_hub(&p.poll, p.changed[i])
    count = pack(p.active.rows, count, differs, p, p.changed)
    for_rows(&p.poll.g.out, p.changed, count, count, ROW_GRAIN, adopt, p)
    if not p.first_round:
        clear_dense(&p.active)
        merge_marks(&p.marks, p.active.bits)
        to_sparse(&p.active)
    p.first_round = False
    return count


cdef void mark_labels(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    mark_all(own_marks(&p.marks), p.poll.label + lo, hi - lo)


def label_propagation(graph, bint both_ways, int64_t max_iterations):
    cdef const Graph* g = graph_of(graph)
    cdef Voting p
    cdef int64_t count, n = g.n, iterations = 0, changed = n
    with nogil:
        new_poll(&p.poll, g, both_ways)
        p.first_round, p.next = True, <vertex*>allocate(n, sizeof(vertex), "labels")
        p.changed = <vertex*>allocate(n, sizeof(vertex), "changed vertices")
        p.active = Subset(n, n, False, all_rows(n, "active vertices"), new_bitmap(n, "active bits"))
        new_marks(&p.marks, n)
        while changed and iterations < max_iterations:
            report(iterations, max_iterations)
            changed, iterations = play_round(&p), iterations + 1
        parallel_for(n, GRAIN, mark_labels, &p)
        clear_dense(&p.active)
        count = merge_marks(&p.marks, p.active.bits)
    return as_array(p.poll.label, n, "uint32"), count, iterations, changed == 0
