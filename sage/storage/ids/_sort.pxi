"""A merge sort of names in memory, which has little to do where they are in order already."""
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from ...engine.memory cimport allocate, as_array
from ...engine.native cimport ceil_div, prefetch, vertex
from ...engine.parallel cimport GRAIN, parallel_for

cdef struct NameSort:
    Listed names
    vertex* order
    vertex* merged
    int64_t width       # of the parts of `order` that are sorted
    uint8_t* differs


cdef void merge_parts(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef NameSort s = (<NameSort*>state)[0]
    cdef int64_t part, a, b, middle, end, at
    cdef bint from_b
    for part in range(lo, hi):
        at = a = 2 * part * s.width
        middle = b = min(a + s.width, s.names.count)
        end = min(b + s.width, s.names.count)
        if b < end and compare_ids(&s.names, s.order[b - 1], &s.names, s.order[b]) > 0:
            while a < middle and b < end:
                prefetch(s.names.text + s.names.values[s.order[min(a + 4, end - 1)]])
                prefetch(s.names.text + s.names.values[s.order[min(b + 4, end - 1)]])
                from_b = compare_ids(&s.names, s.order[a], &s.names, s.order[b]) > 0
                s.merged[at] = s.order[b if from_b else a]
                at, a, b = at + 1, a + 1 - from_b, b + from_b
        memcpy(s.merged + at, s.order + a, (middle - a) * sizeof(vertex))
        memcpy(s.merged + at + (middle - a), s.order + b, (end - b) * sizeof(vertex))


cdef void find_differing(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef NameSort s = (<NameSort*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        s.differs[i] = i == 0 or compare_ids(&s.names, s.order[i - 1], &s.names, s.order[i]) != 0


def sort_names(offsets, text):
    """The order that sorts some names, and whether each, in that order, differs from the one before."""
    cdef NameSort s = NameSort(listed(offsets, text), NULL, NULL, 1, NULL)
    cdef int64_t i, count = s.names.count
    with nogil:
        s.order = <vertex*>allocate(count, sizeof(vertex), "sorting the names")
        s.merged = <vertex*>allocate(count, sizeof(vertex), "sorting the names")
        s.differs = <uint8_t*>allocate(count, 1, "sorting the names")
        for i in range(count):
            s.order[i] = i
        while s.width < count:
            parallel_for(ceil_div(count, 2 * s.width), ceil_div(GRAIN, s.width), merge_parts, &s)
            s.order, s.merged, s.width = s.merged, s.order, 2 * s.width
        parallel_for(count, GRAIN, find_differing, &s)
    return as_array(s.order, count, "uint32"), as_array(s.differs, count, "bool")
