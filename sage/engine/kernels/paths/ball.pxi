"""The ball around some sources, which grows by one vertex's arcs at a time. Its memory grows only with the ball.

Without weights, the order of the map is the queue of a breadth-first search. With them, it is Dijkstra's method on a
heap in which each vertex has four children. Only `grow_ball` allocates, so the rest can run in a parallel loop.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t

from ...adjacency cimport (
    SPAN, Arcs, Graph, Reader, Scratch, Span, advance, advance_by, checked_degree, checked_row, expect_look_ups,
    graph_for_rows, is_plain, plain_reader, prefetch_degree, prefetch_listed, prefetch_whole_row, reader,
)
from ...memory cimport address_of, allocate, as_array, release
from ...native cimport NONE, vertex
from ...parallel cimport breathe
from ...memory.sparse_map cimport (
    SparseMap, add_at, clear_map, empty_map, grow_map, has_room, place_for, place_in, regrown, slot_in,
)

cdef enum:
    TURN_ARCS = 1 << 18     # A search stops after about this many, so that Ctrl-C can act.
    FEW_ARCS = 8        # In a longer row, a branch that passes the known vertices is mostly predicted.
    UNCHECKED = 32      # new vertices, which are looked for in the other ball together
    ASKED_ROWS = 64     # of a queue, which are requested together if they come from a disk

cdef struct Waiting:
    double distance
    uint32_t place

cdef struct Ball:
    const Arcs* arcs
    bint weighted
    SparseMap map
    uint32_t* parent        # a place; a source is its own
    double* distance        # only if it is weighted, as are the next two
    uint32_t* heap_place
    Waiting* heap
    int64_t waiting, heap_room
    int64_t next, asked     # places in the queue
    int64_t work

cdef struct Meeting:        # the best arc so far from one ball into another
    double length, weight
    const Ball* ball
    uint32_t tail, head     # places in that ball and in the other


cdef inline Ball new_ball(const Arcs* arcs, bint weighted) noexcept nogil:
    return Ball(arcs, weighted, empty_map(arcs.n), NULL, NULL, NULL, NULL, 0, 0, 0, 0, 0)


cdef inline bint fits(const Ball* b, int64_t more) noexcept nogil:
    return has_room(&b.map, more) and (not b.weighted or min(b.waiting + more, b.map.n) <= b.heap_room)


cdef int grow_ball(Ball* b, int64_t more) except -1 nogil:
    if not has_room(&b.map, more):
        grow_map(&b.map, more, b.map.n)
        b.parent = <uint32_t*>regrown(b.parent, b.map.count, b.map.room, sizeof(uint32_t))
        if b.weighted:
            b.distance = <double*>regrown(b.distance, b.map.count, b.map.room, sizeof(double))
            b.heap_place = <uint32_t*>regrown(b.heap_place, b.map.count, b.map.room, sizeof(uint32_t))
    if not fits(b, more):
        b.heap_room = min(b.map.n, max(b.waiting + more, 2 * b.heap_room))
        b.heap = <Waiting*>regrown(b.heap, b.waiting, b.heap_room, sizeof(Waiting))
    return 0


cdef void release_ball(Ball* b) noexcept nogil:
    release(b.map.rows)
    release(b.map.slots)
    release(b.parent)
    release(b.distance)
    release(b.heap_place)
    release(b.heap)
    b[0] = new_ball(b.arcs, b.weighted)


cdef inline void empty_ball(Ball* b) noexcept nogil:
    clear_map(&b.map)
    b.waiting = b.next = b.asked = b.work = 0


cdef inline void lift(Ball* b, int64_t at, Waiting item) noexcept nogil:
    while at and item.distance < b.heap[(at - 1) >> 2].distance:
        b.heap[at] = b.heap[(at - 1) >> 2]
        b.heap_place[b.heap[at].place] = at
        at = (at - 1) >> 2
    b.heap[at], b.heap_place[item.place] = item, at


cdef inline void drop_nearest(Ball* b) noexcept nogil:
    """The hole sinks to the bottom, and the last item rises from there, which is seldom far."""
    cdef int64_t first, left, right, child, at = 0
    b.waiting -= 1
    while 4 * at + 1 < b.waiting:
        first = 4 * at + 1
        left = first + (b.heap[min(first + 1, b.waiting)].distance < b.heap[first].distance)
        right = min(first + 2, b.waiting)
        right += b.heap[min(first + 3, b.waiting)].distance < b.heap[right].distance
        child = right if b.heap[right].distance < b.heap[left].distance else left
        if child == b.waiting:
            break
        b.heap[at] = b.heap[child]
        b.heap_place[b.heap[at].place] = at
        at = child
    if b.waiting:
        lift(b, at, b.heap[b.waiting])


cdef inline void reach(Ball* b, uint32_t* slot, vertex v, uint32_t parent, double distance) noexcept nogil:
    """Add a vertex that is not in the ball."""
    cdef uint32_t place = add_at(&b.map, slot, v)
    b.parent[place] = parent
    if b.weighted:
        b.distance[place] = distance
        b.waiting += 1
        lift(b, b.waiting - 1, Waiting(distance, place))


cdef inline void start_from_source(Ball* b, vertex v) noexcept nogil:
    reach(b, slot_in(&b.map, v), v, b.map.count, 0)


cdef inline bint is_spent(const Ball* b) noexcept nogil:
    return b.waiting == 0 if b.weighted else b.next == b.map.count


cdef inline vertex nearest_row(const Ball* b) noexcept nogil:
    return b.map.rows[b.heap[0].place if b.weighted else b.next]


cdef inline int64_t first_shared(const SparseMap* own, const SparseMap* theirs, int64_t place) noexcept nogil:
    """The first place from this one whose vertex is in both maps, or else the end."""
    while place < own.count and place_in(theirs, own.rows[place]) == NONE:
        place += 1
    return place


cdef inline int64_t spread_level(Ball* b, const Reader* r, int64_t end, int64_t most, const Ball* other, Meeting* best,
                                 bint is_direct) noexcept nogil:
    """The maps are copied, so that they can stay in registers. Only new vertices can be in the other ball."""
    cdef SparseMap own = b.map, theirs = b.map if other == NULL else other.map
    cdef uint32_t* parent = b.parent
    cdef int64_t j, size, work = 0, tail = b.next, checked = own.count
    cdef Span s
    if is_direct:
        own.bits = theirs.bits = 0
    while tail < end and work < most:
        if tail == b.asked:
            b.asked = min(end, tail + ASKED_ROWS)
            expect_look_ups(b.arcs, own.rows + tail, b.asked - tail)
        size = checked_degree(r, own.rows[tail])
        if not has_room(&own, size) or work and work + size > most:
            break
        if not b.arcs.looks_up:
            prefetch_listed(r, own.rows, tail, own.count)
        s = checked_row(r, own.rows[tail])
        while advance_by(r, &s, SPAN):
            for j in range(s.count):
                if s.count > FEW_ARCS and place_in(&own, s.targets[j]) != NONE:
                    continue
                parent[own.count] = tail
                place_for(&own, s.targets[j])
        tail, work = tail + 1, work + size + 1
        if other != NULL and own.count - checked >= UNCHECKED:
            checked = first_shared(&own, &theirs, checked)
            if checked < own.count:
                break
    checked = own.count if other == NULL else first_shared(&own, &theirs, checked)
    if checked < own.count:
        best[0] = Meeting(0, 1, b, parent[checked], place_in(&theirs, own.rows[checked]))
    b.map.count, b.next = own.count, tail
    return work


cdef int64_t spread_by_arcs(Ball* b, int64_t end, int64_t most, const Ball* other, Meeting* best) noexcept nogil:
    """Follow about `most` arcs from a level that ends at `end`, while there is room and none leads into any other ball.

    Returns the work.
    """
    cdef Scratch scratch
    cdef Reader r = reader(b.arcs, &scratch, False)
    if is_plain(b.arcs) and other != NULL and b.map.bits == other.map.bits == 0:
        r = plain_reader(b.arcs)
        return spread_level(b, &r, end, most, other, best, True)
    return spread_level(b, &r, end, most, other, best, False)


cdef inline void spread_by_weight(Ball* b, const Reader* r, double beyond, const Ball* other,
                                  Meeting* best) noexcept nogil:
    """Follow the arcs of the nearest vertex that is waiting, to vertices that are nearer than `beyond`."""
    cdef Waiting tail = b.heap[0]
    cdef uint32_t* slot
    cdef uint32_t head
    cdef double distance
    cdef int64_t j
    drop_nearest(b)
    if b.waiting and not b.arcs.looks_up:
        prefetch_whole_row(r, nearest_row(b))
    cdef Span s = checked_row(r, b.map.rows[tail.place])
    while advance(r, &s):
        for j in range(s.count):
            distance = tail.distance + s.weights[j]
            slot = slot_in(&b.map, s.targets[j])
            if slot[0] != NONE and b.distance[slot[0]] <= distance:
                continue
            head = NONE if other == NULL else place_in(&other.map, s.targets[j])
            if head != NONE and distance + other.distance[head] < best.length:
                best[0] = Meeting(distance + other.distance[head], s.weights[j], b, tail.place, head)
            if distance >= beyond:
                continue
            if slot[0] == NONE:
                prefetch_degree(r, s.targets[j])
                reach(b, slot, s.targets[j], tail.place, distance)
            else:
                b.distance[slot[0]], b.parent[slot[0]] = distance, tail.place
                lift(b, b.heap_place[slot[0]], Waiting(distance, slot[0]))


def search_near(graph, sources, bint weighted, double beyond, int64_t most_arcs):
    """The rows that are nearer than `beyond` to some distinct ones, with their parents' places and their distances.

    Returns None as soon as it is clear that this would take more than `most_arcs`.
    """
    cdef const Graph* g = graph_for_rows(graph, len(sources))
    cdef const vertex* rows = <const vertex*>address_of(sources)
    cdef Ball b = new_ball(&g.out, weighted)
    cdef Scratch scratch
    cdef Reader r = reader(b.arcs, &scratch, weighted)
    cdef int64_t i, size, end = 0, depth = 0, count = len(sources)
    with nogil:
        grow_ball(&b, count)
        for i in range(count):
            start_from_source(&b, rows[i])
        i = 0
        while not is_spent(&b):
            if not weighted and b.next == end:
                end, depth = b.map.count, depth + 1
                if depth >= beyond:
                    break
            size, i = checked_degree(&r, nearest_row(&b)), i + 1
            if b.work + size >= most_arcs:
                b.work = most_arcs + 1
                break
            breathe(i if weighted else 0)
            grow_ball(&b, size)
            if weighted:
                spread_by_weight(&b, &r, beyond, NULL, NULL)
            b.work += size + 1 if weighted else spread_by_arcs(&b, end, min(most_arcs - b.work, TURN_ARCS), NULL, NULL)
        if not weighted and b.work <= most_arcs:
            b.distance = <double*>allocate(b.map.count, sizeof(double), "depths")
            for i in range(b.map.count):
                b.distance[i] = 0 if i < count else b.distance[b.parent[i]] + 1
    if b.work > most_arcs:
        return None
    count = b.map.count
    return as_array(b.map.rows, count, "uint32"), as_array(b.parent, count, "uint32"), as_array(b.distance, count, "f8")
