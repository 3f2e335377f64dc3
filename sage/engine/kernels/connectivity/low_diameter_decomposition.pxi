"""Low-diameter decomposition (Miller, Peng and Xu, SPAA 2013): searches with exponential head starts.

Vertices wake in a random order, and one that wakes unclaimed becomes a centre. Each round, a vertex
joins its smallest neighbour on the frontier, so the seed alone fixes the answer.
It takes O(m) work and O(log(n)**2 / beta) depth.

The waking times come from low_diameter_decomposition_head_starts.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, degree, graph_of, reader
from ...edge_map cimport Traversal, edge_map, find_once, new_traversal, release_traversal, traverse, traverse_marking
from ...frontier cimport CHUNK, Chunk, add_members, chunk, clear, extend, flush, set_bits, to_sparse
from ...memory cimport allocate, as_array, release
from ...native cimport (
    NONE, bit_length, ceil_div, has_bit, load32, lower32, mix, popcount, prefetch, shuffle, store32, vertex,
)
from ...parallel cimport GRAIN, ROW_GRAIN, fine_grain, parallel_for, report
from ...sequence cimport filled, new_bitmap, reduce_sum

cdef extern from *:
    """
    static void sage_expand_clusters(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_wake_centres(void*, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    # A word needs only degrees, which lie in order, and no arcs, so its pieces are longer than those of rows.
    ISOLATED_WORD_GRAIN = 4 * ROW_GRAIN
    # Most steps of find_centres are one load and one store, so it prefetches further ahead than `soon`.
    CENTRES_AHEAD = 32

cdef struct Clusters:
    vertex* label       # each vertex's centre
    vertex* parent      # a tree in each cluster, in which the centre is its own parent; or NULL
    int64_t count
    int64_t radius      # no tree is deeper

cdef struct Growth:
    vertex* parent
    uint64_t* claimed
    uint64_t key
    int64_t awake
    Traversal t, back


cdef inline bint is_unclaimed(void* state, vertex v) noexcept nogil:
    return not has_bit((<Growth*>state).claimed, v)


cdef inline bint claim_for_cluster(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef vertex* parent = (<Growth*>state).parent + v
    cdef vertex old = lower32(parent, u) if shared else parent[0]
    if not shared:
        parent[0] = min(old, u)
    return old == NONE


cdef void expand_clusters(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_unclaimed, claim_for_cluster, False)


cdef void expand_clusters_widely "sage_expand_clusters"(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse_marking(t, lo, hi, is_unclaimed, claim_for_cluster, False)


cdef int64_t claim_isolated(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Make centres of the isolated vertices in words lo..hi-1, since it does not matter when they wake."""
    cdef Growth* s = <Growth*>state
    cdef Reader out = reader(s.t.forward, NULL, False)
    cdef Reader into = reader(s.t.backward, NULL, False)
    cdef int64_t w, v, count = 0
    cdef uint64_t word, alone
    for w in range(lo, hi):
        word = 0
        for v in range(w * 64, min(w * 64 + 64, s.t.frontier.n)):
            alone = degree(&out, v) + degree(&into, v) == 0
            s.parent[v] = <vertex>(v | (alone - 1))  # NONE unless alone
            word |= alone << (v & 63)
        s.claimed[w] = word
        count += popcount(word)
    return count


cdef void find_centres(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Label each vertex by climbing to an ancestor whose centre is known. The vertices on the way are labelled too."""
    cdef Clusters c = (<Clusters*>state)[0]
    cdef int64_t v
    cdef vertex up, centre
    for v in range(lo, hi):
        prefetch(c.label + c.parent[min(v + CENTRES_AHEAD, hi - 1)])
        up = c.parent[v]
        centre = load32(c.label + up)
        if centre == NONE:
            while load32(c.label + up) == NONE and c.parent[up] != up:
                up = c.parent[up]
            centre = up if c.parent[up] == up else load32(c.label + up)
            up = c.parent[v]
            while load32(c.label + up) == NONE:
                store32(c.label + up, centre)
                up = c.parent[up]
        store32(c.label + v, centre)


cdef void wake_centres "sage_wake_centres"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Make centres of the unclaimed vertices at these places in the random order.

    A place is shuffled again and again until it is below n, and is then the row. All the places take each step
    together, so the loop has no branch.
    """
    cdef Growth* s = <Growth*>state
    cdef vertex[CHUNK] places, held
    cdef Chunk out = chunk(&s.t.frontier, held)
    cdef const uint64_t* claimed = s.claimed
    cdef uint64_t key = s.key
    cdef int64_t i, left, count = hi - lo, n = s.t.frontier.n
    cdef int bits = bit_length(n - 1)
    cdef vertex v
    for i in range(count):
        places[i] = <vertex>(s.awake + lo + i)
    while count:
        for i in range(count):
            places[i] = shuffle(places[i], bits, key)
        left = 0
        for i in range(count):
            v = places[left] = places[i]
            left += v >= n
            held[out.held] = v
            out.held += (v < n) & (has_bit(claimed, min(<int64_t>v, n - 1)) ^ 1)
        count = left
    for i in range(out.held):
        s.parent[held[i]] = held[i]
    flush(&out)


cdef int grow_clusters(Growth* s, bint both_ways) except -1 nogil:
    if both_ways:
        clear(&s.back.frontier)
        extend(&s.back.frontier, s.t.frontier.rows, s.t.frontier.size)
        edge_map(&s.back, expand_clusters)
        to_sparse(&s.back.frontier)
    edge_map(&s.t, expand_clusters)
    add_members(s.claimed, &s.t.frontier)
    to_sparse(&s.t.frontier)
    if both_ways:
        add_members(s.claimed, &s.back.frontier)
        extend(&s.t.frontier, s.back.frontier.rows, s.back.frontier.size)
    return 0


cdef int decompose(Clusters* c, const Graph* g, double beta, uint64_t seed, bint trees,
                   bint both_ways) except -1 nogil:
    """Clusters grow along out-arcs; with `both_ways`, along in-arcs too."""
    cdef Growth s
    cdef HeadStarts starts
    cdef int64_t due, grown, claimed, rounds = 0
    c.label = NULL
    c.parent = <vertex*>allocate(g.n, sizeof(vertex), "cluster trees")
    c.count = 0
    c.radius = 0
    s.parent = c.parent
    s.claimed = new_bitmap(g.n, "claimed bits")
    s.key = mix(seed)
    s.awake = 0
    draw_head_starts(&starts, beta, s.key)
    new_traversal(&s.t, &g.out, &g.into, &s)
    s.t.first_only = True
    s.t.marker = expand_clusters_widely
    s.t.watched = s.parent
    s.t.watched_size = sizeof(vertex)
    c.count = reduce_sum(ceil_div(g.n, 64), fine_grain(ceil_div(g.n, 64), ISOLATED_WORD_GRAIN), claim_isolated, &s)
    claimed = c.count
    if both_ways:
        new_traversal(&s.back, &g.into, &g.out, &s)
        s.back.first_only = True
    else:
        find_once(&s.t, s.claimed)
    while claimed < g.n:
        grown = s.t.frontier.size
        due = awake_next_round(&starts, s.awake, g.n, grown == 0)
        parallel_for(due - s.awake, CHUNK, wake_centres, &s)
        set_bits(s.claimed, s.t.frontier.rows + grown, s.t.frontier.size - grown)
        s.awake = due
        c.count += s.t.frontier.size - grown
        claimed += s.t.frontier.size
        rounds = rounds + 1 if grown else 0
        c.radius = max(c.radius, rounds)
        report(claimed, g.n)
        if claimed < g.n:
            grow_clusters(&s, both_ways)
    release(s.claimed)
    release_traversal(&s.t)
    if both_ways:
        release_traversal(&s.back)
    c.label = filled(g.n, NONE, "cluster labels")
    parallel_for(g.n, GRAIN, find_centres, c)
    if not trees:
        release(c.parent)
        c.parent = NULL
    return 0


def low_diameter_decomposition(graph, double beta, uint64_t seed):
    cdef const Graph* g = graph_of(graph)
    cdef Clusters c
    with nogil:
        decompose(&c, g, beta, seed, True, False)
    return as_array(c.label, g.n, "uint32"), c.count, c.radius, as_array(c.parent, g.n, "uint32")
