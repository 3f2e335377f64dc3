"""Checking the bytes of rows before they are read from the mapping. A cache checks each block that it reads.

A kernel that may read any row has the whole index checked before it starts. The targets of a direction, or its
weights, are checked whole when it first makes a Reader for them, so its loops pay nothing. A look-up has only its own
rows checked, and must ask for that.
"""
from ..cache.checks cimport Sums, have_passed, require_bytes


cdef void check_sections(const Arcs* arcs, int sections) noexcept nogil:
    cdef const Sums* sums = <const Sums*>arcs.sums
    cdef Extent whole
    cdef int weights
    for weights in range(2):
        if sections & (TARGET_SECTION << weights):
            whole = extent_of(arcs, 0, arcs.n, weights)
            sums.check_together(sums, whole.start, whole.end)
    store_flag(<bint*>&arcs.unchecked, load_flag(<bint*>&arcs.unchecked) & ~sections)


cdef void check_rows(const Arcs* arcs, int64_t lo, int64_t hi, int sections) noexcept nogil:
    """Check the index of rows lo..hi-1, and then their bytes in these sections."""
    cdef const Sums* sums = <const Sums*>arcs.sums
    cdef const Anchor* anchors = arcs.succinct.anchors
    cdef Extent rows
    cdef int weights
    if anchors == NULL:
        require_bytes(sums, arcs.offsets + lo, arcs.offsets + hi + 1)
    else:
        require_bytes(sums, entry_of(&arcs.succinct, lo), entry_of(&arcs.succinct, hi + 1))
        require_bytes(sums, anchors + (lo >> GROUP_BITS), anchors + (hi >> GROUP_BITS) + 2)
        require_bytes(sums, anchors + anchors[lo >> GROUP_BITS].more, anchors + anchors[(hi >> GROUP_BITS) + 1].more)
    for weights in range(0 if is_cached(arcs) else 1 + (arcs.weights != NULL)):
        if sections & (TARGET_SECTION << weights):
            rows = extent_of(arcs, lo, hi, weights)
            require_bytes(sums, rows.start, rows.end)


cdef bint has_passed(array) except -1:
    cdef const char* start = <const char*>address_of(array)
    return have_passed(<const Sums*>sums_at(start), start, start + <int64_t>array.nbytes)
