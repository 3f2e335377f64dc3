# cython: cdivision=True
"""The third gate: every read of an edge.

A Body makes a Reader and takes each row from it in spans of rising targets:

    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, weighted=False)
    cdef Span s = row(&r, v)
    while advance(&r, &s):
        for j in range(s.count):
            use(s.targets[j])

A span points into the mapping where it can. Any other layout is decoded into the Scratch, behind
the one branch in `advance`, so a span is good only until its Reader's next `advance`.
"""
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t

from .layouts.bare cimport INLINES_BARE, Spreads, decode_bare_inline
from .layouts.index cimport (
    GROUP_BITS, Anchor, Index, entry_of, indexed_arc, indexed_byte, indexed_degree, is_usual, near_byte,
)
from .native cimport COUNTED, PREFETCH_STEPS, likely, prefetch, soon, unlikely, vertex
from .parallel cimport Body

cdef enum:
    SPAN = 1024         # the most arcs in a span that is decoded or carries weights
    AHEAD = 32          # arcs between a prefetch and its use
    SCAN_ROWS = 2048    # the most rows in a piece of a scan, so that a value for each fits on the stack
    SCAN_ARCS = 1 << 16     # about the most arcs in one, so that the threads stay close together in the file
    HUB_ARCS = 1 << 14      # a row this long takes longer to read than idle threads take to join in
    NEAR_ROWS = 1 << 14     # the state of rows this close together fits in a core's own cache
    BURST = 256         # the most prefetches that one span starts; more would evict the first
    BATCH = 256         # a batch ends with the span that takes it to this many arcs
    STRIDE = 8          # arcs that are copied into a batch at once: one vector, and most rows of a sparse graph
    BATCH_ROOM = BATCH + SPAN + AHEAD
    LINE_BYTES = 64
    COUNT_BITS = 16     # of a Decoded; enough for SPAN
    USUAL_BYTES = 3     # few compressed arcs take more, so a prefetch need not look up where its row ends

cdef enum:              # positions before a decoded row's block 0
    BARE_END = -3       # a row that `advance` decodes by itself ends here, and starts its degree before
    AT_HEAD = -2        # for row_head: only the first few arcs come next
    AFTER_HEAD = -1     # the rest of block 0 comes next

cdef enum Paging:
    RESIDENT, COLD, OVERSIZE

cdef enum WeightType:
    UNWEIGHTED, UINT8, INT8, UINT16, INT16, UINT32, INT32, FLOAT32, INT64, FLOAT64

cdef struct MaskRow:
    int64_t first       # its first block
    uint32_t degree
    uint32_t blocks     # in use

# Which arcs a filter keeps. A block is `words` words of bits behind one word that holds its
# original place in the row (low half) and the number of active arcs before it (high half).
cdef struct Mask:
    MaskRow* rows       # NULL where there is no filter
    uint64_t* blocks
    int64_t words

cdef struct Arcs "sage_arcs":   # one direction of a graph
    int64_t n, count
    const int64_t* offsets  # NULL where there is a succinct index
    const vertex* targets   # if compressed, the bytes of the code
    const int64_t* starts   # in the first compressed layout, where each row's code starts; else NULL
    Index succinct          # in the second
    int block_bits          # a compressed block has 2**block_bits arcs
    bint compressed
    bint quick              # the second layout, read straight from these arrays, as its fast paths need
    const void* weights
    WeightType weight_type
    int weight_size
    Mask mask
    int64_t active      # the arcs that the mask keeps, of `count`
    const int64_t* shifts   # for each CPU, the bytes from these arrays to its replica's; or NULL
    Paging paging
    void* cache         # or NULL; then `targets` and `weights` only name places in the file, and are not read
    const int64_t* ends     # in the counted build only: where rows end that a baseline has packed

cdef struct Graph:
    int64_t n
    bint directed
    Arcs out
    Arcs into           # the same as `out` unless directed

cdef struct Scratch "sage_scratch":
    vertex targets[SPAN + AHEAD]
    double weights[SPAN]

cdef struct Reader:     # lives in registers: pass its address to inline functions only
    const Arcs* arcs
    const int64_t* offsets
    const vertex* targets
    const int64_t* index    # a row's arcs lie index[v] << index_bits bytes into `targets`
    int index_bits
    Index succinct          # takes the place of `offsets` and `index`, if it has entries
    const MaskRow* masked
    const Spreads* spreads  # NULL unless `advance` decodes the usual rows by itself
    bint decoded
    int64_t count
    Scratch* scratch
    bint weighted
    const int64_t* ends

cdef struct Span:
    const vertex* targets
    const double* weights   # set by a weighted Reader; 1 on an unweighted graph
    int64_t count
    int64_t readable        # targets that may be read, for prefetching past the span's end
    int64_t row, at, end    # private to this module: positions count arcs, or blocks if decoded

cdef struct Walk "sage_walk":   # through the arcs of listed rows, a batch at a time
    vertex[BATCH_ROOM] tails, heads
    double[BATCH_ROOM] weights
    const Arcs* arcs
    bint weighted
    const vertex* rows
    int64_t next, end   # the rows that are still to come whole; `end` may be raised between batches
    Span rest, last     # parts of rows that come before those, and after them
    Scratch scratch

# A span's count, below the position that follows it. One word comes back in a register, even through tail calls.
ctypedef int64_t Decoded

cdef struct Strided:    # an array that has an entry of `size` bytes for each vertex
    const void* start
    int64_t size

cdef enum Fold:
    SUM, MAX

# A fold over one span of v's row. It may run on several spans of the row at once.
ctypedef double (*SpanSum)(void* state, vertex v, Span s) noexcept nogil
ctypedef int64_t (*SpanCount)(void* state, vertex v, Span s) noexcept nogil
ctypedef bint (*WillRead)(void* state, vertex v) noexcept nogil

cdef const Spreads* simd_spreads    # NULL while SIMD is not in use

cdef const Graph* graph_of(object graph) except NULL
cdef const Graph* mapped_graph_of(object graph) except NULL
cdef Arcs plain_arcs(int64_t n, const int64_t* offsets, const vertex* targets) noexcept nogil
cdef int64_t shift_of_this_cpu(const Arcs* arcs) noexcept nogil
cdef void widen "sage_widen"(const Arcs* arcs, int64_t v, int64_t first, int64_t count, double* out) noexcept nogil
cdef int64_t block_at(const Arcs* arcs, int64_t v, int64_t rank) noexcept nogil
cdef Decoded decode(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                    bint weighted) noexcept nogil
cdef double fold_hub(const Arcs* arcs, bint weighted, vertex v, SpanSum real, SpanCount whole,
                     void* state, Fold how) noexcept nogil
cdef int64_t place_of(const Arcs* arcs, vertex u, vertex v) noexcept nogil
cdef uint64_t* mask_word(const Arcs* arcs, vertex u, int64_t place) noexcept nogil
cdef void first_targets(const Arcs* arcs, const vertex* rows, int64_t count, vertex* out) noexcept nogil
cdef int64_t next_batch "sage_next_batch"(Walk* walk) noexcept nogil
cdef bint has_arc(const Arcs* arcs, vertex u, vertex v) noexcept nogil
cdef int64_t count_common(const Arcs* arcs, vertex u, vertex v) noexcept nogil
cdef void gather_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double* sums) noexcept nogil
cdef void gather_weighted_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double unit,
                               double* sums) noexcept nogil
cdef void expect_jumps(const Arcs* arcs) noexcept nogil
cdef int for_rows(const Arcs* arcs, const vertex* rows, int64_t count, int64_t grain, Body body,
                  void* state) except -1 nogil
cdef int for_some_rows(const Arcs* arcs, WillRead will_read, int64_t grain, Body body, void* state) except -1 nogil
cdef int for_row_blocks(const Arcs* arcs, const vertex* rows, int64_t size, int64_t blocks, int64_t grain, Body body,
                        void* state) except -1 nogil


cdef inline int64_t block_arcs() noexcept nogil:
    """The arcs in one iteration of a loop over a long row."""
    return 64


cdef inline int64_t hub_arcs() noexcept nogil:
    """Longer rows are split among threads. Like any grain, the counted build does without it."""
    return block_arcs() if COUNTED else HUB_ARCS


cdef inline int64_t scan_grain(const Arcs* arcs) noexcept nogil:
    """Rows in a piece of a scan: so few arcs that the threads, together, read the file in order."""
    return 64 * max(1, min(SCAN_ROWS // 64, SCAN_ARCS // 64 * arcs.n // (arcs.count + 1)))


cdef inline const void* local(const Arcs* arcs, const void* array) noexcept nogil:
    """The calling thread's replica of one of the graph's arrays."""
    return <const char*>array + (shift_of_this_cpu(arcs) if unlikely(arcs.shifts != NULL) else 0)


cdef inline bint is_cached(const Arcs* arcs) noexcept nogil:
    return not COUNTED and arcs.cache != NULL


cdef inline bint any_active(const uint64_t* block, int64_t words) noexcept nogil:
    """Whether a block of a mask keeps any arc."""
    cdef int64_t w
    for w in range(words):
        if block[1 + w]:
            return True
    return False


cdef inline Index local_index(const Arcs* arcs) noexcept nogil:
    if arcs.succinct.entries == NULL or arcs.shifts == NULL:
        return arcs.succinct
    cdef int64_t shift = shift_of_this_cpu(arcs)
    return Index(arcs.succinct.entries + shift, <const Anchor*>(<const char*>arcs.succinct.anchors + shift),
                 arcs.succinct.entry_size)


cdef inline Reader reader(const Arcs* arcs, Scratch* scratch, bint weighted) noexcept nogil:
    cdef Reader r
    r.arcs = arcs
    r.offsets = <const int64_t*>local(arcs, arcs.offsets)
    r.targets = <const vertex*>local(arcs, arcs.targets)
    r.index = <const int64_t*>local(arcs, arcs.starts if arcs.compressed else arcs.offsets)
    r.index_bits = 0 if arcs.compressed else 2
    r.succinct = local_index(arcs)
    r.masked = arcs.mask.rows
    r.spreads = simd_spreads if arcs.quick and arcs.mask.rows == NULL else NULL
    r.decoded = not is_plain(arcs)
    r.count = arcs.count
    r.scratch = scratch
    r.weighted = weighted
    r.ends = arcs.ends
    return r


cdef inline bint is_plain(const Arcs* arcs) noexcept nogil:
    """Whether rows are read where they lie, so that any one arc is cheap to reach."""
    return not arcs.compressed and arcs.mask.rows == NULL and not is_cached(arcs)


cdef inline bint lists_first_targets(const Arcs* arcs) noexcept nogil:
    """Whether `first_targets` may be called, which does for compressed rows what `first_target` does for plain."""
    return arcs.compressed and arcs.mask.rows == NULL and arcs.shifts == NULL and not is_cached(arcs)


cdef inline bint jumps_are_cheap(const Arcs* arcs) noexcept nogil:
    """Whether rows may be read one by one in any order, as they may unless they come from a disk."""
    return arcs.paging == RESIDENT


cdef inline int64_t mask_words(const Arcs* arcs, int64_t wanted) noexcept nogil:
    """The words in a block of a filter on these arcs. A layout that has blocks of its own decides."""
    if arcs.mask.rows != NULL:
        return arcs.mask.words
    return (1 << arcs.block_bits) // 64 if arcs.compressed else wanted


cdef inline Reader plain_reader(const Arcs* arcs) noexcept nogil:
    """For arcs that are `is_plain`. The compiler then drops the branches for other layouts."""
    cdef Reader r = reader(arcs, NULL, False)
    r.index = r.offsets
    r.index_bits = 2
    r.masked = NULL
    r.spreads = NULL
    r.decoded = False
    return r


cdef inline vertex first_target(const Reader* plain, int64_t v) noexcept nogil:
    """The smallest target of a row that has one, through a plain_reader."""
    return plain.targets[plain.offsets[v]]


cdef inline bint is_succinct(const Reader* r) noexcept nogil:
    return unlikely(r.decoded) and r.succinct.entries != NULL


cdef inline const char* entry_address(const Reader* r, int64_t v) noexcept nogil:
    return <const char*>entry_of(&r.succinct, v) if is_succinct(r) else <const char*>(r.offsets + v)


cdef inline const char* row_address(const Reader* r, int64_t v) noexcept nogil:
    """Where a row's targets or code start. Row n marks the end of the last."""
    return <const char*>r.targets + (indexed_byte(&r.succinct, v) if is_succinct(r) else r.index[v] << r.index_bits)


cdef inline int64_t first_arc(const Reader* r, int64_t v) noexcept nogil:
    """Likewise for its weights, in a graph that has them."""
    return indexed_arc(&r.succinct, v) if is_succinct(r) else r.offsets[v]


cdef inline int64_t block_from(const Reader* r, int64_t v, int64_t rank) noexcept nogil:
    """In a decoded row, the first block that starts at or after the arc of this rank."""
    if r.masked != NULL:
        return block_at(r.arcs, v, rank)
    return (rank + (1 << r.arcs.block_bits) - 1) >> r.arcs.block_bits


cdef inline int64_t degree(const Reader* r, int64_t v) noexcept nogil:
    if unlikely(r.decoded):
        if r.masked != NULL:
            return r.masked[v].degree
        if is_succinct(r):
            return indexed_degree(&r.succinct, v)
    if COUNTED and r.ends != NULL:
        return r.ends[v] - r.offsets[v]
    return r.offsets[v + 1] - r.offsets[v]


cdef inline uint64_t with_arcs(const Reader* r, int64_t word) noexcept nogil:
    """One word of the bitmap of rows that are not empty."""
    cdef uint64_t bits = 0
    cdef int64_t v
    for v in range(word * 64, min(word * 64 + 64, r.arcs.n)):
        bits |= <uint64_t>(degree(r, v) > 0) << (v & 63)
    return bits


cdef inline bint is_hub(const Reader* r, int64_t v) noexcept nogil:
    return unlikely(degree(r, v) > hub_arcs())


cdef inline bint decodes_inline(const Reader* r, int64_t v) noexcept nogil:
    return INLINES_BARE and likely(r.spreads != NULL) and is_usual(entry_of(&r.succinct, v))


cdef inline Span row(const Reader* r, int64_t v) noexcept nogil:
    if unlikely(r.decoded):
        if decodes_inline(r, v):
            return Span(NULL, NULL, 0, 0, v, BARE_END - <int64_t>entry_of(&r.succinct, v).degree, BARE_END)
        if r.masked != NULL:
            return Span(NULL, NULL, 0, 0, v, r.masked[v].first, r.masked[v].first + r.masked[v].blocks)
        return Span(NULL, NULL, 0, 0, v, 0, block_from(r, v, degree(r, v)))
    return Span(NULL, NULL, 0, 0, v, r.offsets[v],
                r.ends[v] if COUNTED and r.ends != NULL else r.offsets[v + 1])


cdef inline Span row_part(const Reader* r, int64_t v, int64_t first, int64_t last) noexcept nogil:
    """About arcs first..last-1 of a row, where 0 <= first <= last <= degree.

    A layout may move each cut up to its next block, so parts that tile a row still do.
    """
    if unlikely(r.decoded):
        if first == 0 and last > 0 and decodes_inline(r, v):
            return row(r, v)
        return Span(NULL, NULL, 0, 0, v, block_from(r, v, first), block_from(r, v, last))
    return Span(NULL, NULL, 0, 0, v, r.offsets[v] + first, r.offsets[v] + last)


cdef inline Span row_head(const Reader* r, int64_t v, int64_t last) noexcept nogil:
    """row_part(r, v, 0, last), for a loop that will probably leave early: its first span is cheap."""
    cdef Span s = row_part(r, v, 0, last)
    if unlikely(r.decoded) and r.masked == NULL and s.end > 0:
        s.at = AT_HEAD
    return s


cdef inline Decoded as_decoded(int64_t count, int64_t at) noexcept nogil:
    return at * (1 << COUNT_BITS) + count


cdef inline int64_t count_of(Decoded decoded) noexcept nogil:
    return decoded & ((1 << COUNT_BITS) - 1)


cdef inline void advance_inline(const Reader* r, Span* s) noexcept nogil:
    """A usual row is one span."""
    s.count = s.end - s.at
    s.readable = 0
    s.at = s.end
    decode_bare_inline(r.spreads, <const uint8_t*>r.targets + near_byte(&r.succinct, s.row), s.count, <vertex>s.row,
                       r.scratch.targets)
    if r.weighted:
        widen(r.arcs, s.row, indexed_arc(&r.succinct, s.row), s.count, r.scratch.weights)


cdef inline bint advance_by(const Reader* r, Span* s, int64_t most) noexcept nogil:
    """As `advance`. `most` is at least SPAN, and no more than that for a weighted Reader."""
    cdef Decoded decoded
    if s.at >= s.end:
        return False
    if unlikely(r.decoded):
        s.targets = r.scratch.targets
        s.weights = r.scratch.weights
        if INLINES_BARE and likely(s.end == BARE_END):
            advance_inline(r, s)
            return True
        decoded = decode(r.arcs, s.row, s.at, s.end, r.scratch, r.weighted)
        s.count = count_of(decoded)
        s.readable = SPAN + AHEAD if s.count > AHEAD else 0
        s.at = decoded >> COUNT_BITS
        return s.count > 0
    s.targets = r.targets + s.at
    s.count = min(s.end - s.at, most)
    s.readable = r.count - s.at
    if r.weighted:
        s.weights = r.scratch.weights
        widen(r.arcs, s.row, s.at, s.count, r.scratch.weights)
    s.at += s.count
    return True


cdef inline bint advance(const Reader* r, Span* s) noexcept nogil:
    """Move to the next span, which is never empty. False at the end."""
    return advance_by(r, s, <int64_t>SPAN if r.weighted else INT64_MAX)


cdef inline void start_walk(Walk* walk, const Arcs* arcs, const vertex* rows, int64_t lo, int64_t hi,
                            bint weighted) noexcept nogil:
    """For `next_batch` to list the arcs of rows[lo] to rows[hi - 1], in order."""
    walk.arcs = arcs
    walk.weighted = weighted
    walk.rows = rows
    walk.next = lo
    walk.end = hi
    walk.rest = walk.last = Span(NULL, NULL, 0, 0, 0, 0, 0)


cdef inline void prefetch_degree(const Reader* r, int64_t v) noexcept nogil:
    prefetch(entry_address(r, v))
    if unlikely(r.decoded):
        prefetch(<const void*>(r.succinct.anchors + (v >> GROUP_BITS)) if is_succinct(r) else r.index + v)
        if r.masked != NULL:
            prefetch(r.masked + v)


cdef inline Strided degree_table(const Arcs* arcs) noexcept nogil:
    """What `degree` reads at each vertex, for a primitive to prefetch."""
    if arcs.mask.rows != NULL:
        return Strided(arcs.mask.rows, sizeof(MaskRow))
    if arcs.succinct.entries != NULL:
        return Strided(local(arcs, arcs.succinct.entries), arcs.succinct.entry_size)
    return Strided(local(arcs, arcs.offsets), sizeof(int64_t))


cdef inline void prefetch_row(const Reader* r, int64_t v) noexcept nogil:
    if not COUNTED:
        prefetch(row_address(r, v))


cdef inline void prefetch_whole_row(const Reader* r, int64_t v) noexcept nogil:
    """For a loop that will not leave the row early. The hardware follows the rest of a long one."""
    cdef const char* start
    cdef const char* last
    if not COUNTED:
        start = row_address(r, v)
        last = start + USUAL_BYTES * entry_of(&r.succinct, v).degree if is_succinct(r) else row_address(r, v + 1) - 1
        prefetch(start)
        prefetch(min(start + LINE_BYTES, last))
        prefetch(min(start + 2 * LINE_BYTES, last))
        if r.weighted:
            prefetch(<const char*>local(r.arcs, r.arcs.weights) + first_arc(r, v) * r.arcs.weight_size)
        if unlikely(r.masked != NULL):
            prefetch(r.arcs.mask.blocks + r.masked[v].first * (r.arcs.mask.words + 1))


cdef inline void prefetch_listed(const Reader* r, const vertex* rows, int64_t i, int64_t end) noexcept nogil:
    """In a loop over rows[i], up to rows[end - 1], fetch those that come soon, and the places of those after them."""
    if not COUNTED:
        prefetch_degree(r, rows[soon(i + PREFETCH_STEPS, end)])
        prefetch_whole_row(r, rows[soon(i, end)])


cdef inline void prefetch_targets(Span s, const void* array, int64_t size) noexcept nogil:
    """Start all of a span's random reads at once, ahead of a loop whose branches would stall them."""
    cdef int64_t j
    if not COUNTED:
        for j in range(min(s.count, <int64_t>BURST)):
            prefetch(<const char*>array + s.targets[j] * size)


cdef inline void prefetch_degrees(const Reader* r, Span s) noexcept nogil:
    """As prefetch_targets, for a loop that asks the degree of each."""
    prefetch_targets(s, entry_address(r, 0), r.succinct.entry_size if is_succinct(r) else sizeof(int64_t))


cdef inline const vertex* lookahead(Span s) noexcept nogil:
    """In a scan of all rows, the targets that come some way after s.targets; for prefetching."""
    return s.targets + (AHEAD if s.count + AHEAD <= s.readable else 0)


cdef inline bint nearby(vertex u, vertex v) noexcept nogil:
    """Whether an arc suggests that the ids have locality, as those of meshes and web crawls do."""
    return <vertex>(u - v + NEAR_ROWS) < 2 * NEAR_ROWS


cdef inline double sum_row(const Reader* r, vertex v, SpanSum fold, void* state) noexcept nogil:
    """Add up `fold` over the spans of a row; in parallel, if it is a hub's."""
    cdef double total = 0
    cdef Span s = row(r, v)
    if is_hub(r, v):
        return fold_hub(r.arcs, r.weighted, v, fold, NULL, state, SUM)
    while advance(r, &s):
        total += fold(state, v, s)
    return total


cdef inline int64_t count_row(const Reader* r, vertex v, SpanCount fold, void* state) noexcept nogil:
    """As sum_row, for a count below 2**53."""
    cdef int64_t total = 0
    cdef Span s = row(r, v)
    if is_hub(r, v):
        return <int64_t>fold_hub(r.arcs, r.weighted, v, NULL, fold, state, SUM)
    while advance(r, &s):
        total += fold(state, v, s)
    return total


cdef inline int64_t max_row(const Reader* r, vertex v, SpanCount fold, void* state) noexcept nogil:
    """As count_row, for the largest of values that are not negative."""
    cdef int64_t most = 0
    cdef Span s = row(r, v)
    if is_hub(r, v):
        return <int64_t>fold_hub(r.arcs, r.weighted, v, NULL, fold, state, MAX)
    while advance(r, &s):
        most = max(most, fold(state, v, s))
    return most
