"""A maximal matching, by proposals that read few arcs.

Each round, a free vertex looks at a window of its row, and proposes its edge of highest random rank
to a free neighbour. If the window has none, it looks at the whole row.
An edge that outranks all others proposed at both its ends is matched. The windows double, so that in the end
this is the method of local maxima (Birn et al., Euro-Par 2013).
O(m log n) work at worst and near O(n) in practice, and O(log(n)**2) depth.

It starts with `match_runs`, from maximal_matching_runs.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, advance, degree, for_rows, graph_of, max_row, prefetch_listed, reader, row,
)
from ...memory cimport allocate, allocate_zeros, as_array, release
from ...native cimport bit, claim_bit, edge, fetch_and, has_bit, mix, pair, prefetch, raise64, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, report, spread_for
from ...sequence cimport new_bitmap, pack_bits

cdef enum:
    # Until it is the whole row, a window lies within this many arcs, which bounds the spans passed to reach it.
    WINDOW_REACH = 1024
    OFFER_BITS = 53     # An offer must be exact as a double, for max_row.
    OFFER_AHEAD = 24    # A prefetch is this many iterations ahead, which is more than usual because they are short.
    OFFER_GRAIN = GRAIN // 4    # An iteration reaches for a random word and makes atomic writes.

cdef struct Matching:
    const Graph* g
    uint64_t key, round
    uint64_t* free
    uint64_t* lower     # These are the smaller ends of matched edges.
    vertex* partner     # Until a vertex is matched, this is the neighbour that it proposes to.
    uint64_t* best      # This is the `dated_offer` of the best edge proposed at a vertex.
    vertex* live
    uint64_t* edges


cdef inline uint64_t edge_offer(const Matching* m, vertex u, vertex v) noexcept nogil:
    """An offer of OFFER_BITS bits: the edge's random rank in the high bits, and its far end in the low 32.

    The top bit is set, so that 0 means no offer.
    """
    return (mix(edge(u, v) ^ m.key) >> 44 | 1 << 20) << 32 | v


cdef inline int64_t best_offer(void* state, vertex u, Span s) noexcept nogil:
    cdef Matching* m = <Matching*>state
    cdef uint64_t best = 0
    cdef int64_t j, first = 0
    while first < s.count and not has_bit(m.free, s.targets[first]):    # A vertex that stays single hashes nothing.
        first += 1
    for j in range(first, s.count):
        best = max(best, edge_offer(m, u, s.targets[j]) & -<uint64_t>has_bit(m.free, s.targets[j]))
    return best


cdef inline uint64_t best_in_window(Matching* m, const Reader* r, vertex u, int64_t width) noexcept nogil:
    """The best offer in a random window of u's row.

    The window is found by counting arcs, so it is the same in every layout.
    """
    cdef int64_t places = min(degree(r, u), <int64_t>WINDOW_REACH) - width + 1
    cdef int64_t skip = (mix(m.key + u) >> 32) * places >> 32
    cdef uint64_t best = 0
    cdef Span s = row(r, u)
    cdef Span part
    while width and advance(r, &s):
        if skip < s.count:
            part.targets = s.targets + skip
            part.count = min(width, s.count - skip)
            best = max(best, <uint64_t>best_offer(m, u, part))
            width -= part.count
        skip = max(0, skip - s.count)
    return best


cdef void propose(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A vertex with no free neighbour at all proposes to itself."""
    cdef Matching* m = <Matching*>state
    cdef Scratch scratch
    cdef Reader r = reader(&m.g.out, &scratch, False)
    cdef int64_t i, width = <int64_t>1 << min(m.round, 32u)
    cdef uint64_t best
    cdef vertex u
    for i in range(lo, hi):
        prefetch_listed(&r, m.live, i, hi)
        u = m.live[i]
        best = best_in_window(m, &r, u, width) if width < min(degree(&r, u), <int64_t>WINDOW_REACH) else 0
        best = best if best else max_row(&r, u, best_offer, m)
        m.partner[u] = <vertex>best if best else u


cdef inline uint64_t dated_offer(const Matching* m, vertex u, vertex v) noexcept nogil:
    """An offer with the round in its highest bits, so that those of earlier rounds lose without being cleared."""
    return m.round << OFFER_BITS | edge_offer(m, u, v)


cdef inline void prefetch_partner(const Matching* m, int64_t i, int64_t end) noexcept nogil:
    prefetch(m.best + m.partner[m.live[min(i + OFFER_AHEAD, end - 1)]])


cdef void place_offers(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Matching m = (<Matching*>state)[0]
    cdef int64_t i
    cdef vertex u, v
    for i in range(lo, hi):
        prefetch_partner(&m, i, hi)
        u = m.live[i]
        v = m.partner[u]
        if v != u:
            raise64(m.best + u, dated_offer(&m, u, v))
            raise64(m.best + v, dated_offer(&m, v, u))


cdef void shake_hands(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Matching m = (<Matching*>state)[0]
    cdef int64_t i
    cdef vertex u, v
    for i in range(lo, hi):
        u = m.live[i]
        prefetch(m.best + <vertex>m.best[m.live[min(i + OFFER_AHEAD, hi - 1)]])
        v = <vertex>m.best[u]
        if m.partner[u] == u:
            fetch_and(m.free + (u >> 6), ~bit(u))
        elif m.best[u] >> OFFER_BITS == m.round and <vertex>m.best[v] == u:
            fetch_and(m.free + (u >> 6), ~bit(u))
            m.partner[u] = v
            if u < v:
                claim_bit(m.lower, u, True)


cdef void write_matched_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Matching m = (<Matching*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        m.edges[i] = pair(m.live[i], m.partner[m.live[i]])


def maximal_matching(graph, uint64_t seed):
    cdef const Graph* g = graph_of(graph)
    cdef Matching m
    cdef int64_t count
    with nogil:
        m.g = g
        m.key = mix(seed)
        m.round = 0
        m.free = new_bitmap(g.n, "free bits")
        m.lower = new_bitmap(g.n, "matched bits")
        m.partner = <vertex*>allocate(g.n, sizeof(vertex), "partners")
        m.best = <uint64_t*>allocate_zeros(g.n, sizeof(uint64_t), "bids")
        m.live = <vertex*>allocate(g.n, sizeof(vertex), "free vertices")
        m.edges = NULL
        report(0, g.n)
        match_runs(&g.out, m.key, m.free, m.lower, m.partner)
        count = pack_bits(m.free, NULL, g.n, m.live)
        while count:
            report(g.n - count, g.n)
            m.key = mix(m.key)
            m.round += 1
            for_rows(&g.out, m.live, count, ROW_GRAIN, propose, &m)
            spread_for(count, OFFER_GRAIN, place_offers, &m)
            spread_for(count, OFFER_GRAIN, shake_hands, &m)
            count = pack_bits(m.free, NULL, g.n, m.live)
        release(m.best)
        count = pack_bits(m.lower, NULL, g.n, m.live)
        m.edges = <uint64_t*>allocate(count, sizeof(uint64_t), "matched edges")
        spread_for(count, GRAIN, write_matched_edges, &m)
    return as_array(m.edges, 2 * count, "uint32").reshape(count, 2)
