"""One round of edge_map: choosing its direction, and sharing out its arcs."""
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy, memset

from ..layouts.adjacency cimport Asker, ask_part, ask_rows, for_asking, for_heads, is_left_to_linux, start_walk
from ..rounds.frontier cimport (
    chunk, clear, clear_dense, flush, new_subset, release_subset, sort_if_large, to_dense, to_sparse,
)
from .marks cimport marks_copies, merge_marks, new_marks
from ..memory cimport allocate, release
from ..native cimport ceil_div, mix, scale, soon
from ..threads.parallel cimport (
    GRAIN, ROW_GRAIN, end_edge_map, even_grain, fine_grain, fineness, misuse, nested_for, parallel_for, spread_for,
    thread_count,
)
from ..rounds.sequence cimport fill64, scan

include "edge_map_pieces.pxi"
include "edge_map_direction.pxi"

cdef enum:
    MARKED = 32         # marking pays once a round has an arc for every this many bits of the threads' bitmaps
    PULL_GRAIN = 4 * ROW_GRAIN      # most rows of a dense round are skipped or left early


cdef int new_traversal(Traversal* t, const Arcs* forward, const Arcs* backward, void* state) except -1 nogil:
    """Start with an empty frontier: 8.5 n bytes. `backward` is the transpose of `forward`."""
    memset(t, 0, sizeof(Traversal))
    t.forward = forward
    t.backward = backward
    t.state = state
    t.direction = AUTO
    t.costed = -1
    new_subset(&t.frontier, forward.n)
    new_subset(&t.next, forward.n)
    t.starts = <int64_t*>allocate(forward.n // BUNDLE + 1, sizeof(int64_t), "frontier offsets")
    return 0


cdef int find_once(Traversal* t, const uint64_t* visited) except -1 nogil:
    """Promise that, until the next such call, `update` accepts any wanted vertex, which is then never wanted again.

    `visited` has a bit for each vertex that is not wanted. Then a dense round looks only at those that the
    last one left, and its cost can be estimated beforehand. This takes n / 8 bytes.
    """
    cdef int64_t n = t.next.n
    if not IDEAL:  # where a piece is less than a word
        if t.waiting == NULL:
            t.waiting = <uint64_t*>allocate(n // 64 + 1, sizeof(uint64_t), "waiting bits")
        fill64(t.waiting, n // 64, ~<uint64_t>0)
        t.waiting[n // 64] = bit(n) - 1
        t.waiting_cost = n + t.backward.active
        t.visited = visited
    return 0


cdef void release_traversal(Traversal* t) noexcept nogil:
    release_subset(&t.frontier)
    release_subset(&t.next)
    release(t.starts)
    release(t.lanes)
    release(t.lane_output)
    release(t.marks.bits)
    release(t.waiting)


cdef bint pull_hub(const Traversal* t, vertex v) noexcept nogil:
    cdef Traversal inner = t[0]
    cdef Reader r = reader(t.backward, NULL, False)
    inner.step = PULL_HUB
    inner.hub = v
    inner.next.size = 0
    nested_for(ceil_div(degree(&r, v) - hub_arcs(), block_arcs()), GROUP // fineness(), t.body, &inner)
    return inner.next.size > 0


cdef int end_round(Traversal* t) except -1 nogil:
    if t.next.size > t.next.n:
        misuse("edge_map's update accepted a vertex more than once in a round")
    t.frontier, t.next = t.next, t.frontier
    end_edge_map()
    return 0


cdef int push_round(Traversal* t, Body body) except -1 nogil:
    """A sparse round, straight after frontier_cost."""
    clear(&t.next)
    t.step = PUSH
    t.marked = t.marker != NULL and not t.light and t.cost > marks_copies() * t.next.n // MARKED
    if t.light:
        push_by_rows(t, body)
    elif t.marked:
        if t.marks.bits == NULL:
            new_marks(&t.marks, t.next.n)
        push_by_arcs(t, t.marker)
        clear_dense(&t.next)
        t.next.size = merge_marks(&t.marks, t.next.bits, NULL)
    else:
        push_by_arcs(t, body)
    return end_round(t)


cdef bint is_waiting(void* traversal, vertex v) noexcept nogil:
    return has_bit((<Traversal*>traversal).waiting, v)


cdef int pull_round(Traversal* t, Body body) except -1 nogil:
    to_dense(&t.frontier)
    clear_dense(&t.next)
    t.body = body
    t.step = PULL
    t.marked = False
    t.cost = t.waiting_cost = 0
    t.costed = -1
    if t.waiting == NULL:
        spread_for(t.frontier.n, PULL_GRAIN, body, t)
    else:
        for_heads(t.backward, is_waiting, block_arcs(), fine_grain(t.frontier.n, PULL_GRAIN), body, t)
    return end_round(t)


cdef int edge_map(Traversal* t, Body body) except -1 nogil:
    """Replace t.frontier by the vertices that `body`'s update accepts.

    O(log n) depth. The work is that of the frontier's arcs: a dense round reads the whole graph,
    but is chosen only for a frontier with a constant fraction of the arcs or of the vertices.
    """
    if t.frontier.size == 0:
        return 0
    return pull_round(t, body) if chooses_pull(t) else push_round(t, body)
