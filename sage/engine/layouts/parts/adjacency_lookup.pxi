"""Looking up an arc in a row, and counting the targets that two rows share."""
from ..native cimport has_bit


cdef int64_t search(const vertex* targets, int64_t count, vertex v) noexcept nogil:
    cdef int64_t middle, lo = 0
    while lo < count:
        middle = (lo + count) // 2
        if targets[middle] == v:
            return middle
        if targets[middle] < v:
            lo = middle + 1
        else:
            count = middle
    return -1


cdef int64_t place_of(const Arcs* arcs, vertex u, vertex v) noexcept nogil:
    """The place of v in u's row before any filter, or -1."""
    require_sections(arcs, False)
    cdef Stored s = stored_row(arcs, u)
    cdef int64_t middle, place, lo = 0, hi = (s.size - 1) >> arcs.block_bits
    cdef Scratch scratch
    if s.size == 0 or not (arcs.compressed or is_cached(arcs)):
        return search(<const vertex*>s.bytes.start, s.size, v)
    while lo < hi:
        middle = (lo + hi + 1) // 2
        if first_in_block(arcs, &s, middle) <= v:
            lo = middle
        else:
            hi = middle - 1
    place = search(scratch.targets, count_of(decode_stored(arcs, u, lo, lo + 1, &scratch, False)), v)
    return place if place < 0 else (lo << arcs.block_bits) + place


cdef bint has_arc(const Arcs* arcs, vertex u, vertex v) noexcept nogil:
    cdef int64_t place = place_of(arcs, u, v)
    if place < 0 or arcs.mask.rows == NULL:
        return place >= 0
    cdef const uint64_t* word = mask_word(arcs, u, place)
    return word != NULL and has_bit(word, place & 63)


cdef int64_t count_common(const Arcs* arcs, vertex u, vertex v) noexcept nogil:
    """The size of the intersection of two rows, by a merge that decodes each block once."""
    cdef Scratch ours, theirs
    cdef Reader left = reader(arcs, &ours, False), right = reader(arcs, &theirs, False)
    cdef Span a = row(&left, u), b = row(&right, v)
    cdef int64_t i = 0, j = 0, common = 0
    cdef vertex x, y
    while True:
        if i == a.count:
            i = 0
            if not advance(&left, &a):
                return common
        if j == b.count:
            j = 0
            if not advance(&right, &b):
                return common
        while i < a.count and j < b.count:
            x, y = a.targets[i], b.targets[j]
            common += x == y
            i += x <= y
            j += y <= x
