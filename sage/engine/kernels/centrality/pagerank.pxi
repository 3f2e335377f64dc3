"""PageRank by power iteration, which is accelerated where that will reach the tolerance.

An undirected graph gets momentum, and a directed one extrapolation. Either way the answer is one plain step from
the shares before it, and its change is measured, so acceleration cannot cost accuracy. A run that does not converge
returns the scores of plain iterations, which it repeats from the start if need be.
An iteration takes O(m) work and O(log n) depth.
"""
from libc.math cimport INFINITY, pow, sqrt
from libc.stdint cimport int64_t

from ...adjacency cimport SCAN_ROWS, graph_of, scan_grain
from ...memory cimport allocate, as_array
from ...native cimport add_real
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport reduce_sum

cdef double COARSE_CHANGE = 1e-6    # This is about the smallest change that float32 shares can resolve.
cdef double NOISY_CHANGE = 1e-5     # Momentum may magnify their rounding to a change of this size.
# The first change is at most 2. This larger figure allows for the iterations that momentum takes to find its size.
cdef double FIRST_CHANGE = 64
cdef double SUDDEN_FALL = 2         # The change seldom falls this much faster than it did in the iteration before.

cdef enum Acceleration:
    PLAIN, MOMENTUM, LEAPS

cdef struct Run:
    double tol
    int64_t limit, iterations
    Changes changes         # in the L1 norm
    Changes own_changes     # in the norm in which an undirected graph's walk is symmetric
    double period_change    # the change at the start of the present period of extrapolation
    bint is_plain           # whether the scores are still those of the power iteration
    bint converged

cdef struct Scaling:
    Ranking* ranks
    double total


cdef void settle_scores(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Take the scores from the shares unless they were kept, raise any that is negative to 0, and add them up."""
    cdef Ranking* p = (<Scaling*>state).ranks
    cdef double[SCAN_ROWS] flows
    cdef double total = 0
    cdef int64_t v
    if not p.keeps_scores:
        list_flows(p, lo, hi, flows)
    for v in range(lo, hi):
        p.score[v] = max(p.score[v] if p.keeps_scores else p.share[v] * share_count(flows[v - lo]), 0.0)
        total += p.score[v]
    add_real(&(<Scaling*>state).total, total)


cdef void scale_scores(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef double* score = (<Scaling*>state).ranks.score
    cdef double factor = 1 / (<Scaling*>state).total
    cdef int64_t v
    for v in range(lo, hi):
        score[v] *= factor


cdef inline bint rounding_shows(Changes c, bint with_momentum, double damping) noexcept nogil:
    """Whether the rounding of float32 shares has begun to hold up convergence.

    Without rounding, a plain step multiplies the change by at most the damping. Less than half of that fall is a sign.
    """
    if with_momentum:
        return c.last < COARSE_CHANGE or c.second < c.last < NOISY_CHANGE
    return c.last < COARSE_CHANGE or c.last > c.second * (1 + damping) / 2


cdef inline bint has_time(const Run* run, double change, double rate) noexcept nogil:
    """Whether a change that falls at this rate reaches the tolerance within the limit."""
    return change * pow(rate, <double>(run.limit - run.iterations)) < run.tol


cdef inline bint may_be_last(const Run* run) noexcept nogil:
    return run.changes.last * run.changes.last < SUDDEN_FALL * run.tol * run.changes.second


cdef inline bint has_converged(const Ranking* p, const Run* run) noexcept nogil:
    """Whether the scores that would be returned are within the tolerance.

    Acceleration can make scores negative. Raising those to 0 adds at most twice their size to the change. Their size is
    capped at the bound on the error, since any more is rounding, which no iteration would remove.
    """
    if run.is_plain:
        return p.sums.change < run.tol
    cdef double negative = min(p.sums.negative / p.damping, p.sums.change / (1 - p.damping))
    return p.keeps_scores and p.sums.change + 2 * negative < run.tol


cdef int leap_if_due(Ranking* p, Run* run) except -1 nogil:
    """No leap makes the change larger. So if plain steps would converge in time, they still do after it."""
    if p.keeps_scores or p.stage != COARSE:     # A leap needs the `score` array for its own state.
        run.period_change = INFINITY
    elif run.iterations % LEAP_PERIOD == 1 and has_time(run, run.changes.last, p.damping):
        run.period_change = extrapolate(p, run.changes.last, run.period_change)
        run.is_plain &= run.period_change == run.changes.last
        run.changes.last = run.period_change
    return 0


cdef int take_step(Ranking* p, Run* run, Acceleration how) except -1 nogil:
    cdef double before = p.last_momentum
    report(run.iterations, run.limit)
    run.iterations += 1
    run.is_plain &= p.momentum == 0
    p.keeps_scores = p.stage != COARSE or run.iterations == run.limit or (not run.is_plain and may_be_last(run))
    sweep_ranks(p)
    run.changes = followed_by(run.changes, p.sums.change)
    run.own_changes = followed_by(run.own_changes, sqrt(p.sums.energy))
    run.converged = has_converged(p, run)
    if p.stage != COARSE:
        p.stage = FINE
    elif rounding_shows(run.changes, before != 0, p.damping):
        p.stage = REFINING
    if how == MOMENTUM:
        p.momentum = 0 if p.stage == REFINING else next_momentum(run.own_changes, before, p.momentum, p.damping)
    elif how == LEAPS and not run.converged:
        leap_if_due(p, run)
    return 0


cdef int run_ranks(Ranking* p, Run* run, Acceleration how) except -1 nogil:
    """Iterate from the start, until the scores converge or the limit is reached."""
    # On an undirected graph, what has followed a few arcs from all over lies in proportion to the degrees.
    p.lean = p.damping if how == MOMENTUM and p.start.values == NULL and p.total_flow else 0
    p.momentum = p.last_momentum = 0
    p.stage = COARSE
    p.keeps_scores = False
    p.sums = RankSums(0, 0, 0, 0)
    run.iterations = 0
    run.changes = run.own_changes = Changes(INFINITY, INFINITY, INFINITY)
    run.period_change = INFINITY
    run.is_plain = p.lean == 0
    run.converged = p.g.n == 0 and run.tol > 0
    parallel_for(p.g.n, SCAN_ROWS, set_first_shares, p)
    while run.iterations < run.limit and not run.converged:
        take_step(p, run, how)
    return 0


cdef inline Acceleration acceleration_for(const Ranking* p, const Run* run) noexcept nogil:
    if p.damping == 1:  # The answer may depend on the way to it.
        return PLAIN
    if p.g.directed:
        return LEAPS
    return MOMENTUM if has_time(run, FIRST_CHANGE, rate_with_momentum(p.damping)) else PLAIN


def pagerank(graph, double damping, double tol, int64_t max_iterations, home, first, double heaviest, bint accelerates):
    """`heaviest` is the greatest weight, or 0 to ignore them. Returns None if the weights span too far."""
    cdef const Graph* g = graph_of(graph)
    cdef int64_t n = g.n
    cdef Ranking p
    p.g = g
    p.out_weight = NULL
    p.unit = 1 / heaviest
    p.total_flow = 0 if heaviest else g.out.active
    p.start = distribution_of(first, n)
    p.home = distribution_of(home, n)
    p.damping = damping
    cdef Run run
    run.tol = tol
    run.limit = max_iterations
    run.iterations = 0
    cdef Scaling scaling = Scaling(ranks=&p, total=0)
    with nogil:
        p.score = <double*>allocate(n, sizeof(double), "scores")
        p.share = <float*>allocate(n, sizeof(float), "shares")
        p.next_share = <float*>allocate(n, sizeof(float), "shares")
        if heaviest:
            p.out_weight = <double*>allocate(n, sizeof(double), "out-weights")
            if reduce_sum(n, scan_grain(&g.out), weigh_rows, &p):
                with gil:
                    return None
        run_ranks(&p, &run, acceleration_for(&p, &run) if accelerates else PLAIN)
        if not (run.converged or run.is_plain):
            run_ranks(&p, &run, PLAIN)
        if not p.keeps_scores or p.sums.negative:
            parallel_for(n, SCAN_ROWS, settle_scores, &scaling)
            parallel_for(n, GRAIN, scale_scores, &scaling)
    return as_array(p.score, n, "float64"), run.iterations, run.converged
