"""The paper's maximal matching, in phases on the graph filter.

A phase draws O(n) of the filter's remaining edges at random, removes them, and matches them by random priorities
(Blelloch, Fineman and Shun, SPAA 2012). It then filters out the edges at matched vertices.
O(m) expected work and O(log(n)**3) depth with high probability.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...filter cimport OUT_ONLY, Filter, Word, filter_edges, make_filter, release_filter, sift
from ...memory cimport allocate, as_array
from ...native cimport (
    NO_EDGE, bit, claim_bit, edge, fetch_add, has_bit, lower64, lowest_bit, mix, popcount, scale, store64, vertex,
)
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport fill64, new_bitmap, pack_edges

cdef enum:
    PHASE_BLOCK = 64            # The filter's blocks are its smallest, which empty and are packed out soonest.
    PHASE_GRAIN = GRAIN // 4    # An iteration reaches for two random words.
    # A phase has room for a quarter more edges than it expects, plus these, so it almost never runs out.
    SPARE_EDGES = 256

cdef struct Phases:
    uint64_t* edges     # of this phase; NO_EDGE once one is settled
    uint64_t* reserved  # A vertex's first edge, as its priority in the high half and its other end in the low.
    uint64_t* matched
    uint64_t key
    int64_t left, wanted, room, count


cdef inline bint is_undrawn(void* state, vertex u, vertex v, double w) noexcept nogil:
    cdef const Phases* p = <Phases*>state
    return scale(mix(edge(u, v) + p.key), p.left) >= p.wanted


cdef uint64_t draw_edges(void* state, const Word* word) noexcept nogil:
    cdef Phases* p = <Phases*>state
    cdef uint64_t kept = sift(p, word, is_undrawn), drawn = word.active & ~kept
    cdef int64_t at = fetch_add(&p.count, popcount(drawn)) if drawn else 0
    while drawn and at < p.room:
        p.edges[at] = edge(word.row, word.targets[lowest_bit(drawn)])
        drawn ^= bit(lowest_bit(drawn))
        at += 1
    return kept | drawn


cdef inline bint is_open_edge(void* matched, vertex u, vertex v, double w) noexcept nogil:
    """Each edge is kept at its smaller end."""
    return u < v and not has_bit(<uint64_t*>matched, u) and not has_bit(<uint64_t*>matched, v)


cdef uint64_t keep_open_edges(void* matched, const Word* word) noexcept nogil:
    return sift(matched, word, is_open_edge)


cdef void clear_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Phases p = (<Phases*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        store64(p.reserved + <vertex>p.edges[i], NO_EDGE)
        store64(p.reserved + (p.edges[i] >> 32), NO_EDGE)


cdef void reserve_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Phases p = (<Phases*>state)[0]
    cdef int64_t i
    cdef uint64_t priority
    for i in range(lo, hi):
        priority = mix(p.edges[i] ^ ~p.key) << 32
        lower64(p.reserved + <vertex>p.edges[i], priority | p.edges[i] >> 32)
        lower64(p.reserved + (p.edges[i] >> 32), priority | <vertex>p.edges[i])


cdef void commit_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Phases p = (<Phases*>state)[0]
    cdef int64_t i
    cdef vertex u, v
    for i in range(lo, hi):
        u = <vertex>p.edges[i]
        v = p.edges[i] >> 32
        if <vertex>p.reserved[u] == v and <vertex>p.reserved[v] == u:
            claim_bit(p.matched, u, True)
            claim_bit(p.matched, v, True)


cdef void settle_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Phases p = (<Phases*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        if not is_open_edge(p.matched, <vertex>p.edges[i], p.edges[i] >> 32, 1):
            p.edges[i] = NO_EDGE


cdef void spell_matches(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Phases p = (<Phases*>state)[0]
    cdef int64_t v
    cdef vertex other
    for v in range(lo, hi):
        other = <vertex>p.reserved[v]
        p.reserved[v] = edge(v, other) if has_bit(p.matched, v) and v < other else NO_EDGE


def maximal_matching_phases(graph, uint64_t seed):
    cdef const Graph* g = graph_of(graph)
    cdef Filter f
    cdef Phases p
    cdef uint64_t* spare
    cdef int64_t count, edges
    with nogil:
        make_filter(&f, g, OUT_ONLY, PHASE_BLOCK)
        p.wanted = g.n // 2 + 1
        p.room = p.wanted + p.wanted // 4 + SPARE_EDGES
        p.edges = <uint64_t*>allocate(p.room, sizeof(uint64_t), "a phase's edges")
        spare = <uint64_t*>allocate(p.room, sizeof(uint64_t), "a phase's edges")
        p.reserved = <uint64_t*>allocate(g.n, sizeof(uint64_t), "reservations")
        p.matched = new_bitmap(g.n, "matched bits")
        p.key = seed
        fill64(p.reserved, g.n, NO_EDGE)
        edges = p.left = filter_edges(&f, keep_open_edges, p.matched, False)
        while p.left:
            report(edges - p.left, edges)
            p.key = mix(p.key + 1)
            p.count = 0
            filter_edges(&f, draw_edges, &p, False)
            count = min(p.count, p.room)
            while count:
                parallel_for(count, PHASE_GRAIN, clear_ends, &p)
                parallel_for(count, PHASE_GRAIN, reserve_ends, &p)
                parallel_for(count, PHASE_GRAIN, commit_edges, &p)
                parallel_for(count, PHASE_GRAIN, settle_edges, &p)
                count = pack_edges(p.edges, count, spare)
                p.edges, spare = spare, p.edges
            p.left = filter_edges(&f, keep_open_edges, p.matched, False)
        release_filter(&f)
        parallel_for(g.n, GRAIN, spell_matches, &p)
        count = pack_edges(p.reserved, g.n, spare)
    return as_array(spare, 2 * count, "uint32").reshape(count, 2)
