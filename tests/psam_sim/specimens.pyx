"""Kernels whose costs are known."""
from libc.stdint cimport int64_t
from libc.string cimport memset

from sage.engine.adjacency cimport Graph, graph_of
from sage.engine.native cimport fetch_add32, vertex
from sage.engine.parallel cimport parallel_for


cdef void rewrite(void* targets, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        (<vertex*>targets)[i] ^= 1


def vandal(graph, how):
    cdef const Graph* g = graph_of(graph)
    cdef vertex* targets = <vertex*>g.out.targets
    if how == "stores":
        parallel_for(g.out.count, 100, rewrite, targets)
    elif how == "memset":
        memset(targets, 0, 8 * 5)
    else:
        fetch_add32(targets, 1)
