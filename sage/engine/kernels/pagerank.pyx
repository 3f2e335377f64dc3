"""PageRank by power iteration from the uniform vector; a sink's score is spread over all vertices.

Each vertex pulls from one float32 array of shares, which halves the memory that is read at random.
Scores are float64. Once the change nears float32's rounding, the shares carry each iteration's
increment in place of the whole score, so the rounding shrinks with the change.
O(m) work and O(log n) depth an iteration; 16 n bytes.
"""
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from ..adjacency cimport Graph, Reader, Scratch, Span, degree, graph_of, reader, sum_row
from ..memory cimport allocate, as_array
from ..native cimport add_real, prefetch, vertex
from ..parallel cimport GRAIN, ROW_GRAIN, parallel_for, report

cdef enum:
    AHEAD = 32

cdef double COARSE = 1e-6   # float32 shares resolve a change of this size

cdef struct Ranks:
    const Graph* g
    double* score
    float* share            # what a vertex sends along each arc
    float* next_share
    double damping, teleport
    bint reads_increments, writes_increments
    double change, sent


cdef void start(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef double sent = 0, uniform = 1.0 / p.g.n
    cdef int64_t v
    for v in range(lo, hi):
        p.score[v] = uniform
        p.share[v] = <float>(uniform / max(degree(&out, v), 1))
        sent += <double>p.share[v] * degree(&out, v)
    add_real(&(<Ranks*>state).sent, sent)


cdef inline double gather(void* share, vertex v, Span s) noexcept nogil:
    cdef double total = 0
    cdef int64_t j
    cdef const vertex* ahead = s.targets + (AHEAD if s.count + AHEAD <= s.readable else 0)
    for j in range(s.count):
        prefetch(<float*>share + ahead[j])
        total += (<float*>share)[s.targets[j]]
    return total


cdef void iterate(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Ranks p = (<Ranks*>state)[0]
    cdef Scratch scratch
    cdef Reader into = reader(&p.g.into, &scratch, False), out = reader(&p.g.out, NULL, False)
    cdef double old, new, unsent, arcs, change = 0, sent = 0
    cdef int64_t v
    for v in range(lo, hi):
        old = p.score[v]
        unsent = new = p.teleport + p.damping * sum_row(&into, <vertex>v, gather, p.share)
        arcs = degree(&out, v)
        if p.reads_increments:
            new += old
            unsent = new - old
        elif p.writes_increments:
            unsent = new - p.share[v] * arcs
        p.score[v] = new
        p.next_share[v] = <float>(unsent / max(arcs, 1.0))
        sent += p.next_share[v] * arcs
        change += fabs(new - old)
    add_real(&(<Ranks*>state).change, change)
    add_real(&(<Ranks*>state).sent, sent)


def pagerank(graph, double damping, double tol, int64_t max_iterations):
    cdef Ranks p
    cdef int64_t n, iterations = 0
    cdef double last_change
    p.g, p.damping, p.sent = graph_of(graph), damping, 0
    p.reads_increments = p.writes_increments = False
    with nogil:
        n = p.g.n
        p.change = INFINITY if n else 0
        p.score = <double*>allocate(n, sizeof(double), "scores")
        p.share = <float*>allocate(n, sizeof(float), "shares")
        p.next_share = <float*>allocate(n, sizeof(float), "shares")
        parallel_for(n, GRAIN, start, &p)
        while iterations < max_iterations and p.change >= tol:
            report(iterations, max_iterations)
            # Whatever does not travel along an arc teleports, which keeps the sum at 1.
            p.teleport = ((0 if p.reads_increments else 1) - damping * p.sent) / max(n, 1)
            last_change, p.change, p.sent = p.change, 0, 0
            parallel_for(n, 2 * ROW_GRAIN, iterate, &p)
            p.share, p.next_share = p.next_share, p.share
            p.reads_increments = p.writes_increments
            # But for rounding, the change falls by at least the damping factor.
            p.writes_increments |= p.change < COARSE or p.change > last_change * (1 + damping) / 2
            iterations += 1
    return as_array(p.score, n, "float64"), iterations, p.change
