# cython: cdivision=True
"""The adjacency gate, through which the engine reads every edge.

A Body makes a Reader and takes each row from it in spans of rising targets:

    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, weighted=False)
    cdef Span s = row(&r, v)
    while advance(&r, &s):
        for j in range(s.count):
            use(s.targets[j])

A span points into the mapping where it can. Any other layout is decoded into the Scratch, behind
the one branch in `advance`, so a span is good only until its Reader's next `advance`.

This file declares the functions of adjacency.pyx, and the questions that a kernel may ask about a layout.
The other inline functions call those of adjacency.pyx, so their files are included here and are never
cimported by themselves. They are named .pxd because, like this file, they must ship in the wheel.
"""
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t

from .bare cimport INLINES_BARE, Spreads, decode_bare_inline
from .index cimport (
    GROUP_BITS, Anchor, Index, entry_of, indexed_arc, indexed_byte, indexed_degree, is_usual, near_byte,
)
from ..native cimport COUNTED, IDEAL, PREFETCH_STEPS, likely, load_flag, prefetch, soon, unlikely, vertex
from ..threads.parallel cimport Body

include "parts/adjacency_types.pxd"

cdef const Spreads* simd_spreads    # NULL while SIMD is not in use

cdef const Graph* graph_of(object graph) except NULL
cdef const Graph* graph_for_rows(object graph, object expected) except NULL
cdef const Graph* graph_for_parts(object graph) except NULL
cdef void check_arc(const Arcs* arcs, int64_t v, int64_t rank, int sections) noexcept nogil
cdef Picker masked_block(const Arcs* arcs, int64_t v, int64_t rank) noexcept nogil
cdef void expect_look_ups(const Arcs* arcs, const vertex* rows, int64_t count) noexcept nogil
cdef void check_sections(const Arcs* arcs, int sections) noexcept nogil
cdef void check_rows(const Arcs* arcs, int64_t lo, int64_t hi, int sections) noexcept nogil
cdef Arcs plain_arcs(int64_t n, const int64_t* offsets, const vertex* targets) noexcept nogil
cdef int64_t shift_of_this_cpu(const Arcs* arcs) noexcept nogil
cdef void widen "sage_widen"(const Arcs* arcs, int64_t first, int64_t count, double* out) noexcept nogil
cdef int64_t block_at(const Arcs* arcs, int64_t v, int64_t rank) noexcept nogil
cdef Decoded decode(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                    bint weighted) noexcept nogil
cdef double fold_hub(const Arcs* arcs, bint weighted, vertex v, SpanSum real, SpanCount whole,
                     void* state, Fold how) noexcept nogil
cdef int64_t place_of(const Arcs* arcs, vertex u, vertex v) noexcept nogil
cdef uint64_t* mask_word(const Arcs* arcs, vertex u, int64_t place) noexcept nogil
cdef void first_targets(const Arcs* arcs, const vertex* rows, int64_t count, vertex* out) noexcept nogil
cdef int64_t next_batch(Walk* walk) noexcept nogil
cdef bint has_arc(const Arcs* arcs, vertex u, vertex v) noexcept nogil
cdef int64_t count_common(const Arcs* arcs, vertex u, vertex v) noexcept nogil
cdef void gather_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double* sums) noexcept nogil
cdef void gather_weighted_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double unit,
                               double* sums) noexcept nogil
cdef void expect_jumps(const Arcs* arcs) noexcept nogil
cdef int for_rows(const Arcs* arcs, const vertex* rows, int64_t count, int64_t grain, Body body,
                  void* state) except -1 nogil
cdef int for_some_rows(const Arcs* arcs, WillRead will_read, int64_t grain, Body body, void* state) except -1 nogil
cdef int for_heads(const Arcs* arcs, WillRead will_read, int64_t most, int64_t grain, Body body,
                   void* state) except -1 nogil
cdef int for_asking(const Arcs* arcs, int64_t rows, Ask asks, void* wants, int64_t count, int64_t grain, int64_t unit,
                    Body body, void* state) except -1 nogil
cdef int64_t most_expected(const Arcs* arcs) noexcept nogil
cdef int rereading(const Arcs* arcs) noexcept nogil
cdef int64_t expect_rows(const Arcs* arcs, const vertex* rows, int64_t count) noexcept nogil
cdef bint shelf_is_due(const Arcs* arcs, int64_t coming) noexcept nogil
cdef int expect_order(const Arcs* arcs, Turn turn, void* state, int64_t coming) except -1 nogil
cdef void prefetch_cached(const Arcs* arcs, int64_t v) noexcept nogil
cdef double rows_per_block(const Arcs* arcs) noexcept nogil
cdef void mark_missing(const Arcs* arcs, const vertex* rows, int64_t count, bint* missing) noexcept nogil
cdef void ask_rows(Asker* a, const vertex* rows, int64_t count, int64_t most) noexcept nogil
cdef void ask_part(Asker* a, int64_t v, int64_t first, int64_t last) noexcept nogil


cdef inline int64_t block_arcs() noexcept nogil:
    """The arcs in one iteration of a loop over a long row."""
    return 64


cdef inline int64_t hub_arcs() noexcept nogil:
    """A longer row is a hub's, and is split among threads. The ideal count splits more."""
    return block_arcs() if IDEAL else HUB_ARCS


cdef inline int64_t scan_grain(const Arcs* arcs) noexcept nogil:
    """Rows in a piece of a scan: so few arcs that the threads, together, read the file in order."""
    return 64 * max(1, min(SCAN_ROWS // 64, SCAN_ARCS // 64 * arcs.n // (arcs.count + 1)))


cdef inline const void* local(const Arcs* arcs, const void* array) noexcept nogil:
    """The calling thread's replica of one of the graph's arrays."""
    return <const char*>array + (shift_of_this_cpu(arcs) if unlikely(arcs.shifts != NULL) else 0)


cdef inline bint is_cached(const Arcs* arcs) noexcept nogil:
    return not COUNTED and arcs.cache != NULL


cdef inline bint is_left_to_linux(const Arcs* arcs) noexcept nogil:
    """Whether the rows come from a disk through the mapping."""
    return arcs.paging != RESIDENT and not is_cached(arcs)


cdef inline int sections_of(bint weighted) noexcept nogil:
    return TARGET_SECTION | (WEIGHT_SECTION if weighted else 0)


cdef inline void require_sections(const Arcs* arcs, bint weighted) noexcept nogil:
    """`reader` calls it. So must whatever else reads targets."""
    if not COUNTED and unlikely(load_flag(<bint*>&arcs.unchecked) & sections_of(weighted)):
        check_sections(arcs, arcs.unchecked & sections_of(weighted))


cdef inline void require_rows(const Arcs* arcs, int64_t lo, int64_t hi, int sections) noexcept nogil:
    """In a graph_for_rows, call it before anything is asked about rows lo..hi-1. 0 sections allow degrees."""
    if not COUNTED and unlikely(arcs.looks_up):
        check_rows(arcs, lo, hi, sections)


cdef inline bint any_active(const uint64_t* block, int64_t words) noexcept nogil:
    """Whether a block of a mask keeps any arc."""
    cdef int64_t w
    for w in range(words):
        if block[1 + w]:
            return True
    return False


cdef inline bint is_plain(const Arcs* arcs) noexcept nogil:
    """Whether rows are read where they lie, so that any one arc is cheap to reach."""
    return not arcs.compressed and arcs.mask.rows == NULL and not is_cached(arcs)


cdef inline bint lists_first_targets(const Arcs* arcs) noexcept nogil:
    """Whether `first_targets` may be called. It does for compressed rows what `first_target` does for plain ones."""
    return arcs.compressed and arcs.mask.rows == NULL and arcs.shifts == NULL and not is_cached(arcs)


cdef inline int64_t mask_words(const Arcs* arcs, int64_t wanted) noexcept nogil:
    """The words in a block of a filter on these arcs. A layout that has blocks of its own decides."""
    if arcs.mask.rows != NULL:
        return arcs.mask.words
    return (1 << arcs.block_bits) // 64 if arcs.compressed else wanted


include "parts/adjacency_reader.pxd"
include "parts/adjacency_prefetch.pxd"
include "parts/adjacency_folds.pxd"
include "parts/adjacency_picks.pxd"
