"""The buckets' first width. It comes from a sample of the weights, so their scale does not matter."""
from libc.math cimport exp2, frexp, ldexp, log2
from libc.stdint cimport int64_t

from ..layouts.adjacency cimport Arcs, Reader, Scratch, Span, advance, degree, reader, row_part
from ..native cimport mix

cdef enum:
    SAMPLED_ROWS = 128          # They are few, because one thread reads and sorts them before the search starts.
    SAMPLED_ARCS = 8            # A weight is taken from this many first arcs of its row, so a long row costs no more.
    # Above this degree the sample is too small to give the quantile, so a higher one is scaled down.
    SAMPLED_DEGREE = 16
    WIDTH_EXPONENT = 1000       # below this power of two, a window of buckets has a finite width
    # For widest paths, the middle half of the weights spans this many buckets. They are narrow, because one label may
    # spread over the whole graph.
    WIDEST_STEPS = 512

cdef struct WeightSample:
    double[SAMPLED_ROWS] weights    # rising
    int64_t count
    double log_degrees              # summed over the arcs' heads


cdef inline double width_above(double x) noexcept nogil:
    """The next power of two, or 1 for 0."""
    cdef int exponent
    frexp(min(x, ldexp(1, WIDTH_EXPONENT)), &exponent)
    return ldexp(1, exponent)


cdef void sample_weights(WeightSample* sample, const Arcs* arcs, const double* potential,
                         bint only_positive) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, True)
    cdef int64_t i, j, u, v
    cdef double weight
    cdef Span s
    sample.count = 0
    sample.log_degrees = 0
    for i in range(min(<int64_t>SAMPLED_ROWS, arcs.n)):
        u = mix(i) % arcs.n
        s = row_part(&r, u, 0, min(degree(&r, u), <int64_t>SAMPLED_ARCS))
        if not advance(&r, &s):
            continue
        v = s.targets[i % s.count]
        weight = s.weights[i % s.count] + (0 if potential == NULL else potential[u] - potential[v])
        if only_positive and not weight > 0:
            continue
        j = sample.count
        while j and sample.weights[j - 1] > weight:
            sample.weights[j] = sample.weights[j - 1]
            j -= 1
        sample.weights[j] = weight
        sample.count += 1
        sample.log_degrees += log2(max(2, degree(&r, v)))


cdef double first_width(const Arcs* arcs, const double* potential, bint widest) noexcept nogil:
    """Choose the first width. For distances, it is about twice the weight below which a typical vertex has one arc."""
    cdef WeightSample sample
    sample_weights(&sample, arcs, potential, not widest)
    if sample.count == 0:
        return 1
    if widest:
        return width_above((sample.weights[3 * sample.count // 4] - sample.weights[sample.count // 4]) / WIDEST_STEPS)
    cdef double typical = exp2(sample.log_degrees / sample.count)
    cdef int64_t rank = <int64_t>(sample.count / min(typical, <double>SAMPLED_DEGREE))
    return width_above(sample.weights[rank] * min(1.0, <double>SAMPLED_DEGREE / typical))
