# cython: cdivision=True
"""A vertex's rank is its place among the sorted ids. It is its row, unless the graph is reordered.

A kernel whose answer speaks of the smallest id compares ranks, so that it is the same in any order.
"""
from libc.stdint cimport int64_t, uint64_t

from ..memory cimport address_of
from ..native cimport vertex

cdef struct Ranks:      # Both arrays are bit-packed, as docs/sgr-file.md describes.
    const uint64_t* by_row      # NULL unless the graph is reordered
    const uint64_t* rows        # by rank
    int bits


cdef inline Ranks ranks_in(object permutation) except *:
    """From storage's Permutation, or None."""
    if permutation is None:
        return Ranks(NULL, NULL, 0)
    permutation.require_intact()
    return Ranks(<const uint64_t*>address_of(permutation.ranks), <const uint64_t*>address_of(permutation.rows),
                 permutation.bits)


cdef inline Ranks ranks_of(object graph) except *:
    return ranks_in(graph._id_map.permutation)


cdef inline vertex packed_entry(const uint64_t* words, int bits, int64_t i) noexcept nogil:
    cdef const uint64_t* word = words + (i * bits >> 6)
    cdef int shift = i * bits & 63
    cdef uint64_t high = word[1] << 1 << (63 - shift)  # in two steps, as a shift by 64 is undefined
    return <vertex>((word[0] >> shift | high) & ((<uint64_t>1 << bits) - 1))


cdef inline bint is_reordered(const Ranks* ranks) noexcept nogil:
    return ranks.by_row != NULL


cdef inline vertex rank_of_row(const Ranks* ranks, int64_t v) noexcept nogil:
    return packed_entry(ranks.by_row, ranks.bits, v) if is_reordered(ranks) else <vertex>v


cdef inline vertex row_of_rank(const Ranks* ranks, int64_t rank) noexcept nogil:
    return packed_entry(ranks.rows, ranks.bits, rank) if is_reordered(ranks) else <vertex>rank
