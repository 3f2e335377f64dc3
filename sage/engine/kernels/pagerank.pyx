"""PageRank by power iteration from the uniform vector; a sink's score is spread over all vertices.

Each vertex pulls from one float32 array of shares (score / degree), which is all the state there is
while the change is coarse. Once it nears float32's rounding, the scores move to float64 and the
shares carry only each iteration's increment, so that the rounding shrinks with the change.
O(m) work and O(log n) depth an iteration; 16 n bytes.
"""
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from ..adjacency cimport SCAN_ROWS, Graph, Reader, degree, graph_of, reader, scan_grain
from ..gather cimport gather_sums
from ..memory cimport allocate, as_array
from ..native cimport add_real
from ..parallel cimport GRAIN, parallel_for, report

cdef double COARSE = 1e-6   # float32 shares resolve a change of this size

cdef struct Sums:
    double change, sent, held   # `held` is all the shares stand for, and `sent` the part not in sinks

cdef struct Ranks:
    const Graph* g
    double* score
    float* share
    float* next_share
    double damping, teleport
    bint reads_increments, writes_increments
    Sums sums


cdef inline double parts(int64_t arcs) noexcept nogil:
    """A sink holds its score as one share."""
    return arcs + (arcs == 0)


cdef inline void set_share(float* share, double amount, int64_t arcs, Sums* sums) noexcept nogil:
    cdef float part = <float>(amount / parts(arcs))
    share[0] = part
    sums.sent += part * <double>arcs
    sums.held += part * parts(arcs)


cdef void add_sums(Sums* total, Sums part) noexcept nogil:
    add_real(&total.change, part.change)
    add_real(&total.sent, part.sent)
    add_real(&total.held, part.held)


cdef void start(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef Sums sums = Sums(0, 0, 0)
    cdef int64_t v
    for v in range(lo, hi):
        set_share(p.share + v, 1.0 / p.g.n, degree(&out, v), &sums)
    add_sums(&(<Ranks*>state).sums, sums)


cdef void iterate(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef Sums sums = Sums(0, 0, 0)
    cdef double[SCAN_ROWS] gathered
    cdef double old, new
    cdef int64_t v, arcs
    gather_sums(&p.g.into, lo, hi, p.share, gathered)
    for v in range(lo, hi):
        new = p.teleport + p.damping * gathered[v - lo]
        arcs = degree(&out, v)
        if p.reads_increments:
            old = p.score[v]
            new += old
        else:
            old = p.share[v] * parts(arcs)
        if p.writes_increments:
            p.score[v] = new
        set_share(p.next_share + v, new - old if p.writes_increments else new, arcs, &sums)
        sums.change += fabs(new - old)
    add_sums(&(<Ranks*>state).sums, sums)


cdef void shares_to_scores(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef int64_t v
    for v in range(lo, hi):
        p.score[v] = p.share[v] * parts(degree(&out, v)) / p.sums.held


def pagerank(graph, double damping, double tol, int64_t max_iterations):
    cdef Ranks p = Ranks(graph_of(graph), NULL, NULL, NULL, damping, 0, False, False, Sums(0, 0, 0))
    cdef int64_t n = p.g.n, iterations = 0
    cdef double change = INFINITY if n else 0
    cdef bint fine = False
    with nogil:
        p.score = <double*>allocate(n, sizeof(double), "scores")
        p.share = <float*>allocate(n, sizeof(float), "shares")
        p.next_share = <float*>allocate(n, sizeof(float), "shares")
        parallel_for(n, GRAIN, start, &p)
        while iterations < max_iterations and change >= tol:
            report(iterations, max_iterations)
            iterations += 1
            p.reads_increments = p.writes_increments
            p.writes_increments |= fine or iterations == max_iterations
            # Whatever does not travel along an arc teleports, which keeps the sum at 1.
            p.teleport = ((0 if p.reads_increments else 1) - damping * p.sums.sent) / max(n, 1)
            p.sums = Sums(0, 0, 0)
            parallel_for(n, scan_grain(&p.g.into), iterate, &p)
            p.share, p.next_share = p.next_share, p.share
            # But for rounding, the change falls by at least the damping factor.
            fine = p.sums.change < COARSE or p.sums.change > change * (1 + damping) / 2
            change = p.sums.change
        if not p.writes_increments:
            parallel_for(n, GRAIN, shares_to_scores, &p)
    return as_array(p.score, n, "float64"), iterations, change
