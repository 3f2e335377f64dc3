"""A spanning forest: the edges along which `connect`, in connected_components.pxi, joins its sets."""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...memory cimport allocate, as_array
from ...native cimport vertex
from ...sequence cimport pack_edges


def spanning_forest(graph, double beta):
    cdef const Graph* g = graph_of(graph)
    cdef vertex* label = NULL
    cdef uint64_t* links
    cdef uint64_t* edges
    cdef int64_t count
    with nogil:
        links = <uint64_t*>allocate(g.n, sizeof(uint64_t), "forest links")
        count = g.n - connect(g, &label, links, beta)
        edges = <uint64_t*>allocate(count, sizeof(uint64_t), "forest edges")
        pack_edges(links, g.n, edges)
    return as_array(edges, 2 * count, "uint32").reshape(count, 2)
