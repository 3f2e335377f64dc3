"""The sizes of the balls around every vertex, by HyperBall (Boldi and Vigna, 2013).

Each vertex has a sketch of its ball, and a round merges its neighbours' sketches into it. Every vertex draws an
exponential number for each register, and a register keeps the least in the ball, on a logarithmic scale in one byte.
The least of s such numbers is exponential with rate s, so the estimate has no bias at any size, and the mean of
several runs is as good as more registers. Once few sketches change, only their neighbours are visited.
"""
from libc.math cimport exp2, ldexp, log1p, log2
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ...adjacency cimport (
    Arcs, Graph, Reader, Scratch, Span, count_row, degree, for_rows, graph_of, is_hub, prefetch_targets, reader,
    scan_grain,
)
from ...edge_map cimport Traversal, edge_map, new_traversal, traverse
from ...frontier cimport clear, extend, to_sparse
from ...memory cimport allocate, allocate_zeros, as_array
from ...native cimport bit_length, cas64, claim_bit, has_bit, load64, mix, store64, vertex
from ...parallel cimport ROW_GRAIN, parallel_for, report
from ...sequence cimport new_bitmap, pack, reduce_sum
from ..ranks cimport Ranks, rank_of_row, ranks_of

cdef extern from *:
    """
    typedef unsigned char sage_lane __attribute__((vector_size(16), aligned(8)));
    static inline sage_lane sage_no_lane(void) { return (sage_lane){0}; }
    static inline sage_lane sage_greater_lane(sage_lane a, sage_lane b) {
        sage_lane is_first = (sage_lane)(a > b);
        return (a & is_first) | (b & ~is_first);
    }
    """
    ctypedef struct Lane "sage_lane":   # 16 registers
        pass
    Lane no_lane "sage_no_lane"() noexcept nogil
    Lane greater_lane "sage_greater_lane"(Lane a, Lane b) noexcept nogil

cdef enum:
    LANE = 16
    STEPS_IN_OCTAVE = 6     # Register x stands for LARGEST_DRAW / 2**(x / this), which is fine enough to add no error.
    LARGEST_DRAW = 8
    OCTAVES = 42            # Uniform numbers are told apart down to 2**-this, which is enough for 2**32 vertices.
    FINE_BITS = 6           # A uniform number's register is looked up by this many bits after its leading one.
    DENSE_SHARE = 16        # If more than n / this sketches have changed, a round visits every vertex.

cdef struct Balls:
    const Arcs* pulls
    Ranks ranks
    int64_t lanes
    Lane* sketches
    Lane* merged            # equal to `sketches` between rounds
    const vertex* visited   # the vertices of this round; NULL for all
    vertex* changed
    uint64_t* marked
    float* harmonic         # These three are summed over the runs.
    float* total_distance
    float* size
    int64_t distance
    double unit             # of the integers in which the sizes of all balls are added up
    uint64_t key
    uint8_t[OCTAVES << FINE_BITS] register_of
    float[256] draw_of

cdef struct Merge:
    const Lane* sketches
    Lane* into
    int64_t lanes
    bint shared


cdef void make_scales(Balls* b) noexcept nogil:
    cdef int i
    cdef double uniform
    for i in range(OCTAVES << FINE_BITS):
        uniform = ldexp(1 + (i % (1 << FINE_BITS) + 0.5) / (1 << FINE_BITS), (i >> FINE_BITS) - OCTAVES)
        b.register_of[i] = <uint8_t>min(255.0, STEPS_IN_OCTAVE * log2(LARGEST_DRAW / -log1p(-uniform)) + 0.5)
    for i in range(256):
        b.draw_of[i] = LARGEST_DRAW * exp2(-<double>i / STEPS_IN_OCTAVE)


cdef inline double ball_size(const Balls* b, const Lane* sketch) noexcept nogil:
    cdef const uint8_t* registers = <const uint8_t*>sketch
    cdef double total = 0
    cdef int64_t i
    for i in range(LANE * b.lanes):
        total += b.draw_of[registers[i]]
    return (LANE * b.lanes - 1) / total


cdef void draw_sketches(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Draws go by rank, so that the estimates do not depend on the order of the rows."""
    cdef Balls* b = <Balls*>state
    cdef int64_t v, i, count = LANE * b.lanes
    cdef uint64_t own, uniform
    cdef int length
    cdef uint8_t* registers
    for v in range(lo, hi):
        registers = <uint8_t*>(b.sketches + v * b.lanes)
        own = mix(b.key + rank_of_row(&b.ranks, v))
        for i in range(count):
            uniform = mix(own + i) | <uint64_t>1 << (64 - OCTAVES)
            length = bit_length(uniform)
            registers[i] = b.register_of[((length - 65 + OCTAVES) << FINE_BITS)
                                         + (uniform >> (length - 1 - FINE_BITS)) % (1 << FINE_BITS)]
        memcpy(b.merged + v * b.lanes, registers, count)


cdef inline void merge_shared(Lane* into, Lane lane) noexcept nogil:
    cdef uint64_t* words = <uint64_t*>into
    cdef Lane old, new
    cdef int half
    for half in range(2):
        while True:
            (<uint64_t*>&old)[0], (<uint64_t*>&old)[1] = load64(words), load64(words + 1)
            new = greater_lane(old, lane)
            if cas64(words + half, (<uint64_t*>&old)[half], (<uint64_t*>&new)[half]):
                break


cdef inline int64_t merge_span(void* state, vertex v, Span s) noexcept nogil:
    cdef Merge m = (<Merge*>state)[0]
    cdef int64_t lane, j
    cdef Lane most
    prefetch_targets(s, m.sketches, m.lanes * LANE)
    for lane in range(m.lanes):
        most = no_lane()
        for j in range(s.count):
            most = greater_lane(most, m.sketches[s.targets[j] * m.lanes + lane])
        if m.shared:
            merge_shared(m.into + lane, most)
        else:
            m.into[lane] = greater_lane(m.into[lane], most)
    return 0


cdef void merge_sketches(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Balls* b = <Balls*>state
    cdef Scratch scratch
    cdef Reader r = reader(b.pulls, &scratch, False)
    cdef Merge m
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        v = i if b.visited == NULL else b.visited[i]
        m = Merge(b.sketches, b.merged + v * b.lanes, b.lanes, is_hub(&r, v))
        count_row(&r, v, merge_span, &m)
        if b.visited != NULL:
            store64(b.marked + (v >> 6), 0)


cdef bint sketch_differs(void* state, vertex v) noexcept nogil:
    cdef const Balls* b = <Balls*>state
    cdef const uint64_t* old = <uint64_t*>(b.sketches + v * b.lanes)
    cdef const uint64_t* new = <uint64_t*>(b.merged + v * b.lanes)
    cdef uint64_t difference = 0
    cdef int64_t i
    for i in range(2 * b.lanes):
        difference |= old[i] ^ new[i]
    return difference != 0


cdef inline int64_t add_shell(Balls* b, vertex v, double growth, int64_t distance) noexcept nogil:
    b.harmonic[v] += growth / distance
    b.total_distance[v] += growth * distance
    b.size[v] += growth
    return <int64_t>(growth * b.unit)


cdef int64_t adopt_sketches(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Returns the growth of the balls."""
    cdef Balls* b = <Balls*>state
    cdef int64_t i, lane, at, total = 0
    for i in range(lo, hi):
        at = b.changed[i] * b.lanes
        if b.distance > 1:
            total += add_shell(b, b.changed[i], ball_size(b, b.merged + at) - ball_size(b, b.sketches + at), b.distance)
        for lane in range(b.lanes):
            b.sketches[at + lane] = b.merged[at + lane]
    return total


cdef int64_t add_first_shells(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Add each vertex's neighbours, whose number is known exactly.

    The sketch's estimate of them has an error, which is counted at distance 2 so that the later sums are consistent.
    """
    cdef Balls* b = <Balls*>state
    cdef Reader r = reader(b.pulls, NULL, False)
    cdef int64_t v, total = 0
    for v in range(lo, hi):
        if degree(&r, v):
            add_shell(b, v, degree(&r, v), 1)
            total += add_shell(b, v, ball_size(b, b.sketches + v * b.lanes) - 1 - degree(&r, v), 2)
    return total


cdef inline bint is_unmarked(void* marked, vertex v) noexcept nogil:
    return not has_bit(<uint64_t*>marked, v)


cdef inline bint mark_to_visit(void* marked, vertex u, vertex v, double w, bint shared) noexcept nogil:
    return claim_bit(<uint64_t*>marked, v, shared)


cdef void mark_neighbours(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_unmarked, mark_to_visit, False)


cdef int64_t grow_balls(Balls* b, Traversal* t, int64_t changed) except -1 nogil:
    """One round. Returns the number of sketches that change, which it lists."""
    cdef int64_t count = b.pulls.n
    b.visited = NULL
    if changed > count // DENSE_SHARE:
        parallel_for(count, scan_grain(b.pulls), merge_sketches, b)
    else:
        clear(&t.frontier)
        extend(&t.frontier, b.changed, changed)
        edge_map(t, mark_neighbours)
        to_sparse(&t.frontier)
        b.visited = t.frontier.rows
        count = t.frontier.size
        for_rows(b.pulls, b.visited, count, ROW_GRAIN, merge_sketches, b)
    return pack(b.visited, count, sketch_differs, b, b.changed)


def hyperball(graph, bint incoming, int64_t lanes, int64_t runs, uint64_t seed):
    """Return five things, each summed over the runs.

    Three are by vertex: its harmonic centrality, its total distance, and the number of other vertices that it reaches.
    Then come the number of pairs at each distance from 2, and the number of rounds.
    """
    cdef const Graph* g = graph_of(graph)
    cdef Balls b
    cdef Traversal t
    cdef int64_t run, changed, longest = 0, rounds = 0
    cdef float* pairs
    b.ranks = ranks_of(graph)
    with nogil:
        b.pulls = &g.into if incoming else &g.out
        b.lanes = lanes
        b.unit = min(1024.0, 2.0 ** 58 / (<double>g.n * g.n + 1))
        b.sketches = <Lane*>allocate(g.n * lanes, LANE, "sketches")
        b.merged = <Lane*>allocate(g.n * lanes, LANE, "sketches")
        b.changed = <vertex*>allocate(g.n, sizeof(vertex), "changed vertices")
        b.marked = new_bitmap(g.n, "marked bits")
        b.harmonic = <float*>allocate_zeros(g.n, sizeof(float), "scores")
        b.total_distance = <float*>allocate_zeros(g.n, sizeof(float), "scores")
        b.size = <float*>allocate_zeros(g.n, sizeof(float), "scores")
        pairs = <float*>allocate_zeros(g.n + 1, sizeof(float), "the pairs at each distance")
        new_traversal(&t, &g.out if incoming else &g.into, b.pulls, b.marked)
        make_scales(&b)
        for run in range(runs):
            report(run, runs)
            b.key = mix(mix(seed) + run)
            parallel_for(g.n, ROW_GRAIN, draw_sketches, &b)
            b.distance = 0
            changed = g.n
            while changed:
                b.distance += 1
                changed = grow_balls(&b, &t, changed)
                pairs[max(0, b.distance - 2)] += reduce_sum(changed, ROW_GRAIN, adopt_sketches, &b) / b.unit
                if b.distance == 1:
                    pairs[0] += reduce_sum(g.n, ROW_GRAIN, add_first_shells, &b) / b.unit
            rounds += b.distance
            longest = max(longest, b.distance - 1)
    harmonic, total = as_array(b.harmonic, g.n, "float32"), as_array(b.total_distance, g.n, "float32")
    return harmonic, total, as_array(b.size, g.n, "float32"), as_array(pairs, max(0, longest - 1), "float32"), rounds
