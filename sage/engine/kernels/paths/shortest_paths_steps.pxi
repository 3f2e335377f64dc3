"""Which bucket a label belongs in. The width comes from a sample of the weights, so their scale does not matter."""
from libc.math cimport INFINITY, exp2, frexp, ldexp, log2
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Arcs, Reader, Scratch, Span, advance, degree, reader, row_part
from ...native cimport bits_of, mix

cdef enum:
    SAMPLED_ROWS = 128          # few, as one thread reads and sorts them before the search starts
    SAMPLED_ARCS = 8            # a weight is taken from the head of its row, so a long row costs no more
    SAMPLED_DEGREE = 16         # past this degree the sample is too small for its quantile, which is scaled
    BUCKET_EXPONENT = 1000      # within this power of two, a bucket's width and its reciprocal are both finite
    WIDEST_KEY_BITS = 12        # paths whose widths agree to this many significant bits share a bucket
    FRACTION_KEYS = 1024        # keys kept for distances below one bucket's width: a double's exponents below 1

cdef struct Steps:
    double per_width, least_weight


cdef inline double bucket_width(const Arcs* arcs, double least_weight) noexcept nogil:
    """A power of two near twice the weight below which an arc's head has one arc, typically."""
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, True)
    cdef double[SAMPLED_ROWS] sample
    cdef int64_t i, j, v, count = 0
    cdef double weight, log_degrees = 0
    cdef int exponent
    cdef Span s
    for i in range(min(<int64_t>SAMPLED_ROWS, arcs.n)):
        v = mix(i) % arcs.n
        s = row_part(&r, v, 0, min(degree(&r, v), <int64_t>SAMPLED_ARCS))
        if not advance(&r, &s):
            continue
        weight = s.weights[i % s.count]
        if weight > 0:
            j = count
            while j and sample[j - 1] > weight:
                sample[j] = sample[j - 1]
                j -= 1
            sample[j] = weight
            count += 1
            log_degrees += log2(max(2, degree(&r, s.targets[i % s.count])))
    if count == 0:
        return 1
    cdef double typical = exp2(log_degrees / count)
    cdef int64_t rank = <int64_t>(count / min(typical, <double>SAMPLED_DEGREE))
    weight = sample[rank] * min(1.0, <double>SAMPLED_DEGREE / typical)
    frexp(max(least_weight, weight), &exponent)
    return ldexp(1, max(-<int>BUCKET_EXPONENT, min(exponent, <int>BUCKET_EXPONENT)))


cdef inline uint64_t key_of_label(const Steps* p, double label, bint widest) noexcept nogil:
    """A double's bits rise as it does. A width counts from the least, to WIDEST_KEY_BITS significant bits.

    Distances below one bucket's width have a bucket for each power of two.
    """
    if widest:
        return bits_of(INFINITY) - bits_of(0 - label - p.least_weight) >> (53 - WIDEST_KEY_BITS)
    cdef double steps = label * p.per_width
    if steps < 1:
        return bits_of(steps) >> 52
    return <uint64_t><int64_t>steps + FRACTION_KEYS if steps < 2.0 ** 52 else bits_of(steps)
