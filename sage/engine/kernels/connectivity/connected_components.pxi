"""Connected components, which are the weak ones if the graph is directed.

The two methods are in connected_components_afforest.pxi and connected_components_contraction.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...memory cimport as_array
from ...native cimport vertex
from ...parallel cimport report
from ..ranks cimport Ranks, is_reordered, ranks_of


cdef int64_t connect(const Graph* g, vertex** label, uint64_t* links, double beta) except -1 nogil:
    """Label each vertex with the smallest row in its component, and return their number.

    `links`, unless NULL, gets a spanning forest: an edge for all but one vertex of each component,
    and NO_EDGE for that one. `beta` is for contraction; 0 chooses union-find.
    """
    report(0, g.n)
    return contract(g, label, links, beta) if beta else afforest(g, label, links)


def connected_components(graph, double beta):
    cdef const Graph* g = graph_of(graph)
    cdef Ranks ranks = ranks_of(graph)
    cdef vertex* label = NULL
    cdef int64_t count
    with nogil:
        count = connect(g, &label, NULL, beta)
        if is_reordered(&ranks):
            name_by_smallest(label, g.n, ranks)
    return as_array(label, g.n, "uint32"), count
