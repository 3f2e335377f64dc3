"""What the weighted path kernels share: a label for each vertex, which only falls.

A label is a distance; or, for widest paths (`widest`), minus the least weight on the path.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...edge_map cimport (
    Traversal, anyone, new_traversal, pull_round, push_round, traverse_costly, traverse_marking,
)
from ...frontier cimport add, clear_words, to_sparse
from ...memory cimport as_array
from ...native cimport claim_bit, lower_real, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport filled_real, new_bitmap

cdef enum:
    ANSWER_GRAIN = 4 * GRAIN    # to_answers streams through one array, which is quicker than GRAIN assumes

cdef struct Labels:
    double* label
    uint64_t* queued    # in the next frontier
    double floor        # no label falls below this in the present round
    double unreached
    bint widest
    Traversal t


cdef inline double extended_label(double label, double w, bint widest) noexcept nogil:
    """The label that an arc offers its head."""
    return max(label, -w) if widest else label + w


cdef int new_labels(Labels* s, graph, vertex source, bint widest, double unreached) except -1:
    """The frontier starts as the source. A finite `unreached` cuts the search off there."""
    cdef const Graph* g = graph_of(graph)
    with nogil:
        s.label = filled_real(g.n, unreached, "distances")
        s.queued = new_bitmap(g.n, "queued bits")
        s.floor = -INFINITY
        s.unreached = unreached
        s.widest = widest
        s.label[source] = -INFINITY if widest else 0
        new_traversal(&s.t, &g.out, &g.into, s)
        s.t.watched = s.label
        s.t.watched_size = sizeof(double)
        s.t.marker = relax_marking
        add(&s.t.frontier, source)
    return 0


cdef inline bint improvable(void* state, vertex v) noexcept nogil:
    return (<Labels*>state).label[v] > (<Labels*>state).floor


cdef inline bint offer_label(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Labels* s = <Labels*>state
    return lower_real(s.label + v, extended_label(s.label[u], w, s.widest), shared)


cdef inline bint offer_label_once(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    if not offer_label(state, u, v, w, shared):
        return False
    return claim_bit((<Labels*>state).queued, v, shared)


cdef void relax_arcs(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse_costly(t, lo, hi, improvable, offer_label_once, True)


cdef void relax_marking(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse_marking(t, lo, hi, anyone, offer_label, True)


cdef int relax_frontier(Labels* s, bint dense) except -1 nogil:
    """After frontier_cost: replace the frontier by the vertices whose labels it lowers, sparse."""
    if dense:
        pull_round(&s.t, relax_arcs)
    else:
        push_round(&s.t, relax_arcs)
    to_sparse(&s.t.frontier)
    return clear_words(s.queued, s.t.frontier.rows, 0 if s.t.marked else s.t.frontier.size)


cdef void to_answers(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Labels* s = <Labels*>state
    cdef int64_t v
    for v in range(lo, hi):
        if s.widest:
            s.label[v] = 0 - s.label[v]
        else:
            s.label[v] = INFINITY if s.label[v] == s.unreached else s.label[v]


cdef object finish_labels(Labels* s):
    """Distances or widths, as an array."""
    if s.widest or s.unreached < INFINITY:
        with nogil:
            parallel_for(s.t.frontier.n, ANSWER_GRAIN, to_answers, s)
    return as_array(s.label, s.t.frontier.n, "float64")
