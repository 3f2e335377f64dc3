from libc.stdint cimport int64_t

from ..adjacency cimport Arcs

cdef int64_t count_if_short(const Arcs* arcs) except -2 nogil
