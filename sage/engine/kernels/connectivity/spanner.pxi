"""An O(k)-spanner (Miller, Peng, Vladu and Xu, SPAA 2015).

The trees of a low-diameter decomposition with beta = ln(n) / 2k, and one edge for each pair of
adjacent clusters. An edge that is left out has a way round of at most 4 * radius + 1.
O(n**(1 + 1/k)) edges and O(m) work in expectation, O(k log n) depth; 40 n bytes for k near log n.
"""
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...memory cimport allocate, as_array
from ...native cimport edge, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport pack, pack_edges

cdef struct Trees:
    Clusters c
    uint64_t* edges


cdef bint has_parent(void* state, vertex v) noexcept nogil:
    return (<Trees*>state).c.parent[v] != v


cdef void write_trees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Trees* t = <Trees*>state
    cdef int64_t i
    for i in range(lo, hi):
        t.edges[i] = edge(t.c.label[i], t.c.parent[t.c.label[i]])


def spanner(graph, double k, uint64_t seed):
    cdef const Graph* g = graph_of(graph)
    cdef Trees t
    cdef Crossings x
    cdef int64_t count, children, size = g.n + 1
    with nogil:
        decompose(&t.c, g, log(g.n + 1.0) / (2 * k), seed, True, False)
        while not find_crossings(&x, g, t.c.label, size):
            size *= 2
        children = pack(NULL, g.n, has_parent, &t, t.c.label)  # the labels have done their work
        count = children + pack_edges(x.slots, size, NULL)
        t.edges = <uint64_t*>allocate(count, sizeof(uint64_t), "spanner edges")
        parallel_for(children, GRAIN, write_trees, &t)
        pack_edges(x.slots, size, t.edges + children)
    edges = as_array(t.edges, 2 * count, "uint32").reshape(count, 2)
    return edges, 4 * t.c.radius + 1, as_array(t.c.parent, g.n, "uint32")
