"""The graph filters behind Graph.filter, and the lists of Graph.neighbor_lists.

Their memory is handed to NumPy, so that it outlives the call.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint64_t

from ..adjacency cimport Arcs, Graph, MaskRow, graph_of
from ..filter cimport ASYMMETRIC, SYMMETRIC, Filter, Word, filter_edges, filtered, make_filter, remove_edge, sift
from ..memory cimport address_of, as_array
from ..native cimport vertex
from ..parallel cimport ROW_GRAIN, parallel_for

cdef struct Selection:
    const uint8_t* vertices     # NULL for all
    double low, high

cdef struct Removal:
    Filter* f
    const vertex* tails
    const vertex* heads


cdef inline bint is_selected(void* state, vertex u, vertex v, double w) noexcept nogil:
    cdef Selection* s = <Selection*>state
    cdef bint in_range = (s.low <= w) & (w <= s.high)
    cdef bint ends_kept = s.vertices == NULL or (s.vertices[u] != 0) & (s.vertices[v] != 0)
    return in_range & ends_kept


cdef uint64_t sieve(void* state, const Word* word) noexcept nogil:
    return sift(state, word, is_selected)


cdef void remove_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Removal r = (<Removal*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        remove_edge(r.f, r.tails[i], r.heads[i])


cdef tuple keep_mask(const Arcs* arcs):
    rows = as_array(arcs.mask.rows, arcs.n * sizeof(MaskRow), "uint8")
    blocks = as_array(arcs.mask.blocks, -1, "uint64")
    return rows, blocks, arcs.mask.words, arcs.active


def select(graph, vertices, double low, double high, removals, int64_t block_size):
    """The masks of an Adjacency with the arcs between `vertices` whose weights are in low..high.

    `removals` is called with the masks so far, and yields more edges to leave out, as (u, v).
    """
    cdef const Graph* g = graph_of(graph)
    cdef Selection s = Selection(vertices=<const uint8_t*>address_of(vertices), low=low, high=high)
    cdef bint weighted = low > -INFINITY or high < INFINITY
    cdef Filter f
    cdef Removal removal
    cdef int64_t count
    with nogil:
        make_filter(&f, g, ASYMMETRIC if g.directed else SYMMETRIC, block_size)
        if weighted or s.vertices != NULL:
            filter_edges(&f, sieve, &s, weighted)
    masks = [keep_mask(&f.graph.out)]
    if g.directed:
        masks.append(keep_mask(&f.graph.into))
    for tails, heads in removals(masks):
        removal = Removal(f=&f, tails=<vertex*>address_of(tails), heads=<vertex*>address_of(heads))
        count = len(tails)
        with nogil:
            parallel_for(count, ROW_GRAIN, remove_edges, &removal)
    with nogil:
        filtered(&f)
    return [(*mask[:3], f.graph.out.active) for mask in masks]


include "neighbor_lists.pxi"
