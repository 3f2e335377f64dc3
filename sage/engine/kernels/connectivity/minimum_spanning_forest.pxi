"""A minimum spanning forest, by Boruvka's rounds: each tree takes the lightest edge that leaves it.

Ties go to the smaller ids, so the forest is unique. A vertex keeps its own lightest such edge until
that falls inside its tree, and the largest tree waits to be joined, so most rows are read only once
or twice. It takes O(m log n) work at worst, and O(log n) rounds.

It uses likely_giant from connected_components_afforest.pxi. minimum_spanning_forest_stream.pxi has the other method.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, for_some_rows, graph_of, is_hub, max_row, reader, scan_grain
from ...memory cimport allocate, as_array, release
from ...native cimport NONE, NO_EDGE, edge, load32, lower64, lower_real, pair, prefetch, soon, store32, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport all_rows, pack, reduce_sum, sum_reals
from ..ranks cimport Ranks, is_reordered, rank_of_row, ranks_of, row_of_rank

cdef enum:
    LONGEST_CLIMB = 16  # A vertex climbs at most this many steps towards its root in one pass.

cdef struct BestEdge:
    double weight
    uint64_t edge       # the smaller rank above the larger

cdef struct Boruvka:
    const Graph* g
    Ranks ranks
    vertex* parent
    vertex* tree        # each vertex's root as the round began
    vertex* far         # the other end of a vertex's lightest edge out; at first itself; NONE if it has none
    double* weight      # of that edge
    BestEdge* best      # a root's; once it is joined to another, its edge of the forest
    vertex giant
    bint first_round
    double sign         # -1 for the heaviest forest, whose weights are then held negated
    bint both_ways      # whether in-arcs are edges too

cdef struct LightestSearch:
    const vertex* tree  # NULL while every vertex is alone
    const Ranks* ranks
    double sign, weight
    vertex far          # a rank
    bint shared


cdef inline int64_t lightest_in_span(void* state, vertex u, Span s) noexcept nogil:
    """Find the span's lightest edge out of u's tree, and offer it to the search.

    Returns NONE minus that edge's far end, so that max_row picks the smallest end; or 0, if a lighter edge is known.
    """
    cdef LightestSearch* look = <LightestSearch*>state
    cdef double least = INFINITY
    cdef vertex far = NONE
    cdef int64_t j
    for j in range(s.count):
        if look.sign * s.weights[j] < least and (look.tree == NULL or look.tree[s.targets[j]] != look.tree[u]):
            least = look.sign * s.weights[j]
            far = s.targets[j]
    if lower_real(&look.weight, least, look.shared):
        look.far = far
    return NONE - far if least == look.weight else 0


cdef inline int64_t lightest_by_rank(void* state, vertex u, Span s) noexcept nogil:
    """The same for a reordered graph, in which the first edge of a weight need not lead to the least rank."""
    cdef LightestSearch* look = <LightestSearch*>state
    cdef double least = INFINITY
    cdef vertex rank, far = NONE
    cdef int64_t j
    for j in range(s.count):
        if look.sign * s.weights[j] <= least and (look.tree == NULL or look.tree[s.targets[j]] != look.tree[u]):
            rank = rank_of_row(look.ranks, s.targets[j])
            far = rank if look.sign * s.weights[j] < least else min(far, rank)
            least = look.sign * s.weights[j]
    if lower_real(&look.weight, least, look.shared) or (least == look.weight and far < look.far):
        look.far = far
    return NONE - far if least == look.weight else 0


cdef inline vertex find_lightest(const Reader* r, vertex v, LightestSearch* look) noexcept nogil:
    """Search a row once. If `look` had the row's least weight already, this returns the least rank at that weight."""
    if is_reordered(look.ranks):
        return NONE - max_row(r, v, lightest_by_rank, look)
    return NONE - max_row(r, v, lightest_in_span, look)


cdef inline LightestSearch search_row(const Boruvka* f, const Reader* r, vertex v) noexcept nogil:
    cdef const vertex* trees = <vertex*>NULL if f.first_round else f.tree
    cdef LightestSearch look = LightestSearch(trees, &f.ranks, f.sign, INFINITY, NONE, is_hub(r, v))
    find_lightest(r, v, &look)
    if look.shared:
        # A hub's spans raced to set look.far. Now that the weight is known, a second pass settles it.
        look.far = find_lightest(r, v, &look)
    return look


cdef inline bint has_offer(const Boruvka* f, int64_t v) noexcept nogil:
    return f.far[v] != NONE and f.tree[v] != f.giant


cdef inline bint looks_again(void* state, vertex v) noexcept nogil:
    """Whether a vertex's lightest edge out has fallen inside its tree. Another thread may be changing it."""
    cdef const Boruvka* f = <Boruvka*>state
    cdef vertex far = load32(f.far + v)
    return far != NONE and f.tree[v] != f.giant and f.tree[far] == f.tree[v]


cdef void offer_weights(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Boruvka f = (<Boruvka*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&f.g.out, &scratch, True)
    cdef Reader into = reader(&f.g.into, &scratch, True)
    cdef LightestSearch look, back
    cdef int64_t v
    for v in range(lo, hi):
        prefetch(f.tree + f.far[soon(v, hi)])
        prefetch(f.best + f.tree[soon(v, hi)])
        if looks_again(&f, <vertex>v):
            look = search_row(&f, &r, <vertex>v)
            if f.both_ways:
                back = search_row(&f, &into, <vertex>v)
                if back.weight < look.weight or (back.weight == look.weight and back.far < look.far):
                    look = back
            store32(f.far + v, NONE if look.far == NONE else row_of_rank(&f.ranks, look.far))
            f.weight[v] = look.weight
        if has_offer(&f, v):
            lower_real(&f.best[f.tree[v]].weight, f.weight[v], True)


cdef void offer_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Boruvka f = (<Boruvka*>state)[0]
    cdef int64_t v
    cdef vertex near, far
    for v in range(lo, hi):
        prefetch(f.best + f.tree[soon(v, hi)])
        if has_offer(&f, v) and f.weight[v] == f.best[f.tree[v]].weight:
            near = rank_of_row(&f.ranks, v)
            far = rank_of_row(&f.ranks, f.far[v])
            lower64(&f.best[f.tree[v]].edge, pair(max(near, far), min(near, far)))


cdef inline uint64_t in_rows(const Boruvka* f, uint64_t ranked) noexcept nogil:
    return edge(row_of_rank(&f.ranks, <vertex>ranked), row_of_rank(&f.ranks, ranked >> 32))


cdef int64_t join_trees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Of two trees that take the same edge, the smaller root stays one."""
    cdef Boruvka f = (<Boruvka*>state)[0]
    cdef int64_t v, joined = 0
    cdef uint64_t ends
    cdef vertex other
    for v in range(lo, hi):
        if f.tree[v] == v and f.best[v].edge != NO_EDGE:
            ends = in_rows(&f, f.best[v].edge)
            other = f.tree[<vertex>ends] ^ f.tree[ends >> 32] ^ <vertex>v
            if other < v or f.best[other].edge != f.best[v].edge:
                f.parent[v] = other
                joined += 1
    return joined


cdef int64_t start_boruvka_round(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Point each vertex at its root, and count those that are still short of it.

    A pass divides a chain's length by LONGEST_CLIMB, so no iteration walks a long one alone.
    """
    cdef Boruvka f = (<Boruvka*>state)[0]
    cdef int64_t v, steps, unfinished = 0
    cdef vertex top
    for v in range(lo, hi):
        prefetch(f.parent + f.parent[soon(v, hi)])
        top, steps = load32(f.parent + load32(f.parent + f.parent[v])), 0
        while load32(f.parent + top) != top and steps < LONGEST_CLIMB:
            top, steps = load32(f.parent + top), steps + 1
        store32(f.parent + v, top)
        f.tree[v] = top
        unfinished += steps == LONGEST_CLIMB
        if top == v:
            f.best[v] = BestEdge(INFINITY, NO_EDGE)
    return unfinished


cdef bint is_joined(void* state, vertex v) noexcept nogil:
    return (<Boruvka*>state).parent[v] != v


cdef void write_forest_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """`far` lists the joined roots by now, and `tree` has room for the edges."""
    cdef Boruvka f = (<Boruvka*>state)[0]
    cdef int64_t i
    cdef BestEdge best
    for i in range(lo, hi):
        best = f.best[f.far[i]]
        (<uint64_t*>f.tree)[i] = in_rows(&f, best.edge)
        f.weight[i] = best.weight


cdef int start_round(Boruvka* f) except -1 nogil:
    while reduce_sum(f.g.n, GRAIN, start_boruvka_round, f):
        pass
    f.giant = likely_giant(f.tree, f.g.n)
    return 0


cdef int join_by_rounds(Boruvka* f) except -1 nogil:
    cdef int64_t joined = 1, count = 0, n = f.g.n
    f.first_round = True
    while joined:
        report(count, n)
        start_round(f)
        for_some_rows(&f.g.out, looks_again, scan_grain(&f.g.out), offer_weights, f)
        parallel_for(n, GRAIN, offer_edges, f)
        joined = reduce_sum(n, GRAIN, join_trees, f)
        count += joined
        f.first_round = False
    return 0


def minimum_spanning_forest(graph, bint streams, double sign=1):
    """With a `sign` of -1, it is that of the negated weights, with the direction of the arcs ignored."""
    cdef const Graph* g = graph_of(graph)
    cdef int64_t count
    cdef double total
    cdef Boruvka f
    f.ranks = ranks_of(graph)
    with nogil:
        f.g = g
        f.sign = sign
        f.both_ways = g.directed and sign < 0
        f.parent = all_rows(g.n, "union-find parents")
        f.tree = <vertex*>allocate(g.n, sizeof(vertex), "trees")
        f.best = <BestEdge*>allocate(g.n, sizeof(BestEdge), "each tree's lightest edge")
        if g.n and streams:
            join_by_stream(&f)
        f.far = all_rows(g.n, "lightest edges")
        f.weight = <double*>allocate(g.n, sizeof(double), "their weights")
        if g.n and not streams:
            join_by_rounds(&f)
        count = pack(NULL, g.n, is_joined, &f, f.far)
        release(f.tree)
        f.tree = <vertex*>allocate(count, sizeof(uint64_t), "forest edges")
        parallel_for(count, GRAIN, write_forest_edges, &f)
        total = sum_reals(f.weight, count)
        release(f.parent)
        release(f.far)
        release(f.best)
    edges = as_array(f.tree, 2 * count, "uint32").reshape(count, 2)
    return edges, as_array(f.weight, count, "float64"), total
