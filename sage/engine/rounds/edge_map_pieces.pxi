"""Cutting a sparse round into pieces, and gathering what they find.

The frontier's rows lie end to end, each of 1 + degree units, and a piece is a run of blocks of those. But
where the diameter is long, most rounds are *light*: they have a few short rows, and finding the blocks would
take as long as the round. Those are cut by row, and each piece has a lane that keeps its output in order.
So a thread stays in its own part of a road network or a mesh for thousands of rounds.
"""

cdef enum:
    BUNDLE = 32         # frontier vertices that share one prefix sum
    COST_GRAIN = 4 * ROW_GRAIN      # reading a degree is quicker than reading a row
    GROUP = 128         # the most blocks in a piece,
    LEAST_GROUP = 8     # and the fewest that are worth a thread; a round on one needs no atomics
    LIGHT_DEGREE = 16   # up to this mean degree, cutting by row still balances
    LANE_ROWS = 1 << 13     # the most that a lane holds before it spills into the frontier
    LANE_LINE = 16          # a lane has whole cache lines of this many rows,
    LANES_SHARE = 4         # all together hold this fraction of the vertices,
    FEWEST_LANES = 32       # and a few take no more each than this many would

cdef struct Place:      # a position among the frontier's arcs: an index into the frontier, and an arc of that row
    int64_t index, arc


cdef inline int64_t cost_of_rows(const Reader* r, const vertex* rows, int64_t count) noexcept nogil:
    cdef int64_t i, cost = count
    for i in range(count):
        cost += degree(r, rows[i])
    return cost


cdef void cost_bundles(void* traversal, int64_t lo, int64_t hi) noexcept nogil:
    cdef Traversal* t = <Traversal*>traversal
    cdef Reader r = reader(t.forward, NULL, False)
    cdef int64_t bundle, first
    for bundle in range(lo, hi):
        first = bundle * BUNDLE
        t.starts[bundle] = cost_of_rows(&r, t.frontier.rows + first, min(<int64_t>BUNDLE, t.frontier.size - first))


cdef bint is_light(const Traversal* t) except -1 nogil:
    """Whether to cut the round by row. The ideal count never does, because it has no grains.

    A light round does not ask for its rows ahead. A walk does that by itself, but only of a cache.
    """
    cdef int64_t size = t.frontier.size
    if IDEAL or is_left_to_linux(t.forward) or size > min(t.next.n // LANE_LINE, thread_count() * LANE_ROWS):
        return False
    return t.cost <= LIGHT_DEGREE * size + LEAST_GROUP * block_arcs()


cdef int64_t frontier_cost(Traversal* t) except -1 nogil:
    """The frontier's size plus its degrees. Leaves it sparse, and ready for push_round."""
    t.light = t.costed == t.frontier.size and is_light(t)
    if t.light:
        to_sparse(&t.frontier)
        return t.cost
    sort_if_large(&t.frontier)
    cdef int64_t bundles = ceil_div(t.frontier.size, BUNDLE)
    spread_for(bundles, COST_GRAIN // BUNDLE, cost_bundles, t)
    t.cost = scan(t.starts, bundles)
    t.light = is_light(t)
    return t.cost


cdef Place place_at(const Traversal* t, const Reader* r, int64_t block) noexcept nogil:
    """Where a block starts. That is never at the end of a row."""
    cdef int64_t middle, lo = 0, hi = ceil_div(t.frontier.size, BUNDLE)
    cdef int64_t cost = block * block_arcs()
    if cost >= t.cost:
        return Place(t.frontier.size, 0)
    while hi - lo > 1:
        middle = (lo + hi) // 2
        if t.starts[middle] <= cost:
            lo = middle
        else:
            hi = middle
    cdef Place place = Place(lo * BUNDLE, cost - t.starts[lo])
    while place.arc > 0 and place.arc >= degree(r, t.frontier.rows[place.index]):
        place.arc -= 1 + degree(r, t.frontier.rows[place.index])
        place.index += 1
    return Place(place.index, max(place.arc, 0))


cdef void walk_blocks(const Traversal* t, int64_t lo, int64_t hi, Walk* walk, bint weighted) noexcept nogil:
    cdef Reader r = reader(t.forward, NULL, False)
    cdef const vertex* rows = t.frontier.rows
    cdef Place first = place_at(t, &r, lo), last = place_at(t, &r, hi)
    start_walk(walk, t.forward, rows, first.index + (first.arc > 0), last.index, weighted)
    if first.index == last.index and last.arc:
        walk.rest = row_part(&r, rows[first.index], first.arc, last.arc)
        return
    if first.arc:
        walk.rest = row_part(&r, rows[first.index], first.arc, degree(&r, rows[first.index]))
    if last.arc:
        walk.last = row_part(&r, rows[last.index], 0, last.arc)


cdef void ask_blocks(void* traversal, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Traversal* t = <Traversal*>traversal
    cdef Reader r = reader(t.forward, NULL, False)
    cdef const vertex* rows = t.frontier.rows
    cdef Place first = place_at(t, &r, lo), last = place_at(t, &r, hi)
    if first.index < last.index:
        ask_part(a, rows[first.index], first.arc, INT64_MAX)
        ask_rows(a, rows + first.index + 1, last.index - first.index - 1, INT64_MAX)
        first.arc = 0
    if last.arc:
        ask_part(a, rows[last.index], first.arc, last.arc)


cdef Chunk start_piece(Traversal* t, int64_t lo, int64_t hi, Walk* walk, bint weighted, vertex* held) noexcept nogil:
    """Start a walk over a piece's arcs, and return the chunk for its output. `held` is room for CHUNK."""
    cdef int64_t first = lo * t.lane_rows
    if t.lane_rows:
        start_walk(walk, t.forward, t.frontier.rows, first, min(first + t.lane_rows, t.frontier.size), weighted)
        return Chunk(subset=&t.next, held=0, room=t.lane_room, rows=t.lane_output + lo * t.lane_room)
    walk_blocks(t, lo, hi, walk, weighted)
    return chunk(&t.next, held)


cdef void end_piece(Traversal* t, int64_t lo, Chunk out) noexcept nogil:
    """Hand in a piece's output. Adding up a lane's degrees also brings them into the cache for the next round."""
    cdef Reader r = reader(t.forward, NULL, False)
    if t.lane_rows:
        t.lanes[lo].held = out.held
        t.lanes[lo].cost = cost_of_rows(&r, out.rows, out.held)
    else:
        flush(&out)


cdef int push_by_arcs(Traversal* t, Body body) except -1 nogil:
    cdef int64_t blocks = ceil_div(t.cost, block_arcs())
    cdef int64_t grain = even_grain(blocks, LEAST_GROUP, GROUP)
    t.lane_rows = 0
    t.shared = IDEAL or grain < blocks
    for_asking(t.forward, t.frontier.size, ask_blocks, t, blocks, grain, 1, body, t)
    t.cost = 0
    t.costed = -1
    return 0


cdef void empty_lanes(void* traversal, int64_t lo, int64_t hi) noexcept nogil:
    cdef Traversal* t = <Traversal*>traversal
    cdef int64_t i
    for i in range(lo, hi):
        memcpy(t.next.rows + t.lanes[i].start, t.lane_output + i * t.lane_room, t.lanes[i].held * sizeof(vertex))


cdef int64_t lane_room(int64_t n) except -1 nogil:
    cdef int64_t rows = n // LANES_SHARE // max(thread_count(), <int>FEWEST_LANES)
    return min(<int64_t>LANE_ROWS, LANE_LINE * (1 + rows // LANE_LINE))


cdef int push_by_rows(Traversal* t, Body body) except -1 nogil:
    cdef int64_t i, size = t.frontier.size
    cdef int64_t worth_a_thread = 1 + LEAST_GROUP * block_arcs() * size // (t.cost + 1)
    if t.lanes == NULL:
        t.lane_room = lane_room(t.next.n)
        t.lanes = <Lane*>allocate(thread_count(), sizeof(Lane), "the threads' lanes")
        t.lane_output = <vertex*>allocate(thread_count() * t.lane_room, sizeof(vertex), "the threads' lanes")
    t.lane_rows = even_grain(size, worth_a_thread, size)
    cdef int64_t lanes = ceil_div(size, t.lane_rows)
    t.shared = lanes > 1
    parallel_for(lanes, 1, body, t)
    cdef bint spilled = t.next.size > 0
    t.cost = 0
    for i in range(lanes):
        t.lanes[i].start = t.next.size
        t.next.size += t.lanes[i].held
        t.cost += t.lanes[i].cost
    t.costed = -1 if spilled else t.next.size
    if t.next.size <= t.next.n:
        parallel_for(lanes, 1 if t.next.size > GRAIN else lanes, empty_lanes, t)
    return 0
