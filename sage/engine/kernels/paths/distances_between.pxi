"""The distances between many pairs. Each thread has a lane, in which it searches as path_between.pxi does.

The lanes take turns with the calling thread, which gives them the room that they want. If they would take more than
two searches of the whole graph do, a lane gives up its memory, and another takes its pair later.
"""
from ...memory.sparse_map cimport maps_at_once
from ...native cimport fetch_add
from ...parallel cimport parallel_for, report

cdef enum:
    VERTEX_BYTES = 128      # The lanes may take this many bytes a vertex, which is enough for two whole searches,
    LEAST_BYTES = 1 << 22   # and this many more.

cdef struct PairLane:
    Between search
    int64_t pair            # -1 if it has none
    bint is_closed
    char[64] apart

cdef struct ManyPairs:
    const vertex* sources
    const vertex* targets
    double* distances
    PairLane* lanes
    int64_t count, next


cdef inline void take_pair(const ManyPairs* p, PairLane* lane, int64_t pair) noexcept nogil:
    lane.pair = pair if pair < p.count else -1
    if pair < p.count:
        start_between(&lane.search, p.sources[pair], p.targets[pair])


cdef void run_lanes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef ManyPairs* p = <ManyPairs*>state
    cdef PairLane* lane
    cdef int64_t i, left
    for i in range(lo, hi):
        lane, left = p.lanes + i, TURN_ARCS
        while left > 0 and lane.pair >= 0 and not lane.is_closed:
            left -= 1 + carry_on(&lane.search, left)
            if not lane.search.is_done:
                break
            p.distances[lane.pair] = trace_path(&lane.search, NULL, NULL)
            take_pair(p, lane, fetch_add(&p.next, 1))


cdef inline int64_t bytes_of(const Ball* b) noexcept nogil:
    cdef int64_t slots = 0 if b.map.slots == NULL else <int64_t>1 << b.map.bits if b.map.bits else b.map.n
    return sizeof(uint32_t) * (slots + (2 + 3 * b.weighted) * b.map.room) + sizeof(Waiting) * b.heap_room


cdef bint tend_lanes(ManyPairs* p, int64_t lanes, int64_t most_room) except -1 nogil:
    """Returns whether any has work. The first lane is never closed."""
    cdef PairLane* lane
    cdef int64_t i, room = 0
    cdef bint has_work = False
    for i in range(lanes):
        lane = p.lanes + i
        if lane.pair >= 0 and lane.search.wanted and not lane.is_closed:
            grow_ball(&lane.search.balls[lane.search.side], lane.search.wanted)
        room += bytes_of(&lane.search.balls[0]) + bytes_of(&lane.search.balls[1])
        if room > most_room and not lane.is_closed:
            room -= bytes_of(&lane.search.balls[0]) + bytes_of(&lane.search.balls[1])
            release_ball(&lane.search.balls[0])
            release_ball(&lane.search.balls[1])
            lane.is_closed = True
        if lane.is_closed and lane.pair >= 0 and p.lanes[0].pair < 0:
            take_pair(p, p.lanes, lane.pair)
            lane.pair, has_work = -1, True
        has_work |= lane.pair >= 0
    return has_work


def distances_between(graph, sources, targets, bint weighted):
    cdef const Graph* g = graph_for_rows(graph, 2 * len(sources))
    cdef ManyPairs p = ManyPairs(<vertex*>address_of(sources), <vertex*>address_of(targets), NULL, NULL,
                                 len(sources), 0)
    cdef int64_t i, lanes = maps_at_once(p.count)
    with nogil:
        p.distances = <double*>allocate(p.count, sizeof(double), "distances")
        p.lanes, p.next = <PairLane*>allocate(lanes, sizeof(PairLane), "the searches"), lanes
        for i in range(lanes):
            new_between(&p.lanes[i].search, g, weighted)
            p.lanes[i].is_closed = False
            take_pair(&p, p.lanes + i, i)
        while tend_lanes(&p, lanes, VERTEX_BYTES * g.n + LEAST_BYTES):
            report(min(p.next - lanes, p.count), p.count)
            for i in range(lanes):
                if p.lanes[i].search.balls[0].arcs.looks_up:
                    take_graph_again(&p.lanes[i].search, graph)
            parallel_for(lanes, 1, run_lanes, &p)
    return as_array(p.distances, p.count, "float64")
