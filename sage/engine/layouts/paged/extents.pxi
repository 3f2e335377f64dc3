"""Where the bytes of rows lie. The addresses are the mapping's, and also name those bytes to a cache."""
from ..cache.blocks cimport Asking, Blocks
from ..native cimport load_flag, store_flag

cdef struct Extent:
    const uint8_t* start
    const uint8_t* end


cdef inline Blocks* cache_of(const Arcs* arcs) noexcept nogil:
    return <Blocks*>arcs.cache


cdef inline Extent read_extent(const Reader* r, int64_t lo, int64_t hi, bint weights) noexcept nogil:
    """The targets of rows lo..hi-1, or their weights."""
    cdef const uint8_t* start = <const uint8_t*>r.arcs.weights
    if weights:
        return Extent(start + first_arc(r, lo) * r.arcs.weight_size, start + first_arc(r, hi) * r.arcs.weight_size)
    return Extent(<const uint8_t*>row_address(r, lo), <const uint8_t*>row_address(r, hi))


cdef Extent extent_of(const Arcs* arcs, int64_t lo, int64_t hi, bint weights) noexcept nogil:
    cdef Reader r = reader(arcs, NULL, False)
    return read_extent(&r, lo, hi, weights)


cdef inline int64_t stored_degree(const Arcs* arcs, int64_t v) noexcept nogil:
    """A row's degree before any filter."""
    return arcs.offsets[v + 1] - arcs.offsets[v] if arcs.offsets != NULL else indexed_degree(&arcs.succinct, v)


cdef inline int sections_read(const Arcs* arcs) noexcept nogil:
    """1 for the targets alone; or 2, once the call has read a weight."""
    return 1 + load_flag(&arcs.visit.weighs)


cdef inline void note_weights(const Arcs* arcs) noexcept nogil:
    if arcs.weights != NULL and sections_read(arcs) == 1:
        store_flag(&arcs.visit.weighs, True)
