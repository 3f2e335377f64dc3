"""The sizes of the balls around every vertex, by HyperBall (Boldi and Vigna, 2013).

Each vertex has a sketch of its ball, from hyperball_sketches.pxi. A round merges its neighbours' sketches with its
own into a second array, and adds what the ball has gained to its scores, all in one scan. Once few sketches change,
each marks itself and its neighbours, and the next round visits only those. The others are the same in both arrays.
"""
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

from ...adjacency cimport (
    Arcs, Graph, Reader, Scratch, Span, advance, count_row, degree, for_rows, for_some_rows, graph_of, is_hub, nearby,
    prefetch_listed, prefetch_targets, reader, row, scan_grain,
)
from ...frontier cimport CHUNK, Chunk, Subset, chunk, clear_words, emit, flush
from ...memory cimport allocate, allocate_zeros, as_array, release
from ...native cimport ceil_div, claim_bit, fetch_add, has_bit, mix, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for, report
from ...sequence cimport fill64, new_bitmap
from ..ranks cimport Ranks, rank_of_row, ranks_of

cdef extern from *:
    """
    static void sage_grow_balls(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_draw_sketches(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_merge_hub(const void*, uint32_t, const uint32_t*, int64_t) SAGE_CLONED;
    """

cdef enum:
    USUAL_WIDTH = 24        # The loop is compiled once more for sketches of this many bytes.
    MARKING_SHARE = 8       # A round marks if fewer than n / this sketches changed in the last,
    LISTING_SHARE = 64      # and the marked vertices are listed if they are fewer than n / this.
    RUN_STEPS = 1000        # of the progress

cdef struct Shells:         # a vertex's, summed over the runs
    float harmonic, total_distance, size

cdef struct Balls:
    const Arcs* pulls
    const Arcs* pushes
    Ranks ranks
    Sketching sketching
    int64_t distance
    uint8_t* sketches
    uint8_t* merged
    uint8_t* whole          # the sketch of all the vertices
    Shells* shells
    uint16_t* sizes         # each ball's last estimate
    double* pairs           # by distance, from 2
    int64_t longest, room   # the distances that `pairs` has, and has room for
    uint64_t* visited       # a bit for each vertex of this round; NULL for all
    const vertex* listed    # or NULL; the same vertices
    bint marks
    double unit             # of the integers in which the sizes of all balls are added up
    uint64_t key
    char[64] apart
    Subset marked, spare    # whose lists overflow harmlessly
    int64_t changed, growth


cdef inline void merge_heads(uint8_t* into, const uint8_t* own, const uint8_t* sketches, const vertex* heads,
                             int64_t count, int64_t width, bint shared) noexcept nogil:
    cdef uint64_t[4] words
    cdef int64_t j, at = 0
    cdef Lane most
    while at < width:
        open_lane(&most, own + at)
        for j in range(count):
            raise_lane(&most, sketches + heads[j] * width + at)
        if shared:
            close_lane(&most, words, LANE)
            merge_shared(into + at, words, width - at)
        else:
            close_lane(&most, into + at, width - at)
        at += LANE


cdef void draw_sketches "sage_draw_sketches"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Draws go by rank, so that the estimates do not depend on the order of the rows."""
    cdef Balls* b = <Balls*>state
    cdef Sketching s = b.sketching
    cdef int64_t v
    for v in range(lo, hi):
        draw_sketch(&s, b.sketches + v * s.width, mix(b.key + rank_of_row(&b.ranks, v)))


cdef void merge_whole(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Balls* b = <Balls*>state
    cdef vertex[ROW_GRAIN] rows
    cdef int64_t v
    for v in range(lo, hi):
        rows[v - lo] = <vertex>v
    merge_heads(b.whole, b.sketches + lo * b.sketching.width, b.sketches, rows, hi - lo, b.sketching.width, True)


cdef void merge_hub "sage_merge_hub"(const void* state, vertex v, const vertex* heads, int64_t count) noexcept nogil:
    cdef const Balls* b = <const Balls*>state
    cdef int64_t width = b.sketching.width
    merge_heads(b.merged + v * width, b.sketches + v * width, b.sketches, heads, count, width, True)


cdef int64_t merge_hub_span(void* state, vertex v, Span s) noexcept nogil:
    merge_hub(state, v, s.targets, s.count)
    return 0


cdef inline void merge_row(Balls* b, const Reader* r, vertex v, int64_t width) noexcept nogil:
    cdef const uint8_t* own = b.sketches + v * width
    cdef Span s = row(r, v)
    if is_hub(r, v) or degree(r, v) == 0:
        memcpy(b.merged + v * width, own, width)
        count_row(r, v, merge_hub_span, b)
        return
    while advance(r, &s):
        if not (nearby(v, s.targets[0]) and nearby(v, s.targets[s.count - 1])):
            prefetch_targets(s, b.sketches, width)
        merge_heads(b.merged + v * width, own, b.sketches, s.targets, s.count, width, False)
        own = b.merged + v * width


cdef int64_t mark_span(void* state, vertex v, Span s) noexcept nogil:
    cdef Subset* marked = &(<Balls*>state).marked
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(marked, held)
    cdef int64_t j
    for j in range(s.count):
        if not has_bit(marked.bits, s.targets[j]) and claim_bit(marked.bits, s.targets[j], True):
            emit(&out, s.targets[j])
    flush(&out)
    return 0


cdef void mark_around(Balls* b, vertex v, Scratch* scratch) noexcept nogil:
    cdef Reader r = reader(b.pushes, scratch, False)
    cdef Span own
    own.targets, own.count = &v, 1
    mark_span(b, v, own)
    count_row(&r, v, mark_span, b)


cdef inline int64_t add_shell(const Balls* b, vertex v, float growth, float distance) noexcept nogil:
    """The products are exact as doubles, so a processor that fuses them with the sums gives the same answer."""
    cdef float inverse = 1 / distance
    b.shells[v].harmonic += <double>growth * inverse
    b.shells[v].total_distance += <double>growth * distance
    b.shells[v].size += growth
    return <int64_t>(growth * b.unit)


cdef inline void grow_each(Balls* b, int64_t lo, int64_t hi, int64_t width) noexcept nogil:
    """The sketches of a piece are compared after all are merged, when the stores have settled.

    The number of a vertex's neighbours is known. The error in its estimate counts at distance 2, so that the later
    sums are consistent.
    """
    cdef Scratch scratch
    cdef Reader r = reader(b.pulls, &scratch, False)
    cdef Sketching s = b.sketching
    cdef int64_t i, changed = 0, growth = 0, distance = b.distance
    cdef const uint8_t* old
    cdef const uint8_t* new
    cdef float before
    cdef vertex v
    for i in range(lo, hi):
        if b.listed != NULL:
            prefetch_listed(&r, b.listed, i, hi)
        v = i if b.listed == NULL else b.listed[i]
        if b.visited == NULL or has_bit(b.visited, v):
            merge_row(b, &r, v, width)
    for i in range(lo, hi):
        v = i if b.listed == NULL else b.listed[i]
        old, new = b.sketches + v * width, b.merged + v * width
        if distance == 1 and degree(&r, v):
            add_shell(b, v, degree(&r, v), 1)
            b.sizes[v] = packed_size(sketched_size(&s, new, width))
            growth += add_shell(b, v, unpacked_size(b.sizes[v]) - 1 - degree(&r, v), 2)
        if (b.visited == NULL or has_bit(b.visited, v)) and sketches_differ(old, new, width):
            changed += 1
            if distance > 1:
                before = unpacked_size(b.sizes[v])
                b.sizes[v] = packed_size(sketched_size(&s, new, width))
                growth += add_shell(b, v, unpacked_size(b.sizes[v]) - before, distance)
            if b.marks:
                mark_around(b, v, &scratch)
    fetch_add(&b.changed, changed)
    fetch_add(&b.growth, growth)


cdef void grow_balls "sage_grow_balls"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    if (<Balls*>state).sketching.width == USUAL_WIDTH:
        grow_each(<Balls*>state, lo, hi, USUAL_WIDTH)
    else:
        grow_each(<Balls*>state, lo, hi, (<Balls*>state).sketching.width)


cdef bint is_visited(void* state, vertex v) noexcept nogil:
    return has_bit((<Balls*>state).visited, v)


cdef int play_ball_round(Balls* b) except -1 nogil:
    """It visits the vertices that the last round has marked, if that did."""
    cdef int64_t n = b.pulls.n
    b.marked, b.spare = b.spare, b.marked
    b.visited = b.spare.bits if b.marks else <uint64_t*>NULL
    b.listed = b.spare.rows if b.marks and b.spare.size <= b.spare.n else <vertex*>NULL
    b.marks = b.changed < n // MARKING_SHARE
    b.changed = b.growth = b.marked.size = 0
    b.distance += 1
    if b.listed != NULL:
        for_rows(b.pulls, b.listed, b.spare.size, ROW_GRAIN, grow_balls, b)
        clear_words(b.visited, b.listed, b.spare.size)
    elif b.visited != NULL:
        for_some_rows(b.pulls, is_visited, scan_grain(b.pulls), grow_balls, b)
        fill64(b.visited, ceil_div(n, 64), 0)
    else:
        parallel_for(n, scan_grain(b.pulls), grow_balls, b)
    b.sketches, b.merged = b.merged, b.sketches
    return 0


cdef int add_pairs(Balls* b) except -1 nogil:
    cdef double* old = b.pairs
    cdef int64_t at = max(0, b.distance - 2)
    if at == b.room:
        b.room = 2 * at + 64
        b.pairs = <double*>allocate_zeros(b.room, sizeof(double), "the pairs at each distance")
        memcpy(b.pairs, old, at * sizeof(double))
        release(old)
    b.pairs[at] += b.growth / b.unit
    b.longest = max(b.longest, b.distance - 1 if b.changed else 0)
    return 0


cdef struct Scoring:
    const Balls* b
    double runs, whole      # `whole` is the mean estimate of n
    double* harmonic
    double* closeness
    double* reachable


cdef void score_balls(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The error in the estimate of n is known. A ball shares in it by its size, so one that has all is exact.

    Clipping an estimate to what is possible would bias it, so that is done only where a quotient needs it.
    """
    cdef Scoring s = (<Scoring*>state)[0]
    cdef Reader r = reader(s.b.pulls, NULL, False)
    cdef double others, mean, n = s.b.pulls.n
    cdef int64_t v
    for v in range(lo, hi):
        others = s.b.shells[v].size / s.runs
        mean = max(1.0, s.b.shells[v].total_distance / s.runs / others) if others > degree(&r, v) else 1
        s.harmonic[v] = s.b.shells[v].harmonic / s.runs
        s.reachable[v] = min(n, max(1.0, (1 + others) * (1 - (1 + others) / s.whole * (1 - n / s.whole))))
        if degree(&r, v) == 0:
            s.reachable[v] = 1
        s.closeness[v] = max(s.reachable[v] - 1, <double>degree(&r, v)) / max(n - 1, 1.0) / mean


def hyperball(graph, bint incoming, int64_t width, int32_t top, int32_t step, double numerator, int64_t runs,
              uint64_t seed):
    """`width` is a sketch's bytes, and a multiple of 8. The next three are as in hyperball_sketches.pxi.

    Returns the harmonic centralities, the closenesses and the sizes of the balls; the pairs at each distance from 2,
    summed over the runs; the estimate of n; and the number of rounds.
    """
    cdef const Graph* g = graph_of(graph)
    cdef Balls b
    memset(&b, 0, sizeof(b))
    cdef Scoring s = Scoring(&b, runs, 0, NULL, NULL, NULL)
    cdef int64_t run, rounds = 0, n = g.n
    b.ranks = ranks_of(graph)
    with nogil:
        b.pulls, b.pushes = (&g.into, &g.out) if incoming else (&g.out, &g.into)
        b.sketching = Sketching(width, step, NULL, NULL, numerator)
        b.unit = min(1024.0, 2.0 ** 58 / (<double>n * n + 1))
        b.sketches = <uint8_t*>allocate_zeros(n * width + LANE, 1, "sketches")
        b.merged = <uint8_t*>allocate_zeros(n * width + LANE, 1, "sketches")
        b.whole = <uint8_t*>allocate(width, 1, "sketches")
        b.shells = <Shells*>allocate_zeros(n, sizeof(Shells), "scores")
        b.sizes = <uint16_t*>allocate(n, sizeof(uint16_t), "the sizes of balls")
        for run in range(2):
            b.marked, b.spare = b.spare, b.marked
            b.marked.n = n // LISTING_SHARE
            b.marked.rows = <vertex*>allocate(b.marked.n, sizeof(vertex), "marked vertices")
            b.marked.bits = new_bitmap(n, "marked bits")
        new_sketching(&b.sketching, top)
        for run in range(runs):
            b.key = mix(mix(seed) + run)
            memset(b.whole, 0, width)
            parallel_for(n, ROW_GRAIN, draw_sketches, &b)
            parallel_for(n, ROW_GRAIN, merge_whole, &b)
            s.whole += unpacked_size(packed_size(sketched_size(&b.sketching, b.whole, width))) / <double>runs
            b.distance, b.changed, b.marks = 0, n, False
            while b.changed:
                report(RUN_STEPS * run + RUN_STEPS * b.distance // (b.longest + 16), RUN_STEPS * runs)
                play_ball_round(&b)
                add_pairs(&b)
            rounds += b.distance
        release(b.sketches)
        release(b.merged)
        s.harmonic = <double*>allocate(n, sizeof(double), "scores")
        s.closeness = <double*>allocate(n, sizeof(double), "scores")
        s.reachable = <double*>allocate(n, sizeof(double), "scores")
        parallel_for(n, GRAIN, score_balls, &s)
    harmonic, closeness = as_array(s.harmonic, n, "float64"), as_array(s.closeness, n, "float64")
    pairs = [b.pairs[run] for run in range(b.longest)]
    return harmonic, closeness, as_array(s.reachable, n, "float64"), pairs, s.whole, rounds
