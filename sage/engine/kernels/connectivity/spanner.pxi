"""An O(k)-spanner (Miller, Peng, Vladu and Xu, SPAA 2015).

It consists of the trees of a low-diameter decomposition with beta = ln(n) / 2k, and one edge for each
pair of adjacent clusters. An edge that is left out has a way round of at most 4 * radius + 1.
It has O(n**(1 + 1/k)) edges and takes O(m) work in expectation, and O(k log n) depth.

The clusters come from low_diameter_decomposition.pxi, and the edges between them from crossings.pxi.
"""
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...memory cimport allocate, as_array
from ...native cimport edge, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport pack, pack_edges

cdef struct SpannerTrees:
    Clusters c
    uint64_t* edges


cdef bint has_cluster_parent(void* state, vertex v) noexcept nogil:
    return (<SpannerTrees*>state).c.parent[v] != v


cdef void write_spanner_trees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef SpannerTrees* t = <SpannerTrees*>state
    cdef int64_t i
    for i in range(lo, hi):
        t.edges[i] = edge(t.c.label[i], t.c.parent[t.c.label[i]])


def spanner(graph, double k, uint64_t seed):
    cdef const Graph* g = graph_of(graph)
    cdef SpannerTrees t
    cdef Crossings x
    cdef int64_t count, children
    cdef int64_t size = g.n + 1  # The table starts at O(n) slots, and doubles until the edges fit.
    with nogil:
        decompose(&t.c, g, log(g.n + 1.0) / (2 * k), seed, True, False)
        while not find_crossings(&x, g, t.c.label, size):
            size *= 2
        children = pack(NULL, g.n, has_cluster_parent, &t, t.c.label)  # The labels have done their work.
        count = children + pack_edges(x.slots, size, NULL)
        t.edges = <uint64_t*>allocate(count, sizeof(uint64_t), "spanner edges")
        parallel_for(children, GRAIN, write_spanner_trees, &t)
        pack_edges(x.slots, size, t.edges + children)
    edges = as_array(t.edges, 2 * count, "uint32").reshape(count, 2)
    return edges, 4 * t.c.radius + 1, as_array(t.c.parent, g.n, "uint32")
