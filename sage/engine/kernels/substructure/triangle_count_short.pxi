"""Triangle counting where nearly all arcs are in short rows, as in meshes and road networks.

There is then nothing to gain by listing each vertex's higher neighbours. A triangle of three short rows
is found from its largest, by merging the smaller neighbours of its two larger ones, in O(m) work.

Any other triangle is found from its longest row, which marks its neighbours and looks for the marks in
their rows (Chiba and Nishizeki, 1985). An edge then costs its shorter row, which makes O(m**1.5) work.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport (
    AHEAD, Arcs, Reader, Scratch, Span, advance, count_row, degree, is_plain, jumps_are_cheap, nearby, plain_reader,
    prefetch_degree, prefetch_listed, prefetch_row, reader, row, short_rows_are_whole,
)
from ...marks cimport Marks, mark, new_private_marks, own_marks, unmark_all
from ...native cimport has_bit, prefetch_far, vertex
from ...parallel cimport GRAIN, ROW_GRAIN
from ...sequence cimport reduce_sum

cdef enum:
    SHORT_ROW = 32              # A row this short lies within a compressed block, so it is one span.
    SHORT_AVERAGE = 12          # With more arcs a vertex, merging is slower than listing, and is not tried.
    ARCS_PER_LONG_ARC = 16      # Nor is it if long rows have more than one arc in this many, as in skewed graphs.
    SHORT_GRAIN = 8 * ROW_GRAIN     # These rows are cheap, so a piece has more than usual.
    DEGREES_AHEAD = 2 * AHEAD   # A row's offset is fetched before the row, whose address it gives.
    SCAN_AHEAD = 512            # The scan's own arcs are fetched from far ahead, as it spends little time on each.

cdef struct LongRows:
    const Arcs* arcs
    Marks marks

cdef struct LongRow:
    const Arcs* arcs
    const uint64_t* lesser      # These are its neighbours whose rows are shorter, or as long and smaller.


cdef int64_t count_long_arcs(void* arcs, int64_t lo, int64_t hi) noexcept nogil:
    cdef Reader r = reader(<const Arcs*>arcs, NULL, False)
    cdef int64_t u, total = 0
    for u in range(lo, hi):
        if degree(&r, u) > SHORT_ROW:
            total += degree(&r, u)
    return total


cdef inline int64_t count_common_short(const Reader* r, const vertex* lower, int64_t count, Span s,
                                       bint all_short) noexcept nogil:
    """The short rows that are in both lists."""
    cdef int64_t i = 0, j = 0, found = 0
    while i < count and j < s.count:
        if lower[i] < s.targets[j]:
            i += 1
        else:
            found += lower[i] == s.targets[j] and (all_short or degree(r, lower[i]) <= SHORT_ROW)
            j += 1
    return found


cdef inline int64_t count_short_with(Reader ours, Reader theirs, int64_t lo, int64_t hi, bint all_short) noexcept nogil:
    cdef int64_t u, j, found = 0
    cdef Span a, b
    for u in range(lo, hi):
        if not all_short and degree(&ours, u) > SHORT_ROW:
            continue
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
            if not all_short and degree(&theirs, a.targets[j]) > SHORT_ROW:
                continue
            b = row(&theirs, a.targets[j])
            if advance(&theirs, &b):
                found += count_common_short(&ours, a.targets, j, b, all_short)
    return found


cdef inline int64_t count_short(const Arcs* arcs, int64_t lo, int64_t hi, bint all_short) noexcept nogil:
    cdef Scratch first, second
    if is_plain(arcs):
        return count_short_with(plain_reader(arcs), plain_reader(arcs), lo, hi, all_short)
    return count_short_with(reader(arcs, &first, False), reader(arcs, &second, False), lo, hi, all_short)


cdef int64_t count_all_rows(void* arcs, int64_t lo, int64_t hi) noexcept nogil:
    """Where no row is long, no degree need be asked."""
    return count_short(<const Arcs*>arcs, lo, hi, True)


cdef int64_t count_short_rows(void* arcs, int64_t lo, int64_t hi) noexcept nogil:
    return count_short(<const Arcs*>arcs, lo, hi, False)


cdef inline int64_t count_marked_below(const Reader* r, vertex v, const uint64_t* marks) noexcept nogil:
    cdef Span s = row(r, v)
    cdef int64_t j, found = 0
    while advance(r, &s):
        for j in range(s.count):
            if s.targets[j] > v:
                return found
            found += has_bit(marks, s.targets[j])
    return found


cdef int64_t count_lesser_edges(void* state, vertex u, Span s) noexcept nogil:
    """The edges among u's lesser neighbours, whose larger ends are in this span."""
    cdef LongRow top = (<LongRow*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(top.arcs, &scratch, False)
    cdef int64_t j, found = 0
    for j in range(s.count):
        prefetch_listed(&r, s.targets, j, s.count)
        if has_bit(top.lesser, s.targets[j]):
            found += count_marked_below(&r, s.targets[j], top.lesser)
    return found


cdef int64_t count_from_longest(const Arcs* arcs, vertex u, uint64_t* marks) noexcept nogil:
    """The triangles in which u has the longest row. It leaves the marks empty, as it finds them."""
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, False)
    cdef LongRow top = LongRow(arcs=arcs, lesser=marks)
    cdef uint64_t own = <uint64_t>degree(&r, u) << 32 | u
    cdef Span s = row(&r, u)
    cdef int64_t j, found
    while advance(&r, &s):
        for j in range(s.count):
            if <uint64_t>degree(&r, s.targets[j]) << 32 | s.targets[j] < own:
                mark(marks, s.targets[j])
    found = count_row(&r, u, count_lesser_edges, &top)
    s = row(&r, u)
    while advance(&r, &s):
        unmark_all(marks, s.targets, s.count)
    return found


cdef int64_t count_long_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef LongRows* c = <LongRows*>state
    cdef Reader r = reader(c.arcs, NULL, False)
    cdef int64_t u, found = 0
    for u in range(lo, hi):
        if degree(&r, u) > SHORT_ROW:
            found += count_from_longest(c.arcs, <vertex>u, own_marks(&c.marks))
    return found


cdef int64_t count_if_short(const Arcs* arcs) except -2 nogil:
    """Return the number of triangles, or -1 if this method does not suit the graph.

    A long row's neighbours may lie anywhere, so a file that comes from a disk must have none.
    """
    cdef LongRows c
    if arcs.active > SHORT_AVERAGE * arcs.n or not short_rows_are_whole(arcs):
        return -1
    cdef int64_t long_arcs = reduce_sum(arcs.n, GRAIN, count_long_arcs, <void*>arcs)
    if long_arcs > (arcs.active // ARCS_PER_LONG_ARC if jumps_are_cheap(arcs) else 0):
        return -1
    if long_arcs == 0:
        return reduce_sum(arcs.n, SHORT_GRAIN, count_all_rows, <void*>arcs)
    c.arcs = arcs
    new_private_marks(&c.marks, arcs.n)
    cdef int64_t found = reduce_sum(arcs.n, SHORT_GRAIN, count_short_rows, <void*>arcs)
    return found + reduce_sum(arcs.n, ROW_GRAIN, count_long_rows, &c)
