"""Triangle counting on the rows as they lie, for graphs in which few edges join two long rows.

There is then nothing to gain by ordering the vertices by degree. A triangle is found from its last row u and
its middle row v, as an entry that comes before v in u's row and is in v's row too. An edge costs about as
much as its shorter row, because a row that is far longer is searched and not read.

Short rows are taken in *waves*. A wave looks at the second entry of each of its rows, then at the third, and
so on, and drops each row that has no more entries below itself. So the loops have the same length from one
row to the next, which spares most mispredicted branches, and the rows to be read are known in advance.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ...adjacency cimport (
    Arcs, Reader, Scratch, Span, advance, count_row, degree, has_arc, is_plain, plain_reader,
    prefetch_row, prefetch_whole_row, reader, require_sections, row, scan_grain,
)
from ...native cimport bit, fetch_add, lowest_bit, prefetch_far, unlikely, vertex
from ...parallel cimport GRAIN
from ...sequence cimport Terms, reduce_sum

cdef enum:
    LONG_ROW = 256          # A longer row would keep a wave going alone, so its edges are taken one by one.
    LOOKUP_ARCS = 64        # Searching a row for one entry takes as long as merging this many.
    # Ordering by degree pays if the shorter rows of all the edges add up to more than this many entries a vertex.
    PLAIN_WORK = 256
    DECODED_WORK = 64       # If the rows have to be decoded, it pays above this many.
    WAVE_ROWS = 64          # A wave has this many rows, so that one word has a bit for each.
    WAVE_ARCS = 8 * LONG_ROW    # Rows that have to be decoded are copied, to a buffer of this size.
    SCAN_AHEAD = 512        # The scan's own arcs are fetched from far ahead, as it spends little time on each.

cdef struct LongRows:
    const Arcs* arcs
    int64_t rows, total_degree

cdef struct Wave:
    int64_t first, end      # its rows
    uint64_t riding         # a bit for each that has not been dropped
    const vertex* targets[WAVE_ROWS]
    int64_t degrees[WAVE_ROWS]

cdef extern from *:
    """
    static int64_t sage_square_short_degrees(void*, int64_t, int64_t) SAGE_CLONED;
    static int64_t sage_count_below(const void*, uint32_t, uint32_t) SAGE_CLONED;
    static int64_t sage_count_plain_waves(void*, int64_t, int64_t) SAGE_CLONED;
    static int64_t sage_count_decoded_waves(void*, int64_t, int64_t) SAGE_CLONED;
    """


cdef inline int64_t square_degrees_with(LongRows* long_rows, Reader r, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t u, size, squares = 0, rows = 0, total_degree = 0
    for u in range(lo, hi):
        size = degree(&r, u)
        squares += <int64_t>(<uint32_t>size * <uint32_t>size) if size <= LONG_ROW else 0
        rows += size > LONG_ROW
        total_degree += size if size > LONG_ROW else 0
    if rows:
        fetch_add(&long_rows.rows, rows)
        fetch_add(&long_rows.total_degree, total_degree)
    return squares


cdef int64_t square_short_degrees "sage_square_short_degrees"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Add up the squares of the short rows' degrees, and tally the long rows."""
    cdef LongRows* long_rows = <LongRows*>state
    if is_plain(long_rows.arcs):
        return square_degrees_with(long_rows, plain_reader(long_rows.arcs), lo, hi)
    return square_degrees_with(long_rows, reader(long_rows.arcs, NULL, False), lo, hi)


cdef bint suits_counting_in_place(const Arcs* arcs) except -1 nogil:
    """Whether the edges' shorter rows add up to little.

    A short row is counted for each of its edges, and a long one for each long row to which it might have an edge.
    """
    cdef LongRows long_rows = LongRows(arcs=arcs, rows=0, total_degree=0)
    cdef double work = reduce_sum(arcs.n, GRAIN, square_short_degrees, &long_rows)
    work += <double>long_rows.rows * long_rows.total_degree
    return work <= <double>arcs.n * (PLAIN_WORK if is_plain(arcs) else DECODED_WORK)


cdef int64_t look_up_below(const Arcs* arcs, vertex u, const vertex* rows, int64_t count, vertex limit) noexcept nogil:
    """Count u's neighbours among those of these rising rows that are below a limit."""
    cdef int64_t i, found = 0
    for i in range(count):
        if rows[i] >= limit:
            break
        found += has_arc(arcs, u, rows[i])
    return found


cdef inline bint has_room_after(const Reader* r, Span s) noexcept nogil:
    """Whether match_lists may read past the span's end. A Scratch has room for that, but the last rows do not."""
    return (r.scratch != NULL and s.targets == r.scratch.targets) or s.count + LANES <= s.readable


cdef inline int64_t entries_below(Span s, vertex limit) noexcept nogil:
    cdef int64_t half, first = 0, size = s.count
    while size > 1:
        half = size // 2
        first += half if s.targets[first + half] < limit else 0
        size -= half
    return first + (s.targets[first] < limit)


cdef int64_t count_below "sage_count_below"(const void* graph, vertex u, vertex v) noexcept nogil:
    """Count the neighbours that u and v share below v, in rows of any length."""
    cdef const Arcs* arcs = <const Arcs*>graph
    cdef Scratch our_scratch, their_scratch
    cdef Reader ours = reader(arcs, &our_scratch, False), theirs = reader(arcs, &their_scratch, False)
    cdef vertex shorter = v if degree(&ours, v) < degree(&ours, u) else u
    cdef vertex longer = u if shorter == v else v
    cdef bint merges = degree(&ours, longer) <= LOOKUP_ARCS * degree(&ours, shorter)
    cdef Span a = row(&ours, shorter), b = row(&theirs, longer)
    cdef int64_t count, found = 0
    cdef Matches matches
    clear_matches(&matches)
    merges = merges and advance(&theirs, &b) and has_room_after(&theirs, b)
    while advance(&ours, &a) and a.targets[0] < v:
        if not merges:
            found += look_up_below(arcs, longer, a.targets, a.count, v)
            continue
        count = entries_below(a, v)
        match_lists(&matches, a.targets, count, b.targets, b.count)
        while b.targets[b.count - 1] < a.targets[count - 1]:
            if not advance(&theirs, &b):
                return total_matches(&matches)
            match_lists(&matches, a.targets, count, b.targets, b.count)
    return found + total_matches(&matches)


cdef int64_t close_span_apart(void* arcs, vertex u, Span s) noexcept nogil:
    cdef int64_t j, found = 0
    for j in range(entries_below(s, u)):
        found += count_below(arcs, u, s.targets[j])
    return found


cdef int64_t close_row_apart(const Arcs* arcs, vertex u) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, False)
    return count_row(&r, u, close_span_apart, <void*>arcs)


cdef inline uint64_t rides_at(const Reader* r, vertex u, const vertex* targets, int64_t size,
                              int64_t place) noexcept nogil:
    """1 if u's row has an entry at this place that is below u; else 0. It may read one entry past the row.

    That entry's own row is fetched. Early in a row, the start of it will probably do.
    """
    if place < LANES // 2:
        prefetch_row(r, min(targets[place], u))
    else:
        prefetch_whole_row(r, min(targets[place], u))
    return (place < size) & (targets[place] < u)


cdef inline void copy_row(const Reader* r, Span s, vertex* out) noexcept nogil:
    """Copy a decoded span and those that follow it, in whole vectors."""
    cdef int64_t done = 0
    while True:
        memcpy(out + done, s.targets + done, LANES * sizeof(vertex))
        done += LANES
        if done >= s.count:
            out += s.count
            done = 0
            if not advance(r, &s):
                return


cdef inline int64_t gather_wave(const Reader* r, Wave* wave, int64_t end, vertex* copies) noexcept nogil:
    """Start a wave at the row where the last one ended.

    Rows that are too long, or too near the end of the arcs, are counted apart. Returns the triangles of those.
    """
    cdef int64_t size, first = wave.end, i = 0, copied = 0, found = 0
    cdef int64_t rows = min(end - first, <int64_t>WAVE_ROWS)
    cdef uint64_t riding = 0, apart = 0
    cdef Span s
    while i < rows and copied + LONG_ROW + LANES <= WAVE_ARCS:
        size = degree(r, first + i)
        s = row(r, first + i)
        if unlikely(size > LONG_ROW):
            apart |= bit(i)
        elif advance(r, &s):
            if unlikely(not has_room_after(r, s)):
                apart |= bit(i)
            else:
                wave.degrees[i] = size
                wave.targets[i] = s.targets
                if copies == NULL:
                    prefetch_far(s.targets + SCAN_AHEAD)
                else:
                    wave.targets[i] = copies + copied
                    copy_row(r, s, copies + copied)
                    copied += size
                riding |= rides_at(r, <vertex>(first + i), wave.targets[i], size, 1) << i
        i += 1
    wave.first = first
    wave.end = first + i
    wave.riding = riding
    while apart:
        found += close_row_apart(r.arcs, <vertex>(first + lowest_bit(apart)))
        apart &= apart - 1
    return found


cdef inline int64_t take_step(const Reader* r, Wave* wave, int64_t place) noexcept nogil:
    """Count the triangles whose middle row is at this place in a row of the wave.

    It is safe to read past the end of a middle row, because it comes before a row that has room after it.
    """
    cdef uint64_t left = wave.riding, riding = 0, apart = 0
    cdef const vertex* targets
    cdef Matches matches
    cdef int64_t i, found
    cdef Span s
    clear_matches(&matches)
    while left:
        i = lowest_bit(left)
        left &= left - 1
        targets = wave.targets[i]
        riding |= rides_at(r, <vertex>(wave.first + i), targets, wave.degrees[i], place + 1) << i
        s = row(r, targets[place])
        if unlikely(degree(r, targets[place]) > LOOKUP_ARCS * place):
            apart |= bit(i)
            continue
        while advance(r, &s):
            match_lists(&matches, targets, place, s.targets, s.count)
    wave.riding = riding
    found = total_matches(&matches)
    while apart:
        targets = wave.targets[lowest_bit(apart)]
        apart &= apart - 1
        found += look_up_below(r.arcs, targets[place], targets, place, targets[place])
    return found


cdef inline int64_t count_waves_with(Reader r, int64_t lo, int64_t hi, vertex* copies) noexcept nogil:
    """`copies` is NULL if the rows stay where they are read. The first step is the usual one, and is compiled apart."""
    cdef int64_t place, found = 0
    cdef Wave wave
    wave.end = lo
    while wave.end < hi:
        found += gather_wave(&r, &wave, hi, copies)
        found += take_step(&r, &wave, 1)
        place = 2
        while wave.riding:
            found += take_step(&r, &wave, place)
            place += 1
    return found


cdef int64_t count_plain_waves "sage_count_plain_waves"(void* arcs, int64_t lo, int64_t hi) noexcept nogil:
    require_sections(<const Arcs*>arcs, False)
    return count_waves_with(plain_reader(<const Arcs*>arcs), lo, hi, NULL)


cdef int64_t count_decoded_waves "sage_count_decoded_waves"(void* arcs, int64_t lo, int64_t hi) noexcept nogil:
    cdef vertex[WAVE_ARCS] copies
    cdef Scratch scratch
    return count_waves_with(reader(<const Arcs*>arcs, &scratch, False), lo, hi, copies)


cdef int64_t count_in_place(const Arcs* arcs) except -1 nogil:
    cdef Terms count_waves = count_plain_waves if is_plain(arcs) else count_decoded_waves
    return reduce_sum(arcs.n, scan_grain(arcs), count_waves, <void*>arcs)
