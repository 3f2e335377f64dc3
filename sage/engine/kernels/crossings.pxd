from libc.stdint cimport int64_t, uint64_t

from ..adjacency cimport Graph
from ..native cimport vertex

cdef struct Crossings:
    const Graph* g
    const vertex* label
    uint64_t* slots     # a hash table of edges, keyed by the labels of their ends
    int64_t size
    bint full

cdef bint find_crossings(Crossings* x, const Graph* g, const vertex* label, int64_t size) except -1 nogil
cdef uint64_t crossing(const Crossings* x, vertex a, vertex b) noexcept nogil
