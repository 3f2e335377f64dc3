"""Each vertex's degree to three significant bits: a byte, so that random reads of it stay in cache."""
from libc.stdint cimport int64_t, uint8_t, uint64_t

from ...adjacency cimport Arcs, Reader, degree, reader
from ...filter cimport Word, sift
from ...memory cimport allocate
from ...native cimport bit_length, vertex
from ...parallel cimport GRAIN, parallel_for

cdef struct Classing:
    const Arcs* arcs
    const Arcs* more
    uint8_t* classes


cdef void classify(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Classing c = (<Classing*>state)[0]
    cdef Reader r = reader(c.arcs, NULL, False), more = reader(c.arcs if c.more == NULL else c.more, NULL, False)
    cdef int64_t v, arcs
    cdef int dropped
    for v in range(lo, hi):
        arcs = degree(&r, v) + (0 if c.more == NULL else degree(&more, v))
        dropped = max(0, bit_length(arcs) - 3)
        c.classes[v] = 4 * dropped + (arcs >> dropped)


cdef uint8_t* degree_classes(const Arcs* arcs, const Arcs* more) except NULL nogil:
    """Classes rise with the degree, and the degrees in one are within a factor of 1.25. `more` may be NULL."""
    cdef Classing c = Classing(arcs, more, <uint8_t*>allocate(arcs.n, 1, "degree classes"))
    parallel_for(arcs.n, GRAIN, classify, &c)
    return c.classes


cdef inline bint rises(void* classes, vertex u, vertex v, double w) noexcept nogil:
    return <uint64_t>(<uint8_t*>classes)[u] << 32 | u < <uint64_t>(<uint8_t*>classes)[v] << 32 | v


cdef uint64_t sieve_rising(void* classes, const Word* word) noexcept nogil:
    """Keeps each edge at its end of lower class."""
    return sift(classes, word, rises)
