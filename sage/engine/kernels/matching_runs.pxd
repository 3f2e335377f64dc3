from libc.stdint cimport uint64_t

from ..adjacency cimport Arcs
from ..native cimport vertex

cdef int match_runs(const Arcs* arcs, uint64_t key, uint64_t* free, uint64_t* lower, vertex* partner) except -1 nogil
