# cython: cdivision=True
"""The succinct index of the compressed layout, which is used where it lies. docs/sgr-file.md describes it.

A row's entry holds its degree, and where it starts relative to the anchor of its group. A row whose
numbers do not fit is *far*: its entry leads to an anchor of its own.
"""
from libc.stdint cimport int64_t, uint8_t, uint16_t

from ..native cimport likely, unlikely

cdef enum:
    GROUP_BITS = 6      # 64 rows share an anchor, which then costs each 3 bits
    FAR_ROW = 255       # in place of a degree

cdef packed struct Entry:
    uint8_t degree
    uint16_t place      # bit 0: whether it is tagged; above that, its first byte, or a far row's anchor's rank
    uint16_t arc        # only in a weighted graph, since nothing else is found by an arc's number

cdef struct Anchor:
    int64_t byte, arc
    int64_t more        # a group's: the first anchor of its far rows; a far row's: its degree

cdef struct Index:
    const char* entries     # NULL in the other layouts
    const Anchor* anchors
    int64_t entry_size


cdef inline const Entry* entry_of(const Index* index, int64_t v) noexcept nogil:
    return <const Entry*>(index.entries + v * index.entry_size)


cdef inline const Anchor* far_anchor(const Index* index, int64_t v) noexcept nogil:
    return index.anchors + index.anchors[v >> GROUP_BITS].more + (entry_of(index, v).place >> 1)


cdef inline int64_t indexed_degree(const Index* index, int64_t v) noexcept nogil:
    cdef int64_t degree = entry_of(index, v).degree
    return far_anchor(index, v).more if unlikely(degree == FAR_ROW) else degree


cdef inline int64_t near_byte(const Index* index, int64_t v) noexcept nogil:
    """Where the code starts of a row that is not far."""
    return index.anchors[v >> GROUP_BITS].byte + (entry_of(index, v).place >> 1)


cdef inline int64_t indexed_byte(const Index* index, int64_t v) noexcept nogil:
    if unlikely(entry_of(index, v).degree == FAR_ROW):
        return far_anchor(index, v).byte
    return near_byte(index, v)


cdef inline int64_t indexed_arc(const Index* index, int64_t v) noexcept nogil:
    """The number of a row's first arc, if the graph is weighted. Otherwise it may be any that is smaller."""
    cdef const Entry* entry = entry_of(index, v)
    if unlikely(entry.degree == FAR_ROW):
        return far_anchor(index, v).arc
    return index.anchors[v >> GROUP_BITS].arc + (entry.arc if index.entry_size == sizeof(Entry) else 0)


cdef inline bint is_usual(const Entry* entry) noexcept nogil:
    """Whether a row is bare and not far, as nearly every short one is."""
    return likely(entry.place & 1 == 0) and likely(entry.degree != FAR_ROW)


cdef inline bint is_tagged(const Index* index, int64_t v) noexcept nogil:
    return entry_of(index, v).place & 1
