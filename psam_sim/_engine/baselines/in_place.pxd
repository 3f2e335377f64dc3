from libc.stdint cimport int64_t

from ..adjacency cimport Graph
from ..filter cimport OUT_ONLY, SYMMETRIC, Filter, Form, Sieve, Word, sift  # no-cython-lint
from ..native cimport vertex

cdef int make_filter(Filter* f, const Graph* g, Form form, int64_t block_size) except -1 nogil
cdef void release_filter(Filter* f) noexcept nogil
cdef int64_t filter_edges(Filter* f, Sieve sieve, void* state, bint weighted) except -1 nogil
cdef int edge_map_pack(Filter* f, const vertex* rows, int64_t count, Sieve sieve, void* state,
                       bint weighted) except -1 nogil
cdef void remove_edge(Filter* f, vertex u, vertex v) noexcept nogil
cdef const Graph* filtered(Filter* f) except NULL nogil
