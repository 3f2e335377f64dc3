"""Finds the order in which a forest's edges join its vertices."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t

from ..engine.memory cimport address_of, as_array
from ..engine.native cimport NONE, vertex
from ..engine.parallel cimport breathe
from ..engine.sequence cimport filled, filled_real


def join_in_order(int64_t n, edges, weights):
    """Union by size, with no compression, of a forest's edges: each vertex's parent, and at what weight."""
    cdef const vertex* ends = <const vertex*>address_of(edges)
    cdef const double* weight = <const double*>address_of(weights)
    cdef vertex* up = filled(n, NONE, "parents")
    cdef uint32_t* size = filled(n, 1, "sizes")
    cdef double* joined_at = filled_real(n, INFINITY, "weights")
    cdef int64_t i, count = len(edges)
    cdef vertex u, v
    with nogil:
        for i in range(count):
            breathe(i)
            u, v = ends[2 * i], ends[2 * i + 1]
            while up[u] != NONE:
                u = up[u]
            while up[v] != NONE:
                v = up[v]
            if size[u] > size[v]:
                u, v = v, u
            up[u] = v
            joined_at[u] = weight[i]
            size[v] += size[u]
    return as_array(up, n, "uint32"), as_array(joined_at, n, "float64")
