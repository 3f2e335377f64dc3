"""Which bucket a label belongs in. The width comes from a sample of the weights, so their scale does not matter."""
from libc.math cimport INFINITY, exp2, frexp, ldexp, log2
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Arcs, Reader, Scratch, Span, advance, degree, reader, row_part
from ...native cimport bits_of, mix

cdef enum:
    SAMPLES = 128

cdef struct Steps:
    double per_width, least_weight


cdef inline double bucket_width(const Arcs* arcs, double least_weight) noexcept nogil:
    """A power of two near twice the weight below which an arc's head has one arc, typically."""
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, True)
    cdef double[SAMPLES] sample
    cdef int64_t i, j, v, count = 0
    cdef double log_degrees = 0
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
            log_degrees += log2(max(2, degree(&r, s.targets[i % s.count])))
    if count == 0:
        return 1
    cdef double typical = exp2(log_degrees / count)  # past 16, the sample is too small, and is scaled
    frexp(max(least_weight, sample[<int64_t>(count / min(typical, 16.0))] * min(1.0, 16 / typical)), &exponent)
    return ldexp(1, max(-1000, min(exponent, 1000)))


cdef inline uint64_t key_for(const Steps* p, double label, bint widest) noexcept nogil:
    """A double's bits rise as it does. A width counts from the least, to 12 significant bits.

    Distances below one bucket's width have a bucket for each power of two.
    """
    if widest:
        return bits_of(INFINITY) - bits_of(0 - label - p.least_weight) >> 41
    cdef double steps = label * p.per_width
    if steps < 1:
        return bits_of(steps) >> 52
    return <uint64_t><int64_t>steps + 1024 if steps < 2.0 ** 52 else bits_of(steps)
