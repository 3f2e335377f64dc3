"""Steps of the random walk, all in float64. Each is one parallel pass over the in-arcs."""
from libc.math cimport fabs
from libc.stdint cimport int64_t

from ..engine.adjacency cimport (
    SCAN_ROWS, Graph, Reader, Scratch, Span, degree, graph_of, lookahead, reader, scan_grain, sum_row,
)
from ..engine.memory cimport address_of, allocate
from ..engine.native cimport add_real, prefetch_far, vertex
from ..engine.parallel cimport parallel_for

cdef struct Walk:
    const Graph* g
    const double* start     # these two are NULL if uniform
    const double* home
    const double* claimed
    double* outflow         # NULL if weights are ignored
    double unit             # weights are multiplied by this, so that their sums are finite
    double* sent            # what each vertex sends along an arc of weight 1
    double* sent_next
    double damping, teleported
    bint is_last
    double in_sinks, distance


cdef inline double span_weight(void* state, vertex v, Span s) noexcept nogil:
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        total += s.weights[j] * (<Walk*>state).unit
    return total


cdef void add_outflows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Walk w = (<Walk*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&w.g.out, &scratch, True)
    cdef int64_t v
    for v in range(lo, hi):
        w.outflow[v] = sum_row(&r, v, span_weight, state)


cdef inline double span_inflow(void* sent, vertex v, Span s) noexcept nogil:
    cdef const vertex* later = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch_far(<double*>sent + later[j])
        total += (<double*>sent)[s.targets[j]]
    return total


cdef inline double weighted_span_inflow(void* state, vertex v, Span s) noexcept nogil:
    cdef const Walk* w = <Walk*>state
    cdef const vertex* later = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch_far(w.sent + later[j])
        total += s.weights[j] * w.unit * w.sent[s.targets[j]]
    return total


cdef void take_scores(Walk* w, const double* scores, int64_t lo, int64_t hi) noexcept nogil:
    """Take the scores of rows lo..hi-1: compare them with the claim after the last step, or else make shares of them.
    """
    cdef Reader r = reader(&w.g.out, NULL, False)
    cdef double outflow, total = 0
    cdef int64_t v
    if w.is_last:
        for v in range(lo, hi):
            total += fabs(scores[v - lo] - w.claimed[v])
        add_real(&w.distance, total)
        return
    for v in range(lo, hi):
        outflow = degree(&r, v) if w.outflow == NULL else w.outflow[v]
        w.sent_next[v] = scores[v - lo] / outflow if outflow else 0
        total += 0 if outflow else scores[v - lo]
    add_real(&w.in_sinks, total)


cdef void start_walk(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Walk* w = <Walk*>state
    cdef double[SCAN_ROWS] scores
    cdef int64_t v
    for v in range(lo, hi):
        scores[v - lo] = 1.0 / w.g.n if w.start == NULL else w.start[v]
    take_scores(w, scores, lo, hi)


cdef void step_walk(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Walk w = (<Walk*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&w.g.into, &scratch, False)
    cdef Reader weighted = reader(&w.g.into, &scratch, w.outflow != NULL)
    cdef double[SCAN_ROWS] scores
    cdef double uniform = 1.0 / w.g.n
    cdef int64_t v
    if w.outflow == NULL:
        for v in range(lo, hi):
            scores[v - lo] = sum_row(&r, v, span_inflow, w.sent)
    else:
        for v in range(lo, hi):
            scores[v - lo] = sum_row(&weighted, v, weighted_span_inflow, state)
    for v in range(lo, hi):
        scores[v - lo] = w.damping * scores[v - lo] + w.teleported * (uniform if w.home == NULL else w.home[v])
    take_scores(<Walk*>state, scores, lo, hi)


def distance_from_walk(graph, claimed, start, int64_t steps, home, double damping, double unit):
    """The L1 distance of `claimed` from the scores after `steps` steps. A `unit` of 0 ignores the weights."""
    cdef Walk w = Walk(g=graph_of(graph), start=<const double*>address_of(start), home=<const double*>address_of(home),
                       claimed=<const double*>address_of(claimed), outflow=NULL, unit=unit, sent=NULL, sent_next=NULL,
                       damping=damping, teleported=0, is_last=steps <= 0, in_sinks=0, distance=0)
    cdef int64_t step, n = w.g.n
    with nogil:
        if unit:
            w.outflow = <double*>allocate(n, sizeof(double), "out-weights")
            parallel_for(n, scan_grain(&w.g.out), add_outflows, &w)
        w.sent_next = <double*>allocate(n, sizeof(double), "shares")
        if steps > 1:
            w.sent = <double*>allocate(n, sizeof(double), "shares")
        parallel_for(n, SCAN_ROWS, start_walk, &w)
        for step in range(steps):
            w.sent, w.sent_next = w.sent_next, w.sent
            w.teleported = 1 - damping + damping * w.in_sinks
            w.in_sinks = 0
            w.is_last = step == steps - 1
            parallel_for(n, scan_grain(&w.g.into), step_walk, &w)
    return w.distance
