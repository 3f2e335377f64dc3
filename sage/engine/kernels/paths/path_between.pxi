"""A shortest path between two vertices, by a ball around each (Pohl, 1971).

Without weights, the ball whose last level has fewer arcs grows by a level, and the first arc between the balls is on a
shortest path. With them, the ball that has cost less grows by a vertex, until the two radii add up to the best path so
far. A search stops whenever it needs more room or has worked for a while, and can then carry on.
"""

cdef enum:
    SPARSE_AFTER = 1024     # Once a ball has this many vertices, which cost no more than
    SPARSE_WORK = 5         # this each, their number is as good a guide as their degrees.

cdef struct Between:
    Ball[2] balls           # around the source, and around the target
    Meeting best
    int side                # the ball that is growing
    int64_t level_end       # in its queue
    int64_t wanted          # the room that it needs before it can go on
    int64_t reached         # the vertices of its earlier searches
    bint is_done


cdef int new_between(Between* b, const Graph* g, bint weighted) except -1 nogil:
    b.balls[0], b.balls[1] = new_ball(&g.out, weighted), new_ball(&g.into, weighted)
    grow_ball(&b.balls[0], 1)
    grow_ball(&b.balls[1], 1)
    b.wanted, b.reached, b.is_done = 0, 0, True
    return 0


cdef void start_between(Between* b, vertex source, vertex target) noexcept nogil:
    b.reached += b.balls[0].map.count + b.balls[1].map.count
    empty_ball(&b.balls[0])
    empty_ball(&b.balls[1])
    start_from_source(&b.balls[0], source)
    start_from_source(&b.balls[1], target)
    b.best = Meeting(0 if source == target else INFINITY, 0, NULL, 0, 0)
    b.side, b.level_end, b.wanted, b.is_done = 0, 0, 0, source == target


cdef int take_graph_again(Between* b, object graph) except -1 with gil:
    """Once a search has read many rows, it is cheaper to check the whole file than each row."""
    cdef const Graph* g = graph_for_rows(graph, (b.reached + b.balls[0].map.count + b.balls[1].map.count) // 2)
    b.balls[0].arcs = &g.out
    b.balls[1].arcs = &g.into
    return 0


cdef inline int64_t level_arcs(const Ball* b, int64_t enough) noexcept nogil:
    cdef Reader r = reader(b.arcs, NULL, False)
    cdef int64_t i = b.next, total = 0
    while i < b.map.count and total <= enough:
        total, i = total + 1 + checked_degree(&r, b.map.rows[i]), i + 1
    return total


cdef inline bint is_sparse(const Ball* b) noexcept nogil:
    return b.next >= SPARSE_AFTER and b.work <= SPARSE_WORK * b.next


cdef inline bint choose_side(Between* b) noexcept nogil:
    """Returns whether the search must go on."""
    cdef Ball* balls = b.balls
    cdef int64_t arcs
    if not balls[0].weighted and balls[b.side].next < b.level_end:
        return b.best.ball == NULL
    if is_spent(balls) or is_spent(balls + 1):
        return False
    if balls[0].weighted:
        b.side = balls[1].work < balls[0].work
        return balls[0].heap[0].distance + balls[1].heap[0].distance < b.best.length
    if b.best.ball != NULL:
        return False
    b.side = balls[1].map.count - balls[1].next < balls[0].map.count - balls[0].next
    if not (is_sparse(balls) and is_sparse(balls + 1)):
        arcs = level_arcs(balls + b.side, balls.arcs.active + balls.arcs.n)
        b.side ^= level_arcs(balls + 1 - b.side, arcs) < arcs
    b.level_end = balls[b.side].map.count
    return True


cdef int64_t carry_on(Between* b, int64_t most) noexcept nogil:
    """Search until it is done, or wants room, or has followed about `most` arcs. Returns their number."""
    cdef Scratch scratch
    cdef Reader[2] readers
    cdef Ball* ball
    cdef Ball* other
    cdef int64_t size, work = 0
    readers[0] = reader(b.balls[0].arcs, &scratch, b.balls[0].weighted)
    readers[1] = reader(b.balls[1].arcs, &scratch, b.balls[1].weighted)
    b.wanted = 0
    while work < most and not b.is_done:
        b.is_done = not choose_side(b)
        if b.is_done:
            break
        ball, other = &b.balls[b.side], &b.balls[1 - b.side]
        size = checked_degree(&readers[b.side], nearest_row(ball))
        if not fits(ball, size):
            b.wanted = size
            break
        if ball.weighted:
            spread_by_weight(ball, &readers[b.side], b.best.length - other.heap[0].distance, other, &b.best)
        size = size + 1 if ball.weighted else spread_by_arcs(ball, b.level_end, most - work, other, &b.best)
        ball.work, work = ball.work + size, work + size
    return work


cdef inline int64_t steps_to(const Ball* b, uint32_t place) noexcept nogil:
    cdef int64_t steps = 0
    while place:
        place, steps = b.parent[place], steps + 1
    return steps


cdef inline uint32_t meeting_place(const Between* b, int side) noexcept nogil:
    return b.best.tail if b.best.ball == &b.balls[side] else b.best.head


cdef double weight_of_step(const Ball* b, uint32_t place) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(b.arcs, &scratch, True)
    cdef Span s = checked_row(&r, b.map.rows[b.parent[place]])
    cdef int64_t j
    while advance(&r, &s):
        for j in range(s.count):
            if s.targets[j] == b.map.rows[place]:
                return s.weights[j]
    return INFINITY


cdef double trace_path(const Between* b, vertex* rows, double* lengths) noexcept nogil:
    """The length of the path that was found, added up from the source. It fills any arrays for the path's vertices."""
    if b.best.ball == NULL:
        return b.best.length
    cdef const Ball* ball = &b.balls[0]
    cdef uint32_t place = meeting_place(b, 0)
    cdef int64_t i, at = steps_to(ball, place)
    cdef double length = (ball.distance[place] if ball.weighted else at) + b.best.weight
    for i in range(at + 1 if rows != NULL else 0):
        rows[at - i], lengths[at - i] = ball.map.rows[place], ball.distance[place] if ball.weighted else at - i
        place = ball.parent[place]
    ball = &b.balls[1]
    place = meeting_place(b, 1)
    while True:
        at += 1
        if rows != NULL:
            rows[at], lengths[at] = ball.map.rows[place], length
        if place == 0:
            return length
        length += weight_of_step(ball, place) if ball.weighted else 1
        place = ball.parent[place]


def path_between(graph, vertex source, vertex target, bint weighted):
    """The rows along a shortest path, and the distance to each. Both are empty if there is none."""
    cdef const Graph* g = graph_for_rows(graph, 2)
    cdef Between b
    cdef int64_t count
    cdef vertex* rows
    cdef double* lengths
    with nogil:
        new_between(&b, g, weighted)
        start_between(&b, source, target)
        while not b.is_done:
            if b.wanted:
                grow_ball(&b.balls[b.side], b.wanted)
            if carry_on(&b, TURN_ARCS) >= TURN_ARCS and b.balls[0].arcs.looks_up:
                take_graph_again(&b, graph)
            breathe(0)
        count = source == target
        if b.best.ball != NULL:
            count = 2 + steps_to(&b.balls[0], meeting_place(&b, 0)) + steps_to(&b.balls[1], meeting_place(&b, 1))
        rows = <vertex*>allocate(count + 1, sizeof(vertex), "the path")
        lengths = <double*>allocate(count + 1, sizeof(double), "the path")
        rows[0], lengths[0] = source, 0
        trace_path(&b, rows, lengths)
    return as_array(rows, count, "uint32"), as_array(lengths, count, "float64")
