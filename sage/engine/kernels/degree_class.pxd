from libc.stdint cimport uint8_t

from ..adjacency cimport Arcs

cdef uint8_t* degree_classes(const Arcs* arcs) except NULL nogil
