"""A sweep is a round of LDD that visits each row once, for large frontiers in sparse undirected graphs.

There, rows are short and scattered, and fetching them is most of the cost. So in one visit a vertex
joins its smallest claimed neighbour, and marks the others as next round's frontier.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Arcs, Reader, Scratch, Span, for_rows, is_hub, max_row, prefetch_listed, reader
from ...frontier cimport Subset, add_members, clear_dense, to_sparse
from ...marks cimport Marks, mark_if, marks_copies, merge_marks, new_marks, own_marks
from ...native cimport NONE, has_bit, prefetch, soon, vertex
from ...parallel cimport ROW_GRAIN

cdef struct Sweep:
    const Arcs* arcs
    Subset* frontier
    uint64_t* claimed
    vertex* parent
    int64_t marked      # the first so many of the frontier have marked their neighbours
    bint adopting
    Marks marks

cdef enum:
    # A sweep reads each row to its end, which costs little beyond the fetch up to this average degree.
    SWEPT_DEGREE = 8
    # Every thread's marks are merged each round, so the frontier must have a vertex for each of their cache lines.
    MARKS_PER_LINE = 512

cdef struct SweepVisit:
    const Sweep* s
    uint64_t* marks     # NULL for a hub, whose spans go to several threads


cdef inline void start_sweeps(Sweep* s, const Arcs* arcs, Subset* frontier, uint64_t* claimed,
                              vertex* parent) noexcept nogil:
    s.arcs = arcs
    s.frontier = frontier
    s.claimed = claimed
    s.parent = parent
    s.marked = 0
    s.adopting = False
    s.marks = Marks(NULL, 0, 0, 0, False)  # The first sweep allocates them.


cdef bint suits_sweep(const Sweep* s) except -1 nogil:
    if s.arcs.active > SWEPT_DEGREE * s.arcs.n:
        return False
    return s.frontier.size > marks_copies() * s.arcs.n // MARKS_PER_LINE


cdef inline int64_t sweep_span(void* state, vertex v, Span s) noexcept nogil:
    """Returns how far the smallest claimed neighbour is below NONE."""
    cdef SweepVisit* at = <SweepVisit*>state
    cdef uint64_t* marks = at.marks if at.marks != NULL else own_marks(&at.s.marks)
    cdef const uint64_t* claimed = at.s.claimed
    cdef bint shared = at.s.marks.shared
    cdef vertex least = NONE
    cdef vertex candidate
    cdef int64_t j
    for j in range(s.count):
        candidate = s.targets[j] | (<vertex>has_bit(claimed, s.targets[j]) - 1)  # NONE unless claimed
        least = min(least, candidate)
        mark_if(marks, s.targets[j], True, shared)
    return NONE - least


cdef void sweep_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sweep s = (<Sweep*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(s.arcs, &scratch, False)
    cdef const vertex* rows = s.frontier.rows + s.marked
    cdef uint64_t* marks = own_marks(&s.marks)
    cdef vertex parent
    cdef SweepVisit at = SweepVisit(s=&s, marks=NULL)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_listed(&r, rows, i, hi)
        at.marks = NULL if is_hub(&r, rows[i]) else marks
        prefetch(s.parent + rows[soon(i, hi)])
        parent = NONE - max_row(&r, rows[i], sweep_span, &at)
        if s.adopting:
            s.parent[rows[i]] = parent


cdef int visit_unmarked(Sweep* s, bint adopting) except -1 nogil:
    cdef int64_t count = s.frontier.size - s.marked
    s.adopting = adopting
    for_rows(s.arcs, s.frontier.rows + s.marked, count, ROW_GRAIN, sweep_rows, s)
    s.marked = s.frontier.size
    return 0


cdef int sweep_round(Sweep* s) except -1 nogil:
    """Replace the sparse frontier by the vertices that it claims, with their parents."""
    if s.marks.bits == NULL:
        new_marks(&s.marks, s.arcs.n)
    visit_unmarked(s, False)
    clear_dense(s.frontier)
    merge_marks(&s.marks, s.frontier.bits, s.claimed)
    to_sparse(s.frontier)
    s.marked = 0
    visit_unmarked(s, True)
    s.frontier.dense = True  # Its bits are still good.
    add_members(s.claimed, s.frontier)
    s.frontier.dense = False
    return 0
