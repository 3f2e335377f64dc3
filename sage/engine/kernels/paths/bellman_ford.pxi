"""Bellman-Ford: relax the arcs of every vertex whose label fell, until none does. It also finds widths.

If a best path needs up to d arcs, it takes O(d m) work and O(d log n) depth. A frontier that outlives n rounds
proves a negative cycle. So as not to wait that long, cycles are searched for whenever the work since the last
search would pay for another.

On roads and meshes d is large, though paths of negative weight are usually short. So by default, rounds from
every vertex at once find potentials under which no arc is negative (Johnson, 1977), and the search goes by buckets.
Potentials only choose the order, so they change no rounding. If they are slow to settle, there is a negative
cycle or a long negative path, and passes in topological order take the place of the later rounds.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from ...adjacency cimport Graph, graph_of
from ...edge_map cimport frontier_cost
from ...labels cimport Labels, Scale, cost_of_graph, new_labels, relax_frontier, search_by_buckets, start_labels
from ...memory cimport allocate_zeros, as_array, release
from ...native cimport bit_length, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport pack

cdef enum:
    NEARBY_SHARE = 16       # A search that ends within 1 / this of the cost of reading the graph needs no potentials.
    # If the next frontier then costs over 1 / this of all the earlier ones, the diameter is probably low.
    SHALLOW_GROWTH = 8
    # In that case the rounds go on until they have read the graph this often, which they seldom do.
    SHALLOW_PASSES = 8
    # Round k of finding the potentials may cost this many times 1 / k of the graph. With random weights, 2 or 3 would
    # do.
    POTENTIAL_PASSES = 8
    # This many rounds are enough for a graph of low diameter, where a serial pass would be slower.
    PLAIN_ROUNDS = 64


cdef int search_by_rounds(Labels* s, bint negative, bint may_order) except -1 nogil:
    cdef int64_t n = s.t.frontier.n, rounds = 0, spent = 0
    cdef int64_t patience = cycle_search_cost(n, cost_of_graph(s))
    cdef bint is_slow = False
    cdef Ordering ordering
    memset(&ordering, 0, sizeof(ordering))
    while s.t.frontier.size:
        report(min(rounds, n), n)
        spent += relax_in_order(&ordering, s) if may_order and is_slow else relax_frontier(s)
        rounds += 1
        is_slow |= rounds == PLAIN_ROUNDS
        if rounds == n and s.t.frontier.size:
            parallel_for(s.t.frontier.size, GRAIN, sink_frontier, s)
            flood_sunk(s)
        elif negative and spent > patience and s.t.frontier.size:
            spent = 0
            release_ordering(&ordering)  # to make room
            if find_cycles(s):
                flood_sunk(s)
            else:
                patience *= 2
                is_slow = True
    return 0


cdef int64_t spend_on_rounds(Labels* s, int64_t most) except -1 nogil:
    cdef int64_t spent = 0
    while s.t.frontier.size and spent + frontier_cost(&s.t) < most:
        report(spent, most)
        spent += relax_frontier(s)
    return spent


cdef bint ends_soon(Labels* s) except -1 nogil:
    """Run plain rounds while they cost less than finding potentials would, and return whether the search ended."""
    cdef int64_t spent = spend_on_rounds(s, cost_of_graph(s) // NEARBY_SHARE)
    if s.t.frontier.size and SHALLOW_GROWTH * frontier_cost(&s.t) > spent:
        spend_on_rounds(s, SHALLOW_PASSES * cost_of_graph(s))
    return s.t.frontier.size == 0


cdef bint find_potentials(Labels* s, double* potential) except -1 nogil:
    """Lower each potential from 0 to the least weight of any path that ends at its vertex.

    Returns False if it gave up, which it does within O(m log m) work.
    """
    cdef double* label = s.label
    cdef int64_t cost = 0, rounds = 0
    s.label = potential
    s.t.frontier.size = pack(NULL, s.t.frontier.n, has_finite_label, s, s.t.frontier.rows)
    while s.t.frontier.size and rounds * cost < POTENTIAL_PASSES * cost_of_graph(s):
        report(0, s.t.frontier.n)
        cost = relax_frontier(s)
        rounds += 1
    s.label = label
    return s.t.frontier.size == 0


cdef bint search_by_potentials(Labels* s) except -1 nogil:
    """Search by buckets under potentials, and return whether that finished. If not, the labels are reset.

    Rounding can make a cycle negative, so the search is given a limit.
    """
    cdef double* potential = <double*>allocate_zeros(s.t.frontier.n, sizeof(double), "potentials")
    cdef int64_t most = cost_of_graph(s) * bit_length(cost_of_graph(s))
    cdef Scale scale
    cdef bint done = find_potentials(s, potential)
    if done:
        start_labels(s)
        scale = Scale(potential=potential, start=-potential[s.source], least_gain=0, integral=False)
        done = search_by_buckets(s, scale, most)
    if not done:
        start_labels(s)
    release(potential)
    return done


def bellman_ford(graph, vertex source, bint negative, bint by_rounds):
    """Return the distances. An undirected graph gets no potentials, since a negative edge there is a negative cycle."""
    cdef const Graph* g = graph_of(graph)
    cdef Labels s
    with nogil:
        new_labels(&s, g, offer_distances, source, 0, INFINITY)
        if by_rounds or not s.directed or not (ends_soon(&s) or search_by_potentials(&s)):
            search_by_rounds(&s, negative, not by_rounds)
    return as_array(s.label, g.n, "float64")
