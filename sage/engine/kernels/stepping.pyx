"""Shortest paths with no negative weight, and widest paths: the best labels first, by buckets.

Weighted BFS as in Julienne, with buckets as wide as delta-stepping's (Meyer and Sanders, 2003). The
width comes from a sample of the weights, so their scale does not matter. Where a bucket holds one
value, as for small integers, each row is read once: O(m) work, O(rounds * log n) depth, 28 n bytes.
"""
from libc.math cimport INFINITY, frexp, ldexp
from libc.stdint cimport int64_t, uint64_t

from ..adjacency cimport Arcs, Reader, Scratch, Span, advance, degree, reader, row_part
from ..buckets cimport Buckets, new_buckets, next_bucket, update_buckets
from ..edge_map cimport frontier_cost
from ..frontier cimport sort_if_large
from ..native cimport bits_of, lower_real, mix, vertex
from ..parallel cimport GRAIN, parallel_for, report
from .labels cimport Labels, finish_labels, new_labels, relax_frontier

cdef enum:
    SAMPLES = 128

cdef struct Stepping:
    Labels s
    double width, least_weight


cdef double bucket_width(const Arcs* arcs) noexcept nogil:
    """A power of two near twice the weight below which a vertex has one arc, on average."""
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, True)
    cdef double[SAMPLES] sample
    cdef int64_t i, j, v, count = 0
    cdef int exponent
    cdef Span s
    for i in range(min(<int64_t>SAMPLES, arcs.n)):
        v = mix(i) % arcs.n
        s = row_part(&r, v, 0, min(degree(&r, v), 8))
        if advance(&r, &s) and s.weights[i % s.count] > 0:
            j, count = count, count + 1
            while j and sample[j - 1] > s.weights[i % s.count]:
                sample[j], j = sample[j - 1], j - 1
            sample[j] = s.weights[i % s.count]
    if count == 0:
        return 1
    frexp(sample[count // max(2, arcs.active // arcs.n)], &exponent)
    return ldexp(1, min(exponent, 1023))


cdef uint64_t distance_key(void* state, vertex v) noexcept nogil:
    """Below one width, a bucket for each power of two. A double's bits rise as it does."""
    cdef double steps = (<Stepping*>state).s.label[v] / (<Stepping*>state).width
    if steps < 1:
        return bits_of(steps) >> 52
    return <uint64_t><int64_t>steps + 1024 if steps < 2.0 ** 52 else bits_of(steps)


cdef uint64_t width_key(void* state, vertex v) noexcept nogil:
    """The width above the least, to 9 significant bits."""
    return bits_of(INFINITY) - bits_of(0 - (<Stepping*>state).s.label[v] - (<Stepping*>state).least_weight) >> 44


cdef void find_floor(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Stepping* p = <Stepping*>state
    cdef double least = INFINITY
    cdef int64_t i
    for i in range(lo, hi):
        least = min(least, p.s.label[p.s.t.frontier.rows[i]])
    lower_real(&p.s.floor, least if p.s.widest else least + p.least_weight, True)


def stepping(graph, vertex source, bint widest, double least_weight, double unreached):
    """`least_weight` is a lower bound; it must not be negative unless `widest`."""
    cdef Stepping p
    cdef Buckets buckets
    cdef int64_t cost, total, spent = 0
    cdef bint dense
    new_labels(&p.s, graph, source, widest, unreached)
    with nogil:
        p.width, p.least_weight = bucket_width(p.s.t.forward), least_weight
        total = p.s.t.forward.n + p.s.t.forward.active
        new_buckets(&buckets, p.s.t.forward.n, width_key if widest else distance_key, &p)
        while p.s.t.frontier.size:
            sort_if_large(&p.s.t.frontier)
            cost = frontier_cost(&p.s.t)
            spent += cost
            # A dense round reads only the rows that are not final: about those not yet spent.
            dense = 3 * cost > total - spent + 2 * p.s.t.forward.n and 64 * cost > total
            if dense:
                p.s.floor = INFINITY
                parallel_for(p.s.t.frontier.size, GRAIN, find_floor, &p)
            relax_frontier(&p.s, dense)
            update_buckets(&buckets, p.s.t.frontier.rows, p.s.t.frontier.size)
            next_bucket(&buckets, &p.s.t.frontier)
            report(min(spent, total), total)
    return finish_labels(&p.s)
