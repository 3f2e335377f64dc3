"""Label propagation, by the rule of LDBC Graphalytics.

In each round every vertex takes, all at once, the commonest label along its arcs in and out; the
smallest, in a tie. Only the neighbours of vertices that have changed are looked at again.
A round takes O(m) work and O(log n) depth, and O(log n) more depth for each n arcs in long rows.
While it runs, a label is the rank of the vertex where it began, so ties go to the smallest id.
The votes are counted in label_propagation_votes.pxi, and those of long rows in label_propagation_crowds.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, advance, for_rows, graph_of, prefetch_listed, reader, row_head
from ...frontier cimport Subset, clear_dense, to_sparse
from ...rounds.marks cimport Marks, mark_if, merge_marks, new_marks, own_marks
from ...memory cimport allocate, as_array
from ...native cimport NONE, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for, report
from ...sequence cimport all_rows, new_bitmap, pack
from ..ranks cimport Ranks, is_reordered, rank_of_row, ranks_of, row_of_rank

cdef enum:
    VOTE_GRAIN = ROW_GRAIN // 2     # a vote reads a row, and also hashes the label at each arc

cdef struct Voting:
    Poll poll
    Ranks ranks
    vertex* next
    Subset active
    vertex* changed
    Marks marks


cdef inline bint first_arc_wins(const Voting* p) noexcept nogil:
    """Whether a vertex may simply take the label along its first arc.

    In the first round all labels differ, so the smallest wins. If rows are ranks, the first arc leads to it.
    """
    return p.poll.first_round and not p.poll.both_ways and not is_reordered(&p.ranks)


cdef void vote_in_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Choose each vertex's next label. One with over FEW_VOTES votes gets NONE, and is left to vote_in_crowds."""
    cdef const Voting* p = <Voting*>state
    cdef const Poll* poll = &p.poll
    cdef Scratch scratch
    cdef Reader out = reader(&poll.g.out, &scratch, False)
    cdef Reader into = reader(&poll.g.into, &scratch, False)
    cdef Votes[FEW_SLOTS] slots
    cdef int64_t i, votes
    cdef vertex v
    cdef Span s
    for i in range(lo, hi):
        prefetch_listed(&out, p.active.rows, i, hi)
        v = p.active.rows[i]
        votes = voters(poll, v)
        if first_arc_wins(p):
            s = row_head(&out, v, min(votes, 1))
            if advance(&out, &s):
                p.next[v] = s.targets[0]
            else:
                p.next[v] = v
        elif votes <= FEW_VOTES:
            p.next[v] = commonest(poll, &out, &into, v, votes, slots)
        else:
            p.next[v] = NONE


cdef bint is_crowded(void* state, vertex v) noexcept nogil:
    return (<Voting*>state).next[v] == NONE


cdef bint label_differs(void* state, vertex v) noexcept nogil:
    return (<Voting*>state).next[v] != (<Voting*>state).poll.label[v]


cdef inline void mark_each(const Marks* marks, const vertex* rows, int64_t count) noexcept nogil:
    cdef uint64_t* bits = own_marks(marks)
    cdef bint shared = marks.shared
    cdef int64_t i
    for i in range(count):
        mark_if(bits, rows[i], True, shared)


cdef inline int64_t wake_neighbours(void* marks, vertex v, Span s) noexcept nogil:
    mark_each(<Marks*>marks, s.targets, s.count)
    return 0


cdef void adopt_labels(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    cdef Scratch scratch
    cdef Reader r = reader(&p.poll.g.out, NULL, False)
    cdef int64_t i
    for i in range(lo, hi):
        p.poll.label[p.changed[i]] = p.next[p.changed[i]]
        if not p.poll.first_round:  # After the first round, all are looked at again anyway.
            prefetch_listed(&r, p.changed, i, hi)
            visit_voters(&p.poll, p.changed[i], wake_neighbours, &p.marks, &scratch)


cdef int64_t play_round(Voting* p) except -1 nogil:
    """Returns the number of labels that change."""
    cdef int64_t crowded, count = p.active.size
    for_rows(&p.poll.g.out, p.active.rows, count, VOTE_GRAIN, vote_in_rows, p)
    crowded = pack(p.active.rows, count, is_crowded, p, p.changed)
    if crowded:
        vote_in_crowds(&p.poll, p.changed, crowded, p.next)
    count = pack(p.active.rows, count, label_differs, p, p.changed)
    for_rows(&p.poll.g.out, p.changed, count, ROW_GRAIN, adopt_labels, p)
    if not p.poll.first_round:
        clear_dense(&p.active)
        merge_marks(&p.marks, p.active.bits, NULL)
        to_sparse(&p.active)
    p.poll.first_round = False
    return count


cdef void mark_labels(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    mark_each(&p.marks, p.poll.label + lo, hi - lo)


cdef void label_by_rank(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    cdef int64_t v
    for v in range(lo, hi):
        p.poll.label[v] = rank_of_row(&p.ranks, v)


cdef void label_by_row(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Voting* p = <Voting*>state
    cdef int64_t v
    for v in range(lo, hi):
        p.poll.label[v] = row_of_rank(&p.ranks, p.poll.label[v])


def label_propagation(graph, bint both_ways, int64_t max_iterations):
    cdef const Graph* g = graph_of(graph)
    cdef Voting p
    cdef int64_t count, n = g.n, iterations = 0, changed = n
    p.ranks = ranks_of(graph)
    with nogil:
        p.poll = Poll(g=g, both_ways=both_ways, first_round=True, label=all_rows(n, "labels"))
        if is_reordered(&p.ranks):
            parallel_for(n, GRAIN, label_by_rank, &p)
        p.next = <vertex*>allocate(n, sizeof(vertex), "labels")
        p.changed = <vertex*>allocate(n, sizeof(vertex), "changed vertices")
        p.active.n = n
        p.active.size = n
        p.active.dense = False
        p.active.rows = all_rows(n, "active vertices")
        p.active.bits = new_bitmap(n, "active bits")
        new_marks(&p.marks, n)
        while changed and iterations < max_iterations:
            report(iterations, max_iterations)
            changed = play_round(&p)
            iterations += 1
        if is_reordered(&p.ranks):
            parallel_for(n, GRAIN, label_by_row, &p)
        parallel_for(n, GRAIN, mark_labels, &p)
        clear_dense(&p.active)
        count = merge_marks(&p.marks, p.active.bits, NULL)
    return as_array(p.poll.label, n, "uint32"), count, iterations, changed == 0
