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
from libc.stdint cimport int64_t

from .native cimport COUNTED, prefetch, unlikely, vertex

cdef enum:
    SPAN = 1024         # the most arcs in a span that is decoded or carries weights

cdef enum WeightType:
    UNWEIGHTED, UINT8, INT8, UINT16, INT16, UINT32, INT32, FLOAT32, INT64, FLOAT64

cdef struct Arcs:       # one direction of a graph
    int64_t n, count
    const int64_t* offsets
    const vertex* targets
    const void* weights
    WeightType weight_type

cdef struct Graph:
    int64_t n
    bint directed
    Arcs out
    Arcs into           # the same as `out` unless directed

cdef struct Scratch:
    vertex targets[SPAN]
    double weights[SPAN]

cdef struct Reader:     # lives in registers: pass its address to inline functions only
    const Arcs* arcs
    const int64_t* offsets
    const vertex* targets
    int64_t count
    Scratch* scratch
    bint weighted

cdef struct Span:
    const vertex* targets
    const double* weights   # set by a weighted Reader; 1 on an unweighted graph
    int64_t count
    int64_t readable        # targets that may be read, for prefetching past the span's end
    int64_t at, end         # private to this module

# A fold over one span of v's row. It may run on several spans of the row at once.
ctypedef double (*SpanSum)(void* state, vertex v, Span s) noexcept nogil
ctypedef int64_t (*SpanCount)(void* state, vertex v, Span s) noexcept nogil

cdef const Graph* graph_of(object graph) except NULL
cdef void widen(const Arcs* arcs, int64_t first, int64_t count, double* out) noexcept nogil
cdef double fold_hub(const Arcs* arcs, bint weighted, vertex v, SpanSum real, SpanCount whole,
                     void* state) noexcept nogil


cdef inline int64_t block_arcs() noexcept nogil:
    """The arcs in one iteration of a loop over a long row."""
    return 64


cdef inline int64_t hub_arcs() noexcept nogil:
    """Longer rows are split among threads. Like any grain, the counted build does without it."""
    return block_arcs() if COUNTED else 16384


cdef inline Reader reader(const Arcs* arcs, Scratch* scratch, bint weighted) noexcept nogil:
    return Reader(arcs, arcs.offsets, arcs.targets, arcs.count, scratch, weighted)


cdef inline int64_t degree(const Reader* r, int64_t v) noexcept nogil:
    return r.offsets[v + 1] - r.offsets[v]


cdef inline Span row(const Reader* r, int64_t v) noexcept nogil:
    return Span(NULL, NULL, 0, 0, r.offsets[v], r.offsets[v + 1])


cdef inline Span row_part(const Reader* r, int64_t v, int64_t first, int64_t last) noexcept nogil:
    """About arcs first..last-1 of a row, where 0 <= first <= last <= degree.

    A layout may move each cut up to its next block, so parts that tile a row still do.
    """
    return Span(NULL, NULL, 0, 0, r.offsets[v] + first, r.offsets[v] + last)


cdef inline bint advance(const Reader* r, Span* s) noexcept nogil:
    """Move to the next span, which is never empty. False at the end."""
    if s.at >= s.end:
        return False
    s.targets = r.targets + s.at
    s.count = s.end - s.at
    s.readable = r.count - s.at
    if r.weighted:
        s.count = min(s.count, <int64_t>SPAN)
        s.weights = r.scratch.weights
        widen(r.arcs, s.at, s.count, r.scratch.weights)
    s.at += s.count
    return True


cdef inline void prefetch_degree(const Reader* r, int64_t v) noexcept nogil:
    prefetch(r.offsets + v)


cdef inline void prefetch_row(const Reader* r, int64_t v) noexcept nogil:
    if not COUNTED:
        prefetch(r.targets + r.offsets[v])


cdef inline bint nearby(vertex u, vertex v) noexcept nogil:
    """Whether an arc suggests that the ids have locality, as those of meshes and web crawls do."""
    return <vertex>(u - v + (1 << 14)) < 1 << 15


cdef inline void prefetch_later_rows(const Reader* r, int64_t v) noexcept nogil:
    """The next cache lines. Where ids have locality, a search reaches them a few rounds later."""
    if not COUNTED:
        prefetch(r.offsets + v + 8)
        prefetch(r.targets + r.offsets[v] + 16)


cdef inline double sum_row(const Reader* r, vertex v, SpanSum fold, void* state) noexcept nogil:
    """Add up `fold` over the spans of a row; in parallel, if it is a hub's."""
    cdef double total = 0
    cdef Span s = row(r, v)
    if unlikely(degree(r, v) > hub_arcs()):
        return fold_hub(r.arcs, r.weighted, v, fold, NULL, state)
    while advance(r, &s):
        total += fold(state, v, s)
    return total


cdef inline int64_t count_row(const Reader* r, vertex v, SpanCount fold, void* state) noexcept nogil:
    """As sum_row, for a count below 2**53."""
    cdef int64_t total = 0
    cdef Span s = row(r, v)
    if unlikely(degree(r, v) > hub_arcs()):
        return <int64_t>fold_hub(r.arcs, r.weighted, v, NULL, fold, state)
    while advance(r, &s):
        total += fold(state, v, s)
    return total
