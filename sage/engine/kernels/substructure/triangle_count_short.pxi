"""Triangle counting where every row is short, as in meshes and road networks.

There is then nothing to gain by ordering the vertices by degree. Each triangle is found from its
largest row, by merging the smaller neighbours of its two larger ones. It takes O(m) work.
"""
from libc.stdint cimport int64_t

from ...adjacency cimport (
    AHEAD, Arcs, Reader, Scratch, Span, advance, degree, is_plain, nearby, plain_reader, prefetch_degree, prefetch_row,
    reader, row, short_rows_are_whole,
)
from ...native cimport prefetch_far, vertex
from ...parallel cimport ROW_GRAIN
from ...sequence cimport reduce_sum

cdef enum:
    SHORT_ROW = 32              # A row this short lies within a compressed block, so it is one span.
    SHORT_AVERAGE = 12          # With more arcs a vertex, some row is probably long, and the method is not tried.
    SHORT_GRAIN = 8 * ROW_GRAIN     # These rows are cheap, so a piece has more than usual.
    DEGREES_AHEAD = 2 * AHEAD   # A row's offset is fetched before the row, whose address it gives.
    SCAN_AHEAD = 512            # The scan's own arcs are fetched from far ahead, as it spends little time on each.

cdef struct ShortRows:
    const Arcs* arcs
    bint long_row


cdef inline int64_t count_common_below(const vertex* lower, int64_t count, Span s) noexcept nogil:
    cdef int64_t i = 0, j = 0, found = 0
    while i < count and j < s.count:
        if lower[i] < s.targets[j]:
            i += 1
        else:
            found += lower[i] == s.targets[j]
            j += 1
    return found


cdef inline int64_t count_short_with(ShortRows* c, Reader ours, Reader theirs, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t u, j, found = 0
    cdef Span a, b
    if c.long_row:
        return 0
    for u in range(lo, hi):
        if degree(&ours, u) > SHORT_ROW:
            c.long_row = True
            break
        a = row(&ours, u)
        if not advance(&ours, &a):
            continue
        if not nearby(<vertex>u, a.targets[0]) and a.count + DEGREES_AHEAD <= a.readable:
            for j in range(a.count):
                prefetch_degree(&ours, a.targets[j + DEGREES_AHEAD])
                prefetch_row(&ours, a.targets[j + AHEAD])
        prefetch_far(a.targets + SCAN_AHEAD)
        for j in range(1, a.count):
            if a.targets[j] > u:
                break
            b = row(&theirs, a.targets[j])
            if degree(&theirs, a.targets[j]) > SHORT_ROW:
                continue
            if advance(&theirs, &b):
                found += count_common_below(a.targets, j, b)
    return found


cdef int64_t count_short_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef ShortRows* c = <ShortRows*>state
    cdef Scratch first, second
    if is_plain(c.arcs):
        return count_short_with(c, plain_reader(c.arcs), plain_reader(c.arcs), lo, hi)
    return count_short_with(c, reader(c.arcs, &first, False), reader(c.arcs, &second, False), lo, hi)


cdef int64_t count_if_short(const Arcs* arcs) except -2 nogil:
    """Return the number of triangles, or -1 if this method does not suit the graph."""
    if arcs.active > SHORT_AVERAGE * arcs.n or not short_rows_are_whole(arcs):
        return -1
    cdef ShortRows c = ShortRows(arcs=arcs, long_row=False)
    cdef int64_t found = reduce_sum(arcs.n, SHORT_GRAIN, count_short_rows, &c)
    return -1 if c.long_row else found
