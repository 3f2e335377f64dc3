"""Triangle counting where every row is short, as in meshes and road networks.

There is then nothing to gain by ordering the vertices by degree. Each triangle is found from its
largest row, by merging the smaller neighbours of its two larger ones. O(m) work, and no memory.
"""
from libc.stdint cimport int64_t

from ...adjacency cimport (
    AHEAD, Arcs, Reader, Scratch, Span, advance, degree, is_plain, nearby, plain_reader, prefetch_degree, prefetch_row, reader,
    row, short_rows_are_whole,
)
from ...native cimport prefetch_far, vertex
from ...parallel cimport ROW_GRAIN
from ...sequence cimport reduce_sum

cdef enum:
    SHORT = 32      # which is within a compressed block, so that a row is one span
    STREAM = 512    # arcs between a prefetch and its use
    SPARSE = 12     # arcs a vertex

cdef struct ShortRows:
    const Arcs* arcs
    bint long_row


cdef inline int64_t count_below(const vertex* lower, int64_t count, Span s) noexcept nogil:
    cdef int64_t i = 0, j = 0, found = 0
    while i < count and j < s.count:
        if lower[i] < s.targets[j]:
            i += 1
        else:
            found, j = found + (lower[i] == s.targets[j]), j + 1
    return found


cdef inline int64_t count_with(ShortRows* c, Reader ours, Reader theirs, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t u, j, found = 0
    cdef Span a, b
    for u in range(lo, lo if c.long_row else hi):
        if degree(&ours, u) > SHORT:
            c.long_row = True
            break
        a = row(&ours, u)
        if not advance(&ours, &a):
            continue
        if not nearby(<vertex>u, a.targets[0]) and a.count + 2 * AHEAD <= a.readable:
            for j in range(a.count):
                prefetch_degree(&ours, a.targets[j + 2 * AHEAD])
                prefetch_row(&ours, a.targets[j + AHEAD])
        prefetch_far(a.targets + STREAM)
        for j in range(1, a.count):
            if a.targets[j] > u:
                break
            b = row(&theirs, a.targets[j])
            if degree(&theirs, a.targets[j]) <= SHORT and advance(&theirs, &b):
                found += count_below(a.targets, j, b)
    return found


cdef int64_t count_short_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef ShortRows* c = <ShortRows*>state
    cdef Scratch first, second
    if is_plain(c.arcs):
        return count_with(c, plain_reader(c.arcs), plain_reader(c.arcs), lo, hi)
    return count_with(c, reader(c.arcs, &first, False), reader(c.arcs, &second, False), lo, hi)


cdef int64_t count_if_short(const Arcs* arcs) except -2 nogil:
    """-1 if a row is long."""
    cdef ShortRows c = ShortRows(arcs, arcs.active > SPARSE * arcs.n or not short_rows_are_whole(arcs))
    cdef int64_t found = 0 if c.long_row else reduce_sum(arcs.n, 8 * ROW_GRAIN, count_short_rows, &c)
    return -1 if c.long_row else found
