"""One iteration of PageRank, which is one scan of the in-arcs. What does not follow an arc, as from a sink, teleports.

Each vertex pulls from one float32 array of shares (score / out-weight), which is all the state there
is while the change is coarse. Once it nears float32's rounding, the scores move to float64 and the
shares carry only each iteration's increment, so that the rounding shrinks with the change.

The scores and the change are always those of one plain step from the shares. Momentum only moves the shares
for the next iteration further on, away from those of the iteration before, which they overwrite.
"""
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport (
    SCAN_ROWS, Graph, Reader, Scratch, Span, degree, gather_sums, gather_weighted_sums, is_plain, plain_reader, reader,
    scan_grain, sum_row,
)
from ...native cimport add_real, bits_of, vertex
from ...parallel cimport parallel_for

cdef extern from *:
    """
    static void sage_iterate(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_list_flows(const void*, int64_t, int64_t, double*) SAGE_CLONED;
    """

# Where the greatest weight is 1, a smaller out-weight than this could overflow a share.
cdef double LIGHTEST_ROW = 1e-30

cdef enum Stage:
    COARSE      # the shares stand for scores
    REFINING    # they still do, and this iteration, which has no momentum, writes the first increments
    FINE        # they stand for increments

cdef struct RankSums:
    double change       # in the L1 norm
    double energy       # its square in the norm in which an undirected graph's walk is symmetric
    double sent         # what the new shares stand for, but for the sinks'
    double negative     # the size of the scores that are below 0

cdef struct Ranking:
    const Graph* g
    double* score
    float* share
    float* next_share
    double* out_weight  # or NULL, for the degree
    double unit         # weights are multiplied by this
    double total_flow   # of the out-weights, or the degrees
    Distribution start, home
    double lean         # the part of the first scores that goes by out-weight, and not by `start`
    double damping, teleport
    double momentum, last_momentum
    Stage stage
    bint keeps_scores   # whether this iteration writes `score`, as it must unless it is COARSE
    RankSums sums


cdef inline double as_real(uint64_t count) noexcept nogil:
    """A conversion that AVX2 can do in vectors: the low bits of the float64 2**52 count in ones."""
    cdef double base = <uint64_t>1 << 52
    cdef uint64_t bits = bits_of(base) | count
    return (<double*>&bits)[0] - base


cdef void list_flows "sage_list_flows"(const void* ranks, int64_t lo, int64_t hi, double* flows) noexcept nogil:
    """The out-weights or degrees of rows lo..hi-1, into flows[0] onwards."""
    cdef const Ranking* p = <const Ranking*>ranks
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef int64_t v
    if p.out_weight != NULL:
        for v in range(lo, hi):
            flows[v - lo] = p.out_weight[v]
    elif is_plain(&p.g.out):
        out = plain_reader(&p.g.out)
        for v in range(lo, hi):
            flows[v - lo] = as_real(degree(&out, v))
    else:
        for v in range(lo, hi):
            flows[v - lo] = degree(&out, v)


cdef inline double share_count(double flow) noexcept nogil:
    """The number of shares into which a vertex's score is divided. A sink holds its score as one share."""
    return flow if flow != 0 else 1


cdef void add_rank_sums(void* state, RankSums part) noexcept nogil:
    cdef RankSums* total = &(<Ranking*>state).sums
    add_real(&total.change, part.change)
    add_real(&total.energy, part.energy)
    add_real(&total.sent, part.sent)
    add_real(&total.negative, part.negative)


cdef inline double add_weights(void* state, vertex v, Span s) noexcept nogil:
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        total += s.weights[j] * (<Ranking*>state).unit
    return total


cdef int64_t weigh_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Returns the number of rows that are too light."""
    cdef Ranking* p = <Ranking*>state
    cdef Scratch scratch
    cdef Reader out = reader(&p.g.out, &scratch, True)
    cdef int64_t v, light = 0
    cdef double total = 0
    for v in range(lo, hi):
        p.out_weight[v] = sum_row(&out, <vertex>v, add_weights, p)
        total += p.out_weight[v]
        light += 0 < p.out_weight[v] < LIGHTEST_ROW
    add_real(&p.total_flow, total)
    return light


cdef void set_first_shares(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranking p = (<Ranking*>state)[0]
    cdef RankSums sums = RankSums(0, 0, 0, 0)
    cdef double[SCAN_ROWS] scores, flows
    cdef int64_t i
    list_flows(&p, lo, hi, flows)
    for i in range(hi - lo):
        scores[i] = flows[i]
    mix_into(scores, p.lean / p.total_flow if p.lean else 0, &p.start, 1 - p.lean, lo, hi)
    for i in range(hi - lo):
        p.share[lo + i] = p.next_share[lo + i] = <float>(scores[i] / share_count(flows[i]))
        sums.sent += p.share[lo + i] * flows[i]
    add_rank_sums(state, sums)


cdef inline RankSums write_shares(const Ranking* p, Stage stage, int64_t lo, int64_t hi, const double* pulled,
                                  const double* flows) noexcept nogil:
    """`pulled` are the new scores, or in the FINE stage what they gain.

    There the last increments overshot a plain step by their momentum, and this plain step takes that back.
    """
    cdef RankSums sums = RankSums(0, 0, 0, 0)
    cdef double overshot = p.last_momentum / (1 + p.last_momentum)
    cdef double count, new, last, before, step
    cdef float share
    cdef int64_t i
    for i in range(hi - lo):
        count = share_count(flows[i])
        new, last, before = pulled[i] / count, p.share[lo + i], p.next_share[lo + i]
        step = new - overshot * (last + before) if stage == FINE else new - last
        if stage == COARSE:
            share = <float>(new + p.momentum * (new - before))
        else:
            share = <float>(step + p.momentum * (step + last))
        p.next_share[lo + i] = share
        sums.change += fabs(step * count)
        sums.energy += step * count * step
        sums.sent += share * flows[i]
    return sums


cdef void iterate_ranks "sage_iterate"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranking p = (<Ranking*>state)[0]
    cdef RankSums sums
    cdef double[SCAN_ROWS] scores, flows
    cdef int64_t i
    if p.out_weight == NULL:
        gather_sums(&p.g.into, lo, hi, p.share, scores)
    else:
        gather_weighted_sums(&p.g.into, lo, hi, p.share, p.unit, scores)
    mix_into(scores, p.damping, &p.home, p.teleport, lo, hi)
    list_flows(&p, lo, hi, flows)
    if p.stage == COARSE:
        sums = write_shares(&p, COARSE, lo, hi, scores, flows)
    elif p.stage == REFINING:
        sums = write_shares(&p, REFINING, lo, hi, scores, flows)
    else:
        sums = write_shares(&p, FINE, lo, hi, scores, flows)
        for i in range(hi - lo):
            scores[i] += p.score[lo + i]
    if p.keeps_scores:
        for i in range(hi - lo):
            p.score[lo + i] = scores[i]
            sums.negative += max(-scores[i], 0.0)
    add_rank_sums(state, sums)


cdef int sweep_ranks(Ranking* p) except -1 nogil:
    # Whatever does not travel along an arc teleports, which keeps the sum at 1.
    p.teleport = (0 if p.stage == FINE else 1) - p.damping * p.sums.sent
    p.sums = RankSums(0, 0, 0, 0)
    parallel_for(p.g.n, scan_grain(&p.g.into), iterate_ranks, p)
    p.share, p.next_share = p.next_share, p.share
    p.last_momentum = p.momentum
    return 0
