from libc.stdint cimport uint8_t, uint64_t

from ..adjacency cimport Arcs
from ..filter cimport Word

cdef uint8_t* degree_classes(const Arcs* arcs, const Arcs* more) except NULL nogil
cdef uint64_t sieve_rising(void* classes, const Word* word) noexcept nogil
