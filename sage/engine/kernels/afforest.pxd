from libc.stdint cimport int64_t, uint64_t

from ..adjacency cimport Graph
from ..native cimport vertex

cdef int64_t afforest(const Graph* g, vertex** label, uint64_t* links) except -1 nogil
