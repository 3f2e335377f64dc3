"""One round of edge_map: choosing its direction, and sharing out its arcs."""
from libc.string cimport memset

from .adjacency cimport for_row_blocks, for_rows, jumps_are_cheap
from .frontier cimport clear, clear_dense, new_subset, release_subset, sort_if_large, to_dense, to_sparse
from .marks cimport merge_marks, new_marks
from .memory cimport allocate, release
from .native cimport ceil_div
from .parallel cimport ROW_GRAIN, end_edge_map, even_grain, misuse, nested_for, parallel_for, thread_count
from .sequence cimport fill64, scan

cdef enum:
    DENSE_ARCS = 20     # a round is dense once its frontier has this fraction of the arcs (Ligra),
    DENSE_ROWS = 18     # and stays so while it has this fraction of the vertices (Beamer et al.)
    MARKED = 32         # marking pays from an arc for this many bits of the threads' bitmaps
    LIGHT_ROWS = 1 << 14    # a round is light up to this many vertices, whose rows stay in cache,
    LIGHT_DEGREE = 16       # and this mean degree, at which splitting by vertex still balances
    LANE_ROWS = LIGHT_ROWS // 4     # the most that a thread's lane holds before it spills into the frontier
    LANE_SHARE = 2048       # up to that, a lane has a cache line of room for this many vertices of the graph
    LANE_LINE = 16          # rows in that line
    COST_GRAIN = 4 * ROW_GRAIN      # reading a degree is quicker than reading a row
    PULL_GRAIN = 4 * ROW_GRAIN      # most rows of a dense round are passed by or left early
    GROUP = 128         # the most blocks in a piece of a sparse round,
    LEAST_GROUP = 16    # and the fewest that are worth a thread; a round on one needs no atomics


cdef int new_traversal(Traversal* t, const Arcs* forward, const Arcs* backward, void* state) except -1 nogil:
    """Start with an empty frontier: 8.5 n bytes. `backward` is the transpose of `forward`."""
    memset(t, 0, sizeof(Traversal))
    t.forward = forward
    t.backward = backward
    t.state = state
    t.direction = AUTO
    t.costed = -1
    t.step = PUSH
    new_subset(&t.frontier, forward.n)
    new_subset(&t.next, forward.n)
    t.starts = <int64_t*>allocate(forward.n // BUNDLE + 1, sizeof(int64_t), "frontier offsets")
    return 0


cdef int find_once(Traversal* t) except -1 nogil:
    """Promise that, until the next such call, `update` accepts any wanted vertex, and none is wanted again.

    Then a dense round looks only at those that the last one left. n / 8 bytes.
    """
    cdef int64_t n = t.next.n
    if not COUNTED:  # where a piece is less than a word
        if t.waiting == NULL:
            t.waiting = <uint64_t*>allocate(n // 64 + 1, sizeof(uint64_t), "waiting bits")
        fill64(t.waiting, n // 64, ~<uint64_t>0)
        t.waiting[n // 64] = bit(n) - 1
        t.waiting_cost = n + t.backward.active
    return 0


cdef void release_traversal(Traversal* t) noexcept nogil:
    release_subset(&t.frontier)
    release_subset(&t.next)
    release(t.starts)
    release(t.lanes)
    release(t.marks.bits)
    release(t.waiting)


cdef void cost_bundles(void* traversal, int64_t lo, int64_t hi) noexcept nogil:
    cdef Traversal* t = <Traversal*>traversal
    cdef Reader r = reader(t.forward, NULL, False)
    cdef const vertex* rows = t.frontier.rows
    cdef int64_t bundle, i, cost
    for bundle in range(lo, hi):
        cost = 0
        for i in range(bundle * BUNDLE, min(t.frontier.size, (bundle + 1) * BUNDLE)):
            cost += 1 + degree(&r, rows[i])
        t.starts[bundle] = cost


cdef int64_t bundle_at(const Traversal* t, int64_t cost) noexcept nogil:
    """The last bundle that starts at or before `cost`."""
    cdef int64_t middle, lo = 0, hi = ceil_div(t.frontier.size, BUNDLE)
    while hi - lo > 1:
        middle = (lo + hi) // 2
        if t.starts[middle] <= cost:
            lo = middle
        else:
            hi = middle
    return lo


cdef bint pull_hub(const Traversal* t, vertex v) noexcept nogil:
    cdef Traversal inner = t[0]
    cdef Reader r = reader(t.backward, NULL, False)
    inner.step = PULL_HUB
    inner.hub = v
    inner.next.size = 0
    nested_for(ceil_div(degree(&r, v) - hub_arcs(), block_arcs()), GROUP, t.body, &inner)
    return inner.next.size > 0


cdef inline bint is_light(const Traversal* t) noexcept nogil:
    """Like any grain, the counted build does without light rounds."""
    cdef int64_t size = t.frontier.size
    return not COUNTED and size <= LIGHT_ROWS and t.cost <= LIGHT_DEGREE * size + LEAST_GROUP * block_arcs()


cdef int64_t frontier_cost(Traversal* t) except -1 nogil:
    """The frontier's size plus its degrees. Leaves it sparse, and ready for push_round."""
    if not jumps_are_cheap(t.forward):
        sort_if_large(&t.frontier)
    to_sparse(&t.frontier)
    if t.costed == t.frontier.size and is_light(t):
        return t.cost
    cdef int64_t bundles = ceil_div(t.frontier.size, BUNDLE)
    parallel_for(bundles, COST_GRAIN // BUNDLE, cost_bundles, t)
    t.cost = scan(t.starts, bundles)
    return t.cost


cdef int new_lanes(Traversal* t, int64_t threads) except -1 nogil:
    cdef int64_t i
    t.lane_room = min(<int64_t>LANE_ROWS, LANE_LINE * (1 + t.next.n // LANE_SHARE))
    t.lanes = <Lane*>allocate(threads, sizeof(Lane) + t.lane_room * sizeof(vertex), "each thread's output")
    for i in range(threads):
        t.lanes[i].held = t.lanes[i].cost = 0
        t.lanes[i].rows = <vertex*>(t.lanes + threads) + i * t.lane_room
    return 0


cdef int light_round(Traversal* t, Body body) except -1 nogil:
    cdef int64_t i, size = t.frontier.size, threads = thread_count()
    cdef int64_t worth_a_thread = 1 + LEAST_GROUP * block_arcs() * size // (t.cost + 1)
    cdef int64_t grain = even_grain(size, worth_a_thread, size)
    cdef Chunk rest
    if t.lanes == NULL:
        new_lanes(t, threads)
    t.step = LIGHT if grain < size else LIGHT_ALONE
    t.cost = 0
    for_rows(t.forward, t.frontier.rows, size, grain, body, t)
    cdef bint spilled = t.next.size > 0
    for i in range(threads if t.step == LIGHT else 1):
        rest = Chunk(&t.next, t.lanes[i].held, t.lane_room, t.lanes[i].rows)
        flush(&rest)
        t.cost += t.lanes[i].cost
        t.lanes[i].held = t.lanes[i].cost = 0
    t.costed = -1 if spilled else t.next.size
    return 0


cdef int heavy_round(Traversal* t, Body body) except -1 nogil:
    cdef int64_t blocks = ceil_div(t.cost, block_arcs())
    cdef bint marking = t.marker != NULL and t.cost > thread_count() * t.next.n // MARKED
    if marking and t.marks.bits == NULL:
        new_marks(&t.marks, t.next.n)
    t.step = MARK if marking else PUSH
    t.cost = 0
    t.costed = -1
    for_row_blocks(t.forward, t.frontier.rows, t.frontier.size, blocks, even_grain(blocks, LEAST_GROUP, GROUP),
                   t.marker if marking else body, t)
    if marking:
        clear_dense(&t.next)
        t.next.size = merge_marks(&t.marks, t.next.bits)
    return 0


cdef int push_round(Traversal* t, Body body) except -1 nogil:
    """A sparse round, straight after frontier_cost."""
    clear(&t.next)
    if is_light(t):
        light_round(t, body)
    else:
        heavy_round(t, body)
    if t.next.size > t.next.n:
        misuse("edge_map's update accepted a vertex more than once in a round")
    t.frontier, t.next = t.next, t.frontier
    end_edge_map()
    return 0


cdef int pull_round(Traversal* t, Body body) except -1 nogil:
    to_dense(&t.frontier)
    clear_dense(&t.next)
    t.body = body
    t.step = PULL
    t.cost = t.waiting_cost = 0
    t.costed = -1
    parallel_for(t.frontier.n, PULL_GRAIN, body, t)
    t.frontier, t.next = t.next, t.frontier
    end_edge_map()
    return 0


cdef inline int64_t pull_limit(const Traversal* t) noexcept nogil:
    """The frontier's cost above which a dense round is quicker. That visits every vertex, or those waiting."""
    cdef int64_t limit = t.forward.active // DENSE_ARCS + t.frontier.n // 2
    if t.waiting != NULL:
        return min(limit, t.waiting_cost + t.frontier.n // 64)
    return limit


cdef inline bint stays_dense(const Traversal* t) noexcept nogil:
    return t.frontier.dense and (t.frontier.size > t.frontier.n // DENSE_ROWS or t.cost > pull_limit(t))


cdef int edge_map(Traversal* t, Body body) except -1 nogil:
    """Replace t.frontier by the vertices that `body`'s update accepts.

    O(log n) depth. The work is that of the frontier's arcs: a dense round reads the whole graph,
    but is chosen only for a frontier with a constant fraction of the arcs or of the vertices.
    """
    if t.frontier.size == 0:
        return 0
    if t.direction == DENSE or t.direction == AUTO and stays_dense(t):
        return pull_round(t, body)
    cdef int64_t cost = frontier_cost(t)
    if t.direction == AUTO and cost > pull_limit(t):
        return pull_round(t, body)
    return push_round(t, body)
