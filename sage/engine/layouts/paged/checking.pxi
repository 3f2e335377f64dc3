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


cdef void check_arc(const Arcs* arcs, int64_t v, int64_t rank, int sections) noexcept nogil:
    """Check the block that has one arc of a row, whose index has been checked."""
    cdef const Sums* sums = <const Sums*>arcs.sums
    cdef Stored s = stored_row(arcs, v)
    if s.size <= SPAN or arcs.mask.rows != NULL or is_cached(arcs):
        check_rows(arcs, v, v + 1, sections)
        return
    cdef int64_t block = rank >> arcs.block_bits, last = (s.size - 1) >> arcs.block_bits
    cdef int64_t first = block << arcs.block_bits, end = min(s.size, (block + 1) << arcs.block_bits)
    cdef const uint32_t* words = <const uint32_t*>s.bytes.start
    cdef const char* weights = <const char*>arcs.weights + s.arc * arcs.weight_size
    if arcs.compressed:
        require_bytes(sums, words + max(0, block - 1), words + min(last, block + 1))
        require_bytes(sums, block_code(arcs, &s, block, False),
                      s.bytes.end if block == last else block_code(arcs, &s, block + 1, False))
    else:
        require_bytes(sums, words + first, words + end)
    if sections & WEIGHT_SECTION and arcs.weights != NULL:
        require_bytes(sums, weights + first * arcs.weight_size, weights + end * arcs.weight_size)


cdef bint has_passed(array) except -1:
    cdef const char* start = <const char*>address_of(array)
    return have_passed(<const Sums*>sums_at(start), start, start + <int64_t>array.nbytes)
