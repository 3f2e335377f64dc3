"""Counts of 128 bits, and the binomial coefficients that they add up. A count that is too large stays at TOO_MANY."""
from libc.stdint cimport int64_t

from ...memory cimport allocate_zeros

cdef extern from *:
    ctypedef unsigned long long wide "unsigned __int128"
    const wide TOO_MANY "(~(unsigned __int128)0)"

cdef enum:
    # If more than this many things are chosen, and as many are left, there are over 2**128 ways to choose.
    WIDEST_CHOICE = 66

cdef struct Binomials:
    wide* table
    int64_t columns


cdef inline wide add_wide(wide a, wide b) noexcept nogil:
    return TOO_MANY if a + b < a else a + b


cdef int make_binomials(Binomials* b, int64_t most_things, int64_t most_chosen) except -1 nogil:
    """Fill in the left edge of Pascal's triangle. The right edge mirrors it, and every entry between is TOO_MANY."""
    cdef int64_t things, chosen
    cdef wide* above
    b.columns = min(most_chosen, <int64_t>WIDEST_CHOICE) + 1
    b.table = <wide*>allocate_zeros((most_things + 1) * b.columns, sizeof(wide), "binomial coefficients")
    b.table[0] = 1
    for things in range(most_things):
        above = b.table + things * b.columns
        above[b.columns] = 1
        for chosen in range(1, b.columns):
            above[b.columns + chosen] = add_wide(above[chosen - 1], above[chosen])
    return 0


cdef inline wide choose(const Binomials* b, int64_t things, int64_t chosen) noexcept nogil:
    if chosen > things:
        return 0
    cdef int64_t column = min(chosen, things - chosen)
    return b.table[things * b.columns + column] if column < b.columns else TOO_MANY


cdef object as_integer(wide count):
    return int(<unsigned long long>(count >> 64)) << 64 | int(<unsigned long long>count)
