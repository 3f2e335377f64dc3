"""A round that pulls: where a bucket has much of the graph, the rows that it can still lower have fewer arcs.

It is a sparse round over their in-arcs. So it asks for just the rows that it reads, if they come from a disk.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ..layouts.adjacency cimport Walk
from ..rounds.edge_map cimport Traversal, frontier_cost, push_round
from ..rounds.frontier cimport set_bits
from ..native cimport IDEAL, ceil_div, has_bit, lower_real, prefetch, vertex
from ..threads.parallel cimport GRAIN, Body, spread_for
from ..rounds.sequence cimport fill64, pack, pack_bits

cdef enum:
    # This many arcs are pulled in the time of one push: a pull mostly reads a bit, and a push reads a label.
    PULLED_PER_PUSHED = 2
    PULL_VERTEX_COST = 2    # a pull looks at every vertex, which counts as this many arcs

cdef struct Floor:
    const Labels* s
    double label            # no offer from the frontier is below this


cdef inline int64_t pull_allowance(const Labels* s, int64_t cost) noexcept nogil:
    """The most that the pulled rows may cost, if a pull is to be quicker than pushing a frontier of this cost."""
    return cost * PULLED_PER_PUSHED - PULL_VERTEX_COST * s.t.frontier.n


cdef inline bint may_be_worth_pulling(const Labels* s, int64_t cost, int64_t spent) noexcept nogil:
    """Guess from the arcs read so far whether the unread rows are few enough to pull.

    Rows that were read twice make the guess too hopeful, so pull_from_frontier checks the true cost.
    """
    return max(0, cost_of_graph(s) - spent - cost) < pull_allowance(s, cost)


cdef void find_floor(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Floor* floor = <Floor*>state
    cdef double least = INFINITY
    cdef int64_t i
    for i in range(lo, hi):
        least = min(least, floor.s.label[floor.s.t.frontier.rows[i]])
    lower_real(&floor.label, least, True)


cdef bint is_above_floor(void* state, vertex v) noexcept nogil:
    return (<Floor*>state).s.label[v] > (<Floor*>state).label


cdef inline int64_t turn_pulled_arcs(const Labels* s, Walk* walk, int64_t count) noexcept nogil:
    """Keep the in-arcs of a batch that come from the frontier, and turn them to lead from it."""
    cdef int64_t k, kept = 0
    cdef vertex u
    for k in range(count):
        u = walk.heads[k]
        walk.heads[kept] = walk.tails[k]
        walk.tails[kept] = u
        walk.weights[kept] = walk.weights[k]
        kept += has_bit(s.queued, u)
    for k in range(0 if IDEAL else kept):
        prefetch(s.label + walk.tails[k])
    return kept


cdef bint pull_from_frontier(Labels* s, int64_t cost, double least_gain, Body body) except -1 nogil:
    """`body` gives each batch to turn_pulled_arcs. An arc adds at least `least_gain` to a label.

    Returns False, with the frontier as it was, if the rows to be pulled turn out to cost too much.
    """
    cdef Traversal* t = &s.t
    cdef int64_t n = t.frontier.n
    cdef Floor floor = Floor(s, INFINITY)
    spread_for(t.frontier.size, GRAIN, find_floor, &floor)
    floor.label += least_gain
    set_bits(s.queued, t.frontier.rows, t.frontier.size)
    t.frontier.size = pack(NULL, n, is_above_floor, &floor, t.frontier.rows)
    t.forward, t.backward = t.backward, t.forward
    cdef bint pulls = frontier_cost(t) < pull_allowance(s, cost)
    if pulls and t.frontier.size:
        push_round(t, body)
    t.forward, t.backward = t.backward, t.forward
    if not pulls:
        t.frontier.size = pack_bits(s.queued, NULL, n, t.frontier.rows)
        frontier_cost(t)
    fill64(s.queued, ceil_div(n, 64), 0)
    return pulls
