from libc.stdint cimport uint64_t

from ..adjacency cimport Graph
from ..native cimport vertex

cdef int take_giant(const Graph* g, vertex* label, uint64_t* done) except -1 nogil
