"""Chebyshev acceleration, for an undirected graph (as in Hageman and Young's adaptive form).

The walk's eigenvalues are then real, and so momentum of the right size makes every part of the error fall
at one rate: by 0.56 an iteration at a damping of 0.85, where plain steps take it down by 0.85. The right size
follows from the largest eigenvalue that is left in the error, which the last three changes show.
"""
from libc.math cimport sqrt

# Momentum magnifies rounding. If it were sized for a larger eigenvalue than this, the change would never become small
# enough for the FINE stage.
cdef double LARGEST_EIGENVALUE = 0.99

cdef struct Changes:    # those of the last three iterations; infinite before the first
    double last, second, third


cdef inline Changes followed_by(Changes c, double change) noexcept nogil:
    return Changes(last=change, second=c.last, third=c.second)


cdef inline double rate_with_momentum(double damping) noexcept nogil:
    """The factor by which the slowest part of the error falls in an iteration, in the long run."""
    cdef double served = min(damping, LARGEST_EIGENVALUE)
    return (damping + sqrt(max(0.0, (damping - served) * (damping + served)))) / (1 + sqrt(1 - served * served))


cdef inline double next_momentum(Changes c, double before, double latest, double damping) noexcept nogil:
    """The last change was made from shares that had the momentum `before`; the newest shares have `latest`.

    What a plain step would have left, over the change before it, estimates the eigenvalue. These changes are in
    the walk's own norm, since one in L1 falls slowly on any graph while the scores are spreading from a few vertices.
    """
    cdef double plain = (c.last + before * c.third) / (1 + before) if before else c.last
    cdef double eigenvalue = min(plain / c.second if c.second else 0, damping, LARGEST_EIGENVALUE)
    cdef double weight = (1 + latest) / 4 if latest else 0.5
    return 1 / (1 - weight * eigenvalue * eigenvalue) - 1
