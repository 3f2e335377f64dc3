from libc.stdint cimport int64_t

from .adjacency cimport Arcs

cdef void gather_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double* sums) noexcept nogil
cdef void gather_weighted_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double unit,
                               double* sums) noexcept nogil
