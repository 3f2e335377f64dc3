"""Each vertex's degree to three significant bits: a byte, so that random reads of it stay in cache."""
from libc.stdint cimport int64_t

from ..adjacency cimport Reader, degree, reader
from ..memory cimport allocate
from ..native cimport bit_length
from ..parallel cimport GRAIN, parallel_for

cdef struct Classing:
    const Arcs* arcs
    uint8_t* classes


cdef void classify(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Classing c = (<Classing*>state)[0]
    cdef Reader r = reader(c.arcs, NULL, False)
    cdef int64_t v
    cdef int dropped
    for v in range(lo, hi):
        dropped = max(0, bit_length(degree(&r, v)) - 3)
        c.classes[v] = 4 * dropped + (degree(&r, v) >> dropped)


cdef uint8_t* degree_classes(const Arcs* arcs) except NULL nogil:
    """Classes rise with the degree, and the degrees in one are within a factor of 1.25."""
    cdef Classing c = Classing(arcs, <uint8_t*>allocate(arcs.n, 1, "degree classes"))
    parallel_for(arcs.n, GRAIN, classify, &c)
    return c.classes
