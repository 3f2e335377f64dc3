"""Connected components (weak, if directed), and a spanning forest, by either method."""
from ..adjacency cimport graph_of
from ..memory cimport allocate, as_array
from ..parallel cimport report
from ..sequence cimport pack_edges
from .afforest cimport afforest
from .contraction cimport contract


cdef int64_t connect(const Graph* g, vertex** label, uint64_t* links, double beta) except -1 nogil:
    """Label each vertex with the smallest row in its component, and return their number.

    `links`, unless NULL, gets a spanning forest: an edge for all but one vertex of each component,
    and NO_EDGE for that one. `beta` is for contraction; 0 chooses union-find.
    """
    report(0, g.n)
    return contract(g, label, links, beta) if beta else afforest(g, label, links)


def components(graph, double beta):
    cdef const Graph* g = graph_of(graph)
    cdef vertex* label = NULL
    cdef int64_t count
    with nogil:
        count = connect(g, &label, NULL, beta)
    return as_array(label, g.n, "uint32"), count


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
