"""For each of a run of rows, the sum of its targets' values: a sparse matrix times a vector.

Where the rows lie end to end, their arcs are added up in one loop, and a row's sum is the difference
of two running totals. So no row's end stalls the stream of random reads. Compressed rows are decoded
end to end into a buffer, and added up in the same way.
"""
from .layouts.codec cimport MOST_BARE
from .native cimport prefetch_far, prefetch_once

cdef extern from *:
    """
    SAGE_DECODER static int64_t sage_fill_usual(const struct sage_arcs*, int64_t, int64_t, uint32_t*, int64_t,
                                                int64_t*);
    SAGE_DECODER static void sage_gather_compressed(const struct sage_arcs*, int64_t, int64_t, const float*, double*);
    """

cdef enum:
    STRETCH = 1024  # arcs in one running total, which keeps its rounding small
    LINE = 16       # targets in a cache line
    FAR = 2 * AHEAD     # arcs between a value's prefetch and its use, in a loop that does little else
    STREAM = 384    # the same for the targets, which the hardware stops fetching at the end of each page
    MESH_DEGREE = 8     # rows this short, on average, are quicker to sum one by one if their values are cached
    GROUP = 1 << GROUP_BITS
    MOST_FILLED = GROUP * MOST_BARE     # arcs that one step adds to the buffer; a long row's step adds SPAN
    TOGETHER_HUBS = 16  # a run of rows as long as this many hubs is better split among threads

cdef struct Stream:     # compressed rows on their way through a buffer
    int64_t row, done       # the next row to decode, and the arcs of it that have been
    int64_t at, held        # the arcs before the buffer, and in it

cdef struct Weighted:
    const float* values
    double unit


cdef inline Span rows_together(const Reader* r, int64_t lo, int64_t hi) noexcept nogil:
    """The targets of rows lo..hi-1 as one finished span; with none `readable` unless they lie end to end."""
    if r.decoded or r.ends != NULL:
        return Span(NULL, NULL, 0, 0, lo, 0, 0)
    return Span(r.targets + r.offsets[lo], NULL, r.offsets[hi] - r.offsets[lo], r.count - r.offsets[lo], lo, 0, 0)


cdef inline double add_span(void* values, vertex v, Span s) noexcept nogil:
    cdef const vertex* ahead = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch_far(<float*>values + ahead[j])
        total += (<float*>values)[s.targets[j]]
    return total


cdef inline void add_up(const vertex* targets, int64_t count, const float* values, double* totals,
                        bint near) noexcept nogil:
    """totals[j] gets the sum of the first j. It reads whole lines, and FAR targets beyond."""
    cdef double x, y, total = 0
    cdef int64_t _line, j
    for _line in range((count + LINE - 1) // LINE):
        if not near:
            prefetch_once(targets + STREAM)
        for j in range(LINE // 2):
            if not near:
                prefetch_far(values + targets[2 * j + FAR])
                prefetch_far(values + targets[2 * j + FAR + 1])
            x, y = values[targets[2 * j]], values[targets[2 * j + 1]]
            totals[2 * j + 1] = total + x
            total += x + y
            totals[2 * j + 2] = total
        targets += LINE
        totals += LINE


cdef inline int64_t take_sums(const int64_t* ends, int64_t i, int64_t rows, int64_t at, int64_t count,
                              const double* totals, double* before, double* sums) noexcept nogil:
    """Finish the rows from i that end within arcs at..at+count, and return the next. It starts at total `before`."""
    cdef double upto, last = before[0]
    while i < rows and ends[i] <= at + count:
        upto = totals[ends[i] - at]
        sums[i] = upto - last
        last = upto
        i += 1
    before[0] = last - totals[count]
    return i


cdef inline void gather_together(const Reader* r, Span s, int64_t lo, int64_t hi, const float* values,
                                 double* sums) noexcept nogil:
    cdef double[STRETCH + 1] totals
    cdef int64_t count, i = 0, at = r.offsets[lo]
    cdef double before = 0
    totals[0] = 0
    while i < hi - lo:
        count = min(s.count, <int64_t>STRETCH)
        add_up(s.targets, count, values, totals, False)
        i = take_sums(r.offsets + lo + 1, i, hi - lo, at, count, totals, &before, sums)
        s.targets += count
        s.count -= count
        at += count


cdef inline bint can_copy(const Arcs* arcs, int64_t lo, int64_t hi) noexcept nogil:
    if not is_cached(arcs) or arcs.compressed or arcs.mask.rows != NULL:
        return False
    return arcs.offsets[hi] - arcs.offsets[lo] <= TOGETHER_HUBS * hub_arcs()


cdef void gather_copied(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double* sums) noexcept nogil:
    """As gather_together, for plain targets that come through the cache."""
    cdef vertex[STRETCH + LINE + FAR] buffer
    cdef double[STRETCH + 1] totals
    cdef int64_t count, copied, i = 0, at = arcs.offsets[lo], end = arcs.offsets[hi]
    cdef double before = 0
    totals[0] = 0
    while i < hi - lo:
        count = min(end - at, <int64_t>STRETCH)
        copied = min(end - at, <int64_t>STRETCH + FAR)
        reach(arcs, arcs.targets + at, copied * sizeof(vertex), arcs.targets + end, buffer)
        stop_if_failed(arcs, lo, buffer, copied)
        memset(buffer + copied, 0, (STRETCH + LINE + FAR - copied) * sizeof(vertex))    # add_up takes these for targets
        add_up(buffer, count, values, totals, False)
        i = take_sums(arcs.offsets + lo + 1, i, hi - lo, at, count, totals, &before, sums)
        at += count


cdef inline bint can_stream(const Arcs* arcs, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Anchor* groups = arcs.succinct.anchors
    if not (arcs.quick and simd_is_on) or arcs.mask.rows != NULL:
        return False
    return groups[((hi - 1) >> GROUP_BITS) + 1].arc - groups[lo >> GROUP_BITS].arc <= TOGETHER_HUBS * hub_arcs()


cdef int64_t fill_usual "sage_fill_usual"(const Arcs* arcs, int64_t lo, int64_t hi, vertex* out, int64_t arc,
                                          int64_t* ends) noexcept nogil:
    """Decode rows of one group from lo, up to the first that is not usual, and return how many that is.

    `arc` is the number of the first one's first arc. The loop is on its own so that its state fits in registers.
    """
    cdef const uint8_t* code = <const uint8_t*>arcs.targets + arcs.succinct.anchors[lo >> GROUP_BITS].byte
    cdef const Entry* entry = entry_of(&arcs.succinct, lo)
    cdef int64_t size, stride = arcs.succinct.entry_size, v = lo
    while v < hi and is_usual(entry):
        size = entry.degree
        decode_bare_simd(code + (entry.place >> 1), size, <vertex>v, out)
        out += size
        arc += size
        ends[v - lo] = arc
        entry = <const Entry*>(<const char*>entry + stride)
        v += 1
    return v - lo


cdef inline void fill(const Arcs* arcs, Stream* s, int64_t lo, int64_t hi, vertex* buffer,
                      int64_t* ends) noexcept nogil:
    """Decode until the buffer holds a stretch and what is prefetched beyond it. Notes where each row ends."""
    cdef int64_t count, group_end
    cdef Stored long_row
    while s.row < hi and s.held < STRETCH + FAR:
        if is_usual(entry_of(&arcs.succinct, s.row)):
            group_end = min(hi, (s.row | (GROUP - 1)) + 1)
            s.row += fill_usual(arcs, s.row, group_end, buffer + s.held, s.at + s.held, ends + (s.row - lo))
            s.held = ends[s.row - lo - 1] - s.at
            continue
        long_row = stored_succinctly(&arcs.succinct, arcs.targets, s.row)
        count = min(long_row.size - s.done, <int64_t>SPAN)
        if count:
            decode_blocks(&long_row, block_code(arcs, &long_row, s.done >> arcs.block_bits, False),
                          1 << arcs.block_bits, count, buffer + s.held)
        s.held += count
        s.done += count
        if s.done == long_row.size:
            ends[s.row - lo] = s.at + s.held
            s.row += 1
            s.done = 0


cdef void gather_compressed "sage_gather_compressed"(const Arcs* arcs, int64_t lo, int64_t hi, const float* values,
                                                     double* sums) noexcept nogil:
    cdef vertex[STRETCH + FAR + MOST_FILLED + LINE + FAR] buffer
    cdef int64_t[SCAN_ROWS] ends
    cdef double[STRETCH + 1] totals
    cdef Stream s = Stream(lo, 0, 0, 0)
    cdef int64_t count, i = 0
    cdef double before = 0
    totals[0] = 0
    while i < hi - lo:
        fill(arcs, &s, lo, hi, buffer, ends)
        memset(buffer + s.held, 0, (LINE + FAR) * sizeof(vertex))   # add_up takes these for targets
        count = min(s.held, <int64_t>STRETCH)
        if nearby(<vertex>s.row, buffer[0]) and nearby(<vertex>s.row, buffer[count // 2]):
            add_up(buffer, count, values, totals, True)
        else:
            add_up(buffer, count, values, totals, False)
        i = take_sums(ends, i, s.row - lo, s.at, count, totals, &before, sums)
        s.at += count
        s.held -= count
        memmove(buffer, buffer + count, s.held * sizeof(vertex))


cdef inline bint is_mesh(Span s, int64_t lo, int64_t hi) noexcept nogil:
    """Short rows whose targets are near, and so in the cache already."""
    return 0 < s.count <= MESH_DEGREE * (hi - lo) and nearby(lo, s.targets[0]) and nearby(hi, s.targets[s.count - 1])


cdef inline void gather_near(const Reader* r, Span s, int64_t lo, int64_t hi, const float* values,
                             double* sums) noexcept nogil:
    cdef const vertex* targets = s.targets - r.offsets[lo]
    cdef int64_t v, end, j = r.offsets[lo]
    cdef double total
    for v in range(lo, hi):
        total = 0
        end = r.offsets[v + 1]
        prefetch_far(targets + j + STREAM)
        while j + 1 < end:
            total += <double>values[targets[j]] + values[targets[j + 1]]
            j += 2
        if j < end:
            total += values[targets[j]]
            j = end
        sums[v - lo] = total


cdef void gather_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double* sums) noexcept nogil:
    """Of at most SCAN_ROWS rows lo..hi-1, into sums[0] onwards."""
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, False)
    cdef Span s = rows_together(&r, lo, hi)
    cdef int64_t v
    if not COUNTED and can_stream(arcs, lo, hi):
        gather_compressed(arcs, lo, hi, values, sums)
    elif can_copy(arcs, lo, hi):
        gather_copied(arcs, lo, hi, values, sums)
    elif not COUNTED and is_mesh(s, lo, hi):
        gather_near(&r, s, lo, hi, values, sums)
    elif not COUNTED and s.count + LINE + FAR <= s.readable and s.count <= TOGETHER_HUBS * hub_arcs():
        gather_together(&r, s, lo, hi, values, sums)
    else:
        for v in range(lo, hi):
            sums[v - lo] = sum_row(&r, <vertex>v, add_span, <void*>values)


cdef inline double add_weighted_span(void* state, vertex v, Span s) noexcept nogil:
    cdef Weighted by = (<Weighted*>state)[0]
    cdef const vertex* ahead = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch_far(by.values + ahead[j])
        total += by.values[s.targets[j]] * (s.weights[j] * by.unit)
    return total


cdef void gather_weighted_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double unit,
                               double* sums) noexcept nogil:
    """Each value is multiplied by its arc's weight, and by `unit`."""
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, True)
    cdef Weighted by = Weighted(values, unit)
    cdef int64_t v
    for v in range(lo, hi):
        sums[v - lo] = sum_row(&r, <vertex>v, add_weighted_span, &by)
