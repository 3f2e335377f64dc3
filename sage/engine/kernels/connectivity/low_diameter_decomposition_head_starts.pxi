"""When the vertices of a decomposition wake: as the arrivals of a Poisson process, on a log scale.

Those are the times that sorted exponential head starts would have. The first 64 are drawn, and the
rest take their expected places.
"""
from libc.math cimport exp, floor, log
from libc.stdint cimport int64_t, uint64_t

from ...native cimport mix

cdef enum:
    DRAWN = 64

cdef struct HeadStarts:
    double[DRAWN] times
    double beta, clock


cdef inline void draw_head_starts(HeadStarts* h, double beta, uint64_t key) noexcept nogil:
    cdef double time = 0
    cdef int i
    h.beta, h.clock = beta, 0
    for i in range(DRAWN):
        time += max(1e-9, -log(((mix(key + i) >> 11) + 1) / 2.0 ** 53))
        h.times[i] = time


cdef inline double arrival(const HeadStarts* h, int64_t i) noexcept nogil:
    return h.times[i] if i < DRAWN else h.times[DRAWN - 1] + (i - DRAWN + 1)


cdef inline int64_t awake_next_round(HeadStarts* h, int64_t awake, int64_t n, bint idle) noexcept nogil:
    """If `idle`, the rounds in which none would wake are skipped."""
    cdef int64_t count = awake
    if idle:
        h.clock = max(h.clock, floor(log(arrival(h, awake) / h.times[0]) / h.beta))
    cdef double time = h.times[0] * exp(h.beta * h.clock)
    h.clock += 1
    if time >= h.times[DRAWN - 1]:
        count = <int64_t>min(<double>n, DRAWN + time - h.times[DRAWN - 1])
    else:
        while count < n and h.times[count] <= time:
            count += 1
    return min(n, max(count, awake + idle))
