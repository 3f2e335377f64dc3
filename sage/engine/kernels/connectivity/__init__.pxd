from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph
from ...native cimport vertex

cdef int64_t connect(const Graph* g, vertex** label, uint64_t* links, double beta) except -1 nogil
