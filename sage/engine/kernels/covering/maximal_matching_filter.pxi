"""A maximal matching on the graph filter, by local maxima (Birn et al., Euro-Par 2013).

Each round gives the edges fresh random ranks, and matches those that come first at both ends. The
pass that finds a vertex's first edge also packs its matched neighbours out of the filter, and half
of the edges go each round. O(m) expected work and O(log(n)**2) depth with high probability.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...filter cimport OUT_ONLY, Filter, Word, edge_map_pack, make_filter, release_filter, sift
from ...memory cimport allocate, as_array
from ...native cimport NO_EDGE, claim_bit, edge, has_bit, lower64, mix, prefetch, soon, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport all_rows, fill64, new_bitmap, pack, pack_edges

cdef enum:
    MAXIMA_BLOCK = 64           # The filter's blocks are its smallest, which empty and are packed out soonest.
    MAXIMA_GRAIN = GRAIN // 4   # An iteration reaches for a random word, and may make an atomic write.

cdef struct Maxima:
    # A vertex's first edge, as its rank in the high half and the neighbour in the low. Once the vertex is matched, this
    # holds the edge itself.
    uint64_t* first
    uint64_t* matched
    vertex* live
    uint64_t key

cdef struct FirstEdge:
    const uint64_t* matched
    uint64_t key, first


cdef inline bint consider_edge(void* state, vertex u, vertex v, double w) noexcept nogil:
    cdef FirstEdge* look = <FirstEdge*>state
    cdef uint64_t gone = has_bit(look.matched, v)
    look.first = min(look.first, mix(edge(u, v) ^ look.key) << 32 | v | -gone)
    return not gone


cdef uint64_t sieve_matched(void* state, const Word* word) noexcept nogil:
    cdef Maxima* m = <Maxima*>state
    cdef FirstEdge look = FirstEdge(matched=m.matched, key=m.key, first=NO_EDGE)
    cdef uint64_t kept = sift(&look, word, consider_edge)
    lower64(m.first + word.row, look.first)
    return kept


cdef void match_maxima(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Maxima m = (<Maxima*>state)[0]
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        prefetch(m.first + <vertex>m.first[m.live[soon(i, hi)]])
        v = m.live[i]
        if m.first[v] != NO_EDGE and <vertex>m.first[<vertex>m.first[v]] == v:
            claim_bit(m.matched, v, True)


cdef bint may_still_match(void* state, vertex v) noexcept nogil:
    """Whether v is unmatched and has a free neighbour. It also records a matched edge at its smaller end."""
    cdef Maxima* m = <Maxima*>state
    cdef uint64_t first = m.first[v]
    cdef bint matched = has_bit(m.matched, v)
    m.first[v] = edge(v, <vertex>first) if matched and v < <vertex>first else NO_EDGE
    return first != NO_EDGE and not matched


def maximal_matching_filter(graph, uint64_t seed):
    cdef const Graph* g = graph_of(graph)
    cdef Filter f
    cdef Maxima m
    cdef vertex* spare
    cdef uint64_t* edges
    cdef int64_t count
    with nogil:
        make_filter(&f, g, OUT_ONLY, MAXIMA_BLOCK)
        m.first = <uint64_t*>allocate(g.n, sizeof(uint64_t), "first edges")
        m.matched = new_bitmap(g.n, "matched bits")
        m.live = all_rows(g.n, "live vertices")
        m.key = seed
        spare = <vertex*>allocate(g.n, sizeof(vertex), "live vertices")
        fill64(m.first, g.n, NO_EDGE)
        count = g.n
        while count:
            report(g.n - count, g.n)
            m.key = mix(m.key)
            edge_map_pack(&f, m.live, count, sieve_matched, &m, False)
            parallel_for(count, MAXIMA_GRAIN, match_maxima, &m)
            count = pack(m.live, count, may_still_match, &m, spare)
            m.live, spare = spare, m.live
        release_filter(&f)
        edges = <uint64_t*>allocate(g.n // 2, sizeof(uint64_t), "matched edges")
        count = pack_edges(m.first, g.n, edges)
    return as_array(edges, 2 * count, "uint32").reshape(count, 2)
