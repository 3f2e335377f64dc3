from libc.stdint cimport int64_t, uint64_t

from ..adjacency cimport Graph
from ..native cimport vertex

cdef vertex likely_giant(vertex* parent, int64_t n) noexcept nogil
cdef int64_t afforest(const Graph* g, vertex** label, uint64_t* links) except -1 nogil
