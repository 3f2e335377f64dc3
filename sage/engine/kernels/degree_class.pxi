"""A vertex's class is its degree to three significant bits. It is a byte, so that random reads stay in cache."""
from libc.stdint cimport int64_t, uint8_t, uint64_t

from ...adjacency cimport Arcs, Reader, degree, reader
from ...filter cimport Word, sift
from ...memory cimport allocate
from ...native cimport size_class, vertex
from ...parallel cimport GRAIN, parallel_for

cdef enum:
    CLASS_BITS = 3      # This many leading bits of a degree are kept, which fits any degree's class in a byte.

cdef struct Classing:
    const Arcs* arcs
    const Arcs* more
    uint8_t* classes


cdef void classify_degrees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Classing c = (<Classing*>state)[0]
    cdef Reader r = reader(c.arcs, NULL, False)
    cdef Reader more = reader(c.arcs if c.more == NULL else c.more, NULL, False)
    cdef int64_t v, arcs
    for v in range(lo, hi):
        arcs = degree(&r, v) + (0 if c.more == NULL else degree(&more, v))
        c.classes[v] = size_class(arcs, CLASS_BITS)


cdef uint8_t* degree_classes(const Arcs* arcs, const Arcs* more) except NULL nogil:
    """Classes rise with the degree, and the degrees in one are within a factor of 1.25. `more` may be NULL."""
    cdef uint8_t* classes = <uint8_t*>allocate(arcs.n, 1, "degree classes")
    cdef Classing c = Classing(arcs=arcs, more=more, classes=classes)
    parallel_for(arcs.n, GRAIN, classify_degrees, &c)
    return c.classes


cdef inline bint class_rises(void* classes, vertex u, vertex v, double w) noexcept nogil:
    """Whether u comes before v, by class and then by row."""
    cdef uint64_t tail = <uint64_t>(<uint8_t*>classes)[u] << 32 | u
    cdef uint64_t head = <uint64_t>(<uint8_t*>classes)[v] << 32 | v
    return tail < head


cdef inline uint64_t sieve_rising(void* classes, const Word* word) noexcept nogil:
    """Keep each edge at its end of lower class."""
    return sift(classes, word, class_rises)
