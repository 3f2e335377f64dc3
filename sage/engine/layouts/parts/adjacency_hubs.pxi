"""Folding a function over a hub's row, on several threads."""
from ..native cimport add_real, ceil_div, lower_real
from ..threads.parallel cimport fineness, nested_for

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
    cdef int64_t blocks = ceil_div(degree(&r, v), block_arcs()), grain = 2 * hub_arcs() // block_arcs()
    # The rounding of a real sum must not depend on the number of threads.
    nested_for(blocks, grain if real != NULL else max(1, grain // fineness()), fold_blocks, &hub)
    return hub.total if how == SUM else -hub.total
