from libc.stdint cimport int64_t, uint64_t

from ..adjacency cimport Graph
from ..native cimport vertex

cdef struct Clusters:
    vertex* label       # each vertex's centre
    vertex* parent      # a tree in each cluster, in which the centre is its own parent; or NULL
    int64_t count
    int64_t radius      # no tree is deeper

cdef int decompose(Clusters* c, const Graph* g, double beta, uint64_t seed, bint trees,
                   bint both_ways) except -1 nogil
