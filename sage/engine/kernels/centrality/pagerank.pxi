"""PageRank by power iteration. What does not follow an arc, as from a sink, teleports.

Each vertex pulls from one float32 array of shares (score / out-weight), which is all the state there
is while the change is coarse. Once it nears float32's rounding, the scores move to float64 and the
shares carry only each iteration's increment, so that the rounding shrinks with the change.
An iteration takes O(m) work and O(log n) depth. The distributions of the first scores and of the
teleports are read through pagerank_distribution.pxi.
"""
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from ...adjacency cimport (
    SCAN_ROWS, Graph, Reader, Scratch, Span, degree, gather_sums, gather_weighted_sums, graph_of, reader, scan_grain,
    sum_row,
)
from ...memory cimport allocate, as_array
from ...native cimport add_real, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport reduce_sum

cdef extern from *:
    "static void sage_iterate(void*, int64_t, int64_t) SAGE_CLONED;"

cdef double COARSE_CHANGE = 1e-6    # float32 shares resolve a change of this size
cdef double LIGHTEST_ROW = 1e-30    # a smaller out-weight, beside a greatest weight of 1, could overflow a share

cdef struct RankSums:
    double change, sent, held   # `held` is all the shares stand for, and `sent` the part not in sinks

cdef struct Ranks:
    const Graph* g
    double* score
    float* share
    float* next_share
    double* out_weight  # or NULL, for the degree
    double unit         # weights are multiplied by this
    Distribution start, home
    double damping, teleport
    bint reads_increments, writes_increments
    RankSums sums


cdef inline double outflow(const Ranks* p, const Reader* out, int64_t v) noexcept nogil:
    return <vertex>degree(out, v) if p.out_weight == NULL else p.out_weight[v]


cdef inline double share_count(double flow) noexcept nogil:
    """A sink holds its score as one share."""
    return flow if flow != 0 else 1


cdef inline void set_share(float* share, double amount, double flow, RankSums* sums) noexcept nogil:
    cdef float part = <float>(amount / share_count(flow))
    share[0] = part
    sums.sent += part * flow
    sums.held += part * share_count(flow)


cdef void add_rank_sums(RankSums* total, RankSums part) noexcept nogil:
    add_real(&total.change, part.change)
    add_real(&total.sent, part.sent)
    add_real(&total.held, part.held)


cdef inline double add_weights(void* state, vertex v, Span s) noexcept nogil:
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        total += s.weights[j] * (<Ranks*>state).unit
    return total


cdef int64_t weigh_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Returns the number of rows that are too light."""
    cdef Ranks* p = <Ranks*>state
    cdef Scratch scratch
    cdef Reader out = reader(&p.g.out, &scratch, True)
    cdef int64_t v, light = 0
    for v in range(lo, hi):
        p.out_weight[v] = sum_row(&out, <vertex>v, add_weights, p)
        light += 0 < p.out_weight[v] < LIGHTEST_ROW
    return light


cdef void set_first_shares(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef RankSums sums = RankSums(0, 0, 0)
    cdef double[SCAN_ROWS] scores
    cdef int64_t v
    for v in range(hi - lo):
        scores[v] = 0
    mix_into(scores, 0, &p.start, 1, lo, hi)
    for v in range(lo, hi):
        set_share(p.share + v, scores[v - lo], outflow(&p, &out, v), &sums)
    add_rank_sums(&(<Ranks*>state).sums, sums)


cdef void iterate_ranks "sage_iterate"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef RankSums sums = RankSums(0, 0, 0)
    cdef double[SCAN_ROWS] scores, flows
    cdef double old, new
    cdef int64_t v
    if p.out_weight == NULL:
        gather_sums(&p.g.into, lo, hi, p.share, scores)
    else:
        gather_weighted_sums(&p.g.into, lo, hi, p.share, p.unit, scores)
    mix_into(scores, p.damping, &p.home, p.teleport, lo, hi)
    for v in range(lo, hi):
        flows[v - lo] = outflow(&p, &out, v)
    if p.writes_increments:
        for v in range(lo, hi):
            old = p.score[v] if p.reads_increments else p.share[v] * share_count(flows[v - lo])
            new = scores[v - lo] + (old if p.reads_increments else 0)
            p.score[v] = new
            set_share(p.next_share + v, new - old, flows[v - lo], &sums)
            sums.change += fabs(new - old)
    else:
        for v in range(lo, hi):
            sums.change += fabs(scores[v - lo] - p.share[v] * share_count(flows[v - lo]))
            set_share(p.next_share + v, scores[v - lo], flows[v - lo], &sums)
    add_rank_sums(&(<Ranks*>state).sums, sums)


cdef void shares_to_scores(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef int64_t v
    for v in range(lo, hi):
        p.score[v] = p.share[v] * share_count(outflow(&p, &out, v)) / p.sums.held


cdef inline bint rounding_shows(double change, double previous, double damping) noexcept nogil:
    """But for rounding, the change falls by at least the damping factor. Half of that fall is let pass."""
    return change < COARSE_CHANGE or change > previous * (1 + damping) / 2


def pagerank(graph, double damping, double tol, int64_t max_iterations, home, first, double heaviest):
    """`heaviest` is the greatest weight, or 0 to ignore them. Returns None if the weights span too far."""
    cdef const Graph* g = graph_of(graph)
    cdef Ranks p
    p.g = g
    p.score = NULL
    p.share = NULL
    p.next_share = NULL
    p.out_weight = NULL
    p.unit = 1 / heaviest
    p.start = distribution_of(first, g.n)
    p.home = distribution_of(home, g.n)
    p.damping = damping
    p.teleport = 0
    p.reads_increments = False
    p.writes_increments = False
    p.sums = RankSums(0, 0, 0)
    cdef int64_t too_light, n = g.n, iterations = 0
    cdef double change = INFINITY if n else 0
    cdef bint fine = False
    with nogil:
        p.score = <double*>allocate(n, sizeof(double), "scores")
        p.share = <float*>allocate(n, sizeof(float), "shares")
        p.next_share = <float*>allocate(n, sizeof(float), "shares")
        if heaviest:
            p.out_weight = <double*>allocate(n, sizeof(double), "out-weights")
            too_light = reduce_sum(n, scan_grain(&g.out), weigh_rows, &p)
            if too_light:
                with gil:
                    return None
        parallel_for(n, SCAN_ROWS, set_first_shares, &p)
        while iterations < max_iterations and change >= tol:
            report(iterations, max_iterations)
            iterations += 1
            p.reads_increments = p.writes_increments
            p.writes_increments |= fine or iterations == max_iterations
            # Whatever does not travel along an arc teleports, which keeps the sum at 1.
            p.teleport = (0 if p.reads_increments else 1) - damping * p.sums.sent
            p.sums = RankSums(0, 0, 0)
            parallel_for(n, scan_grain(&g.into), iterate_ranks, &p)
            p.share, p.next_share = p.next_share, p.share
            fine = rounding_shows(p.sums.change, change, damping)
            change = p.sums.change
        if not p.writes_increments:
            parallel_for(n, GRAIN, shares_to_scores, &p)
    return as_array(p.score, n, "float64"), iterations, change
