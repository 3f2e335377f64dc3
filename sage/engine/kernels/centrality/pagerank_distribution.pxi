"""A probability for each vertex, read where the caller keeps it: uniform, by row, or for listed rows."""
from libc.stdint cimport int64_t

from ...memory cimport address_of
from ...native cimport vertex

cdef struct Distribution:
    const vertex* rows      # rising; NULL for all
    const double* values    # NULL if they are all 1
    int64_t count
    double total


cdef inline Distribution distribution_of(given, int64_t n) except *:
    """`given` is None, or (rows or None, values, their total)."""
    if given is None:
        return Distribution(rows=NULL, values=NULL, count=n, total=max(n, 1))
    rows, values, total = given
    return Distribution(rows=<const vertex*>address_of(rows), values=<const double*>address_of(values),
                        count=len(values), total=total)


cdef inline void mix_into(double* out, double keep, const Distribution* d, double amount, int64_t lo,
                          int64_t hi) noexcept nogil:
    """For v in lo..hi-1, out[v - lo] becomes `keep` of itself, plus v's part of `amount`."""
    cdef double each = amount / d.total
    cdef double base = each if d.values == NULL else 0
    cdef int64_t i, middle, first = 0, last = d.count
    for i in range(hi - lo):
        out[i] = keep * out[i] + base
    if d.rows != NULL:
        while first < last:
            middle = (first + last) // 2
            if d.rows[middle] < lo:
                first = middle + 1
            else:
                last = middle
        while first < d.count and d.rows[first] < hi:
            out[d.rows[first] - lo] += amount * (d.values[first] / d.total)
            first += 1
    elif d.values != NULL:
        for i in range(lo, hi):
            out[i - lo] += amount * (d.values[i] / d.total)
