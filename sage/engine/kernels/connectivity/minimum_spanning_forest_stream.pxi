"""A minimum spanning forest in one pass over the graph, for a file that is not in memory (Zelke, 2007).

Edges gather in a buffer. Whenever that fills, Boruvka's rounds run on it, and only the forest's edges stay. The last
time they run, they join the same trees as they would on the whole graph, so the answer is the same in every detail.

Most edges never reach the buffer. Each vertex has a bound on the heaviest edge of some path to one pivot, which falls
as the rows go by. An edge that is heavier than the bounds of both its ends is the heaviest on a cycle.
"""
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ...adjacency cimport (
    Asker, Reader, Scratch, Span, advance, ask_part, count_row, degree, for_asking, is_hub, prefetch_targets, reader,
    row, scan_grain,
)
from ...memory cimport allocate, release
from ...native cimport (
    NONE, ceil_div, fetch_add, load32, lower32, lower64, lower_real, ordered_bits, pair, prefetch, soon, vertex,
)
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport fill64, filled, reduce_max, reduce_sum
from ..ranks cimport rank_of_row

cdef enum:
    HELD_EDGES = 256    # edges that share one atomic add
    EDGE_PIECE = 256    # edges of the buffer that one thread keeps packed
    PIVOT_SHARE = 64    # The pivot has the highest degree in this first fraction of the rows.
    FULL_SHARE = 8      # The buffer counts as full once it has room for no more than n / this edges.

cdef struct EdgeStream:
    Boruvka* f
    BestEdge* edges
    int64_t* live       # in each piece of the buffer, the edges that still join two trees
    uint32_t* bound     # the leading bits of a weight
    int64_t first       # the row at which the present loop starts
    char[64] apart
    int64_t count

cdef struct HeldEdges:
    EdgeStream* stream
    int64_t count
    BestEdge[HELD_EDGES] edges


cdef inline void hand_in(HeldEdges* held) noexcept nogil:
    memcpy(held.stream.edges + fetch_add(&held.stream.count, held.count), held.edges, held.count * sizeof(BestEdge))
    held.count = 0


cdef inline void gather_span(HeldEdges* held, vertex u, Span s) noexcept nogil:
    cdef const Boruvka* f = held.stream.f
    cdef uint32_t* bound = held.stream.bound
    cdef uint32_t key, own = load32(bound + u)
    cdef vertex v, near = rank_of_row(&f.ranks, u)
    cdef int64_t j
    prefetch_targets(s, bound, sizeof(uint32_t))
    for j in range(s.count):
        own = min(own, max(<uint32_t>(ordered_bits(f.sign * s.weights[j] + 0) >> 32), load32(bound + s.targets[j])))
    lower32(bound + u, own)
    for j in range(s.count):
        v = s.targets[j]
        key = max(<uint32_t>(ordered_bits(f.sign * s.weights[j] + 0) >> 32), own)
        if max(lower32(bound + v, key), own) >= key and (v < u or f.both_ways):
            v = rank_of_row(&f.ranks, v)
            held.edges[held.count] = BestEdge(f.sign * s.weights[j], pair(max(near, v), min(near, v)))
            held.count += 1
            if held.count == HELD_EDGES:
                hand_in(held)


cdef int64_t gather_hub_span(void* stream, vertex u, Span s) noexcept nogil:
    cdef HeldEdges held
    held.stream, held.count = <EdgeStream*>stream, 0
    gather_span(&held, u, s)
    hand_in(&held)
    return 0


cdef void ask_coming(void* stream, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        ask_part(a, (<EdgeStream*>stream).first + i, 0, INT64_MAX)


cdef void gather_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef HeldEdges held
    held.stream, held.count = <EdgeStream*>state, 0
    cdef Scratch scratch
    cdef Reader r = reader(&held.stream.f.g.out, &scratch, True)
    cdef int64_t v
    cdef Span s
    for v in range(held.stream.first + lo, held.stream.first + hi):
        if is_hub(&r, v):
            count_row(&r, <vertex>v, gather_hub_span, state)
            continue
        s = row(&r, v)
        while advance(&r, &s):
            gather_span(&held, <vertex>v, s)
    hand_in(&held)


cdef inline void prefetch_ends(const Boruvka* f, const BestEdge* edges, int64_t i, int64_t end) noexcept nogil:
    cdef uint64_t ends = in_rows(f, edges[soon(i + 16, end)].edge)
    prefetch(f.tree + <vertex>ends)
    prefetch(f.tree + (ends >> 32))
    ends = in_rows(f, edges[soon(i, end)].edge)
    prefetch(f.best + f.tree[<vertex>ends])
    prefetch(f.best + f.tree[ends >> 32])


cdef inline void offer_held(EdgeStream* stream, int64_t piece, bint weighs) noexcept nogil:
    """Offer the weights of a piece's edges, or then their ends. An edge inside a tree is dropped."""
    cdef Boruvka f = stream.f[0]
    cdef BestEdge* edges = stream.edges + piece * EDGE_PIECE
    cdef int64_t i, side, kept = 0, count = stream.live[piece]
    cdef vertex[2] trees
    for i in range(count):
        prefetch_ends(&f, edges, i, count)
        trees[0], trees[1] = f.tree[<vertex>in_rows(&f, edges[i].edge)], f.tree[in_rows(&f, edges[i].edge) >> 32]
        edges[kept] = edges[i]
        kept += trees[0] != trees[1]
        for side in range(2 if trees[0] != trees[1] else 0):
            if trees[side] != f.giant and weighs:
                lower_real(&f.best[trees[side]].weight, edges[i].weight, True)
            elif trees[side] != f.giant and f.best[trees[side]].weight == edges[i].weight:
                lower64(&f.best[trees[side]].edge, edges[i].edge)
    stream.live[piece] = kept


cdef void offer_held_weights(void* stream, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t piece
    for piece in range(lo, hi):
        offer_held(<EdgeStream*>stream, piece, True)


cdef void offer_held_edges(void* stream, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t piece
    for piece in range(lo, hi):
        offer_held(<EdgeStream*>stream, piece, False)


cdef void keep_forest(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Move the forest's edges back to the buffer, and leave every vertex alone again."""
    cdef HeldEdges held
    held.stream, held.count = <EdgeStream*>state, 0
    cdef Boruvka* f = held.stream.f
    cdef int64_t v
    for v in range(lo, hi):
        held.edges[held.count] = f.best[v]
        held.count += f.parent[v] != v
        f.parent[v] = <vertex>v
        if held.count == HELD_EDGES:
            hand_in(&held)
    hand_in(&held)


cdef int join_buffered(EdgeStream* stream) except -1 nogil:
    cdef int64_t joined = 1, pieces = ceil_div(stream.count, EDGE_PIECE)
    fill64(<uint64_t*>stream.live, pieces, EDGE_PIECE)
    stream.live[stream.count // EDGE_PIECE] = stream.count % EDGE_PIECE
    stream.count = 0
    while joined:
        start_round(stream.f)
        parallel_for(pieces, GRAIN // EDGE_PIECE, offer_held_weights, stream)
        parallel_for(pieces, GRAIN // EDGE_PIECE, offer_held_edges, stream)
        joined = reduce_sum(stream.f.g.n, GRAIN, join_trees, stream.f)
    return 0


cdef int64_t add_coming_degrees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const EdgeStream* s = <EdgeStream*>state
    cdef Reader r = reader(&s.f.g.out, NULL, False)
    cdef int64_t v, arcs = 0
    for v in range(s.first + lo, s.first + hi):
        arcs += degree(&r, v)
    return arcs


cdef int64_t busiest_row(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The row is in the low half of the result."""
    cdef int64_t v, best = 0
    for v in range(lo, hi):
        best = max(best, add_coming_degrees(state, v, v + 1) >> 1 << 32 | v)
    return best


cdef int join_by_stream(Boruvka* f) except -1 nogil:
    """The buffer holds a forest and any one row. It and the bounds take 36 n bytes."""
    cdef Reader r = reader(&f.g.out, NULL, False)
    cdef int64_t rows, n = f.g.n, room = 2 * n
    cdef EdgeStream s
    s.f, s.first, s.count = f, 0, 0
    s.edges = <BestEdge*>allocate(min(room, f.g.out.active), sizeof(BestEdge), "buffered edges")
    s.live = <int64_t*>allocate(room // EDGE_PIECE + 1, sizeof(int64_t), "buffered edges")
    s.bound = filled(n, NONE, "bounds on weights")
    s.bound[<vertex>reduce_max(n // PIVOT_SHARE, GRAIN, busiest_row, &s)] = 0
    while s.first < n:
        report(s.first, n)
        if s.count + max(degree(&r, s.first), n // FULL_SHARE) > room:
            join_buffered(&s)
            parallel_for(n, GRAIN, keep_forest, &s)
        rows = min(n - s.first, 1 + <int64_t>(<double>(room - s.count) * n / (f.g.out.active + n)))
        while s.count + reduce_sum(rows, GRAIN, add_coming_degrees, &s) > room:
            rows = (rows + 1) // 2
        for_asking(&f.g.out, rows, ask_coming, &s, rows, scan_grain(&f.g.out), 1, gather_edges, &s)
        s.first += rows
    join_buffered(&s)
    release(s.edges)
    release(s.bound)
    return 0
