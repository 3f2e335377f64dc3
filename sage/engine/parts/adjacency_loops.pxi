"""Parallel loops that read rows: over the blocks of one hub, or over many rows that may have to come from a disk."""
from .native cimport add_real, ceil_div, lower_real
from .parallel cimport nested_for, parallel_for

cdef struct Hub:
    const Arcs* arcs
    bint weighted
    vertex v
    SpanSum real
    SpanCount whole
    void* state
    Fold how
    double total


cdef void fold_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Hub* hub = <Hub*>state
    cdef Scratch scratch
    cdef Reader r = reader(hub.arcs, &scratch, hub.weighted)
    cdef Span s = row_part(&r, hub.v, lo * block_arcs(), min(degree(&r, hub.v), hi * block_arcs()))
    cdef double part, total = 0
    while advance(&r, &s):
        part = hub.real(hub.state, hub.v, s) if hub.real != NULL else hub.whole(hub.state, hub.v, s)
        total = total + part if hub.how == SUM else max(total, part)
    if hub.how == SUM:
        add_real(&hub.total, total)
    else:
        lower_real(&hub.total, -total, True)


cdef double fold_hub(const Arcs* arcs, bint weighted, vertex v, SpanSum real, SpanCount whole,
                     void* state, Fold how) noexcept nogil:
    cdef Hub hub = Hub(arcs, weighted, v, real, whole, state, how, 0)
    cdef Reader r = reader(arcs, NULL, False)
    cdef int64_t grain = hub_arcs() // block_arcs() // 2  # so that the shortest hub has two pieces
    nested_for(ceil_div(degree(&r, v), block_arcs()), grain, fold_blocks, &hub)
    return hub.total if how == SUM else -hub.total


cdef int for_rows(const Arcs* arcs, const vertex* rows, int64_t count, int64_t grain, Body body,
                  void* state) except -1 nogil:
    """parallel_for(count, ...), where iteration i reads the row rows[i]. With NULL for either, it is a plain loop.

    A list of more than n / 64 rows should be sorted.
    """
    cdef Pacing p
    if arcs == NULL or rows == NULL or not arcs.paging:
        return parallel_for(count, grain, body, state)
    if is_cached(arcs):
        p = pacing(arcs, rows, count, body, state)
        return for_paced(&p, count, grain)
    return for_mapped_rows(arcs, rows, count, count, grain, body, state)


cdef int for_row_blocks(const Arcs* arcs, const vertex* rows, int64_t size, int64_t blocks, int64_t grain, Body body,
                        void* state) except -1 nogil:
    """As for_rows, but cut by arc.

    The `size` rows lie end to end and take 1 + degree units each. An iteration reads block_arcs() of those units.
    """
    cdef Pacing p
    if not arcs.paging:
        return parallel_for(blocks, grain, body, state)
    if is_cached(arcs):
        p = pacing(arcs, rows, size, body, state)
        p.by_blocks = True
        return for_paced(&p, blocks, grain)
    return for_mapped_rows(arcs, rows, size, blocks, grain, body, state)


cdef int for_some_rows(const Arcs* arcs, WillRead will_read, int64_t grain, Body body, void* state) except -1 nogil:
    """parallel_for(arcs.n, ...), where iteration v reads all of row v if will_read(state, v), and else none of it.

    `will_read` is only a hint. It is called some time before the iteration, and only if the rows come from a cache.
    """
    if not is_cached(arcs):
        return parallel_for(arcs.n, grain, body, state)
    cdef Pacing p = pacing(arcs, NULL, arcs.n, body, state)
    p.will_read = will_read
    return for_paced(&p, arcs.n, grain)
