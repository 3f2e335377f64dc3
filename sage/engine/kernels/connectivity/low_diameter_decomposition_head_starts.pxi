"""The vertices of a decomposition wake as the arrivals of a Poisson process, on a log scale.

Those are the times that sorted exponential head starts would have. The first few are drawn, and the
rest take their expected places.
"""
from libc.math cimport exp, floor, log
from libc.stdint cimport int64_t, uint64_t

from ...native cimport mix

cdef enum:
    # Arrival i strays from its expected time by about 1 / sqrt(i) of it, so chance matters most early on.
    DRAWN_STARTS = 64

cdef struct HeadStarts:
    double[DRAWN_STARTS] times
    double beta, clock


cdef inline double least_arrival_gap() noexcept nogil:
    """A draw can give a gap of 0, but the first arrival must be positive: the others are divided by it."""
    return 1e-9


cdef inline void draw_head_starts(HeadStarts* h, double beta, uint64_t key) noexcept nogil:
    cdef double time = 0
    cdef double uniform
    cdef int i
    h.beta = beta
    h.clock = 0
    for i in range(DRAWN_STARTS):
        uniform = ((mix(key + i) >> 11) + 1) / 2.0 ** 53  # in (0, 1]
        time += max(least_arrival_gap(), -log(uniform))
        h.times[i] = time


cdef inline double arrival_time(const HeadStarts* h, int64_t i) noexcept nogil:
    return h.times[i] if i < DRAWN_STARTS else h.times[DRAWN_STARTS - 1] + (i - DRAWN_STARTS + 1)


cdef inline int64_t awake_next_round(HeadStarts* h, int64_t awake, int64_t n, bint idle) noexcept nogil:
    """Advance the clock by a round, and return how many vertices are awake by then.

    If `idle`, no cluster is growing, so the rounds in which no vertex would wake are skipped.
    """
    cdef int64_t count = awake
    if idle:
        h.clock = max(h.clock, floor(log(arrival_time(h, awake) / h.times[0]) / h.beta))
    cdef double time = h.times[0] * exp(h.beta * h.clock)
    h.clock += 1
    if time >= h.times[DRAWN_STARTS - 1]:
        count = <int64_t>min(<double>n, DRAWN_STARTS + time - h.times[DRAWN_STARTS - 1])
    else:
        while count < n and h.times[count] <= time:
            count += 1
    return min(n, max(count, awake + idle))
