"""For each of a run of rows, the sum of its targets' values: a sparse matrix times a vector.

Where the rows lie end to end, their arcs are added up in one loop, and a row's sum is the difference
of two running totals. So no row's end is mispredicted, or stalls the stream of random reads. The loop takes
a stretch of arcs at a time, and cuts it into four lanes, whose totals make one vector.
Compressed rows, and plain ones that lie in a cache, are first put end to end in a buffer.
"""
from .codec cimport MOST_BARE
from .index cimport Entry
from ..native cimport prefetch_far, prefetch_once

cdef extern from * nogil:
    """
    struct sage_gather;
    static void sage_add_stretch(struct sage_gather*, const uint32_t*, int64_t, int64_t) SAGE_CLONED;
    SAGE_DECODER static int64_t sage_fill_usual(const struct sage_arcs*, const uint8_t*, int64_t, int64_t, uint32_t*,
                                                int64_t, int64_t*);
    SAGE_DECODER static void sage_gather_compressed(struct sage_gather*, int64_t);

    typedef double sage_quad __attribute__((vector_size(32)));
    typedef float sage_float_quad __attribute__((vector_size(16)));

    static CYTHON_INLINE void sage_add_lanes(sage_quad* total, const float* values, const uint32_t* t, const double* w,
                                             double unit, int64_t j, int64_t lane) {
        int64_t a = j, b = a + lane, c = b + lane, d = c + lane;
        sage_float_quad narrow = {values[t[a]], values[t[b]], values[t[c]], values[t[d]]};
        sage_quad wide = {narrow[0], narrow[1], narrow[2], narrow[3]};
        *total += w ? wide * ((sage_quad){w[a], w[b], w[c], w[d]} * unit) : wide;
    }
    """
    ctypedef struct Quad "sage_quad":
        pass

    const Quad ZERO_QUAD "((sage_quad){0})"
    # Add arc j of each lane. `weights` may be NULL.
    void add_lanes "sage_add_lanes"(Quad* total, const float* values, const vertex* targets, const double* weights,
                                    double unit, int64_t j, int64_t lane)

cdef enum:
    STRETCH = SPAN      # arcs that are added up at once: few enough to keep the rounding small
    LANES = 4
    LONGEST_LANE = STRETCH // LANES
    LINE = 16           # targets in a cache line
    LEAD = 16           # arcs of a lane between a value's prefetch and its use
    OVERRUN = LINE + LEAD   # targets past a stretch that may be read
    ENDS_AHEAD = 256    # rows between the prefetch of a row's end and its use
    CACHED_ROWS = 1 << 19   # so few values stay in or near a core's own cache, wherever the arcs lead
    PROBES = 8          # arcs of a stretch that show whether its targets are near
    FEW_FAR = 2         # far probes that need no prefetch, which adds half to an arc's cost; a core overlaps so few
    GROUP = 1 << GROUP_BITS
    MOST_FILLED = GROUP * MOST_BARE     # arcs that one step adds to the buffer; a long row's step adds SPAN
    TOGETHER = 2 * SCAN_ARCS    # a run of rows with more arcs is better split among threads

cdef struct Gather "sage_gather":
    const Arcs* arcs
    const float* values
    double unit             # weights are multiplied by this; 0 ignores them
    int64_t lo              # the first row, from which the next three count
    double* sums
    const int64_t* ends     # the arc after each row's last
    int64_t done            # the rows that have their sums
    int64_t at              # the next arc
    double partial          # what the next row's arcs before that one add up to

cdef struct Stream:     # compressed rows on their way through a buffer
    int64_t row, done       # the next row to decode, and the arcs of it that have been
    int64_t at, held        # the arcs before the buffer, and in it


cdef inline bint values_are_near(const Gather* g, const vertex* targets, int64_t count) noexcept nogil:
    cdef int64_t j, far = 0
    if g.arcs.n <= CACHED_ROWS:
        return True
    for j in range(PROBES):
        far += not nearby(<vertex>(g.lo + g.done), targets[j * count // PROBES])
    return far <= FEW_FAR


cdef inline void prefetch_lanes(const float* values, const vertex* targets, int64_t lane) noexcept nogil:
    cdef int64_t k
    for k in range(LANES):
        prefetch_far(values + targets[k * lane])


cdef inline void add_up(const Gather* g, const vertex* targets, const double* weights, int64_t lane, Quad* totals,
                        bint near) noexcept nogil:
    """totals[j] gets the sums of the first j arcs of each lane. A lane has `lane` arcs."""
    cdef const float* values = g.values
    cdef const vertex* coming = targets + STRETCH  # the hardware stops fetching them at the end of each page
    cdef double unit = g.unit
    cdef Quad total = ZERO_QUAD
    cdef int64_t line, j, step
    totals[0] = total
    if not near:
        for j in range(LEAD):
            prefetch_lanes(values, targets + j, lane)
    for line in range(lane * LANES // LINE):
        prefetch_once(coming + line * LINE)
        for step in range(LINE // LANES):
            j = line * (LINE // LANES) + step
            if not near:
                prefetch_lanes(values, targets + j + LEAD, lane)
            add_lanes(&total, values, targets, weights, unit, j, lane)
            totals[j + 1] = total


cdef inline void take_sums(Gather* g, const double* totals, int64_t count, int64_t rows) noexcept nogil:
    """Move past `count` arcs, which are one lane's, and finish those of the first `rows` rows that end in them."""
    cdef const int64_t* ends = g.ends
    cdef double* sums = g.sums
    cdef int64_t _, i = g.done, end = g.at + count
    cdef double upto, last = -g.partial
    totals -= LANES * g.at
    while i + 4 <= rows and ends[i + 3] <= end:     # Four rows to a test halve the cost of short ones.
        prefetch_far(ends + i + ENDS_AHEAD)
        for _ in range(4):
            upto = totals[LANES * ends[i]]
            sums[i] = upto - last
            last = upto
            i += 1
    while i < rows and ends[i] <= end:
        upto = totals[LANES * ends[i]]
        sums[i] = upto - last
        last = upto
        i += 1
    g.done = i
    g.at = end
    g.partial = totals[LANES * end] - last


cdef void add_stretch "sage_add_stretch"(Gather* g, const vertex* targets, int64_t count, int64_t rows) noexcept nogil:
    """Take the next `count` arcs, up to a STRETCH. The ends of the first `rows` rows are known."""
    cdef Quad[LONGEST_LANE + 1] totals
    cdef double[STRETCH + LINE] weights
    cdef int64_t k, lane = ceil_div(count, LINE) * (LINE // LANES)
    cdef bint near = values_are_near(g, targets, count)
    if g.unit:
        widen(g.arcs, g.at, count, weights)
        memset(weights + count, 0, LINE * sizeof(double))
        add_up(g, targets, weights, lane, totals, near)
    elif near:
        add_up(g, targets, NULL, lane, totals, True)
    else:
        add_up(g, targets, NULL, lane, totals, False)
    for k in range(LANES):
        take_sums(g, <const double*>totals + k, min(lane, count), rows)
        count -= min(lane, count)


cdef inline void gather_together(Gather* g, const Reader* r, int64_t hi) noexcept nogil:
    g.ends = r.offsets + g.lo + 1
    g.at = r.offsets[g.lo]
    while g.done < hi - g.lo:
        add_stretch(g, r.targets + g.at, min(r.offsets[hi] - g.at, <int64_t>STRETCH), hi - g.lo)


cdef void gather_copied(Gather* g, int64_t hi) noexcept nogil:
    """As gather_together, for plain targets that come through the cache."""
    cdef const Arcs* arcs = g.arcs
    cdef vertex[STRETCH + OVERRUN] buffer
    cdef int64_t count, end = arcs.offsets[hi]
    g.ends = arcs.offsets + g.lo + 1
    g.at = arcs.offsets[g.lo]
    while g.done < hi - g.lo:
        count = min(end - g.at, <int64_t>STRETCH)
        copy_bytes(cache_of(arcs), arcs.targets + g.at, count * sizeof(vertex), arcs.targets + end, buffer)
        memset(buffer + count, 0, OVERRUN * sizeof(vertex))
        add_stretch(g, buffer, count, hi - g.lo)


cdef int64_t fill_usual "sage_fill_usual"(const Arcs* arcs, const uint8_t* code, int64_t lo, int64_t hi, vertex* out,
                                          int64_t arc, int64_t* ends) noexcept nogil:
    """Decode rows of one group from lo, up to the first that is not usual, and return how many that is.

    The first has `code`, and starts at the arc `arc`. The loop is on its own so that its state fits in registers.
    """
    cdef const Entry* entry = entry_of(&arcs.succinct, lo)
    code -= entry.place >> 1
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


cdef inline const uint8_t* reach_rows(const Arcs* arcs, int64_t lo, int64_t* hi, Ticket* ticket,
                                      uint8_t* buffer) noexcept nogil:
    """The cached code of a usual row and of those after it, up to `hi`, which is lowered until they fit the buffer."""
    cdef const uint8_t* code = <const uint8_t*>arcs.targets + near_byte(&arcs.succinct, lo)
    cdef int64_t size = indexed_byte(&arcs.succinct, hi[0]) - near_byte(&arcs.succinct, lo)
    while size > SPAN_CODE - OVERREAD and hi[0] > lo + 1:
        hi[0] = (lo + hi[0]) // 2
        size = indexed_byte(&arcs.succinct, hi[0]) - near_byte(&arcs.succinct, lo)
    return reach(cache_of(arcs), code, min(size, <int64_t>SPAN_CODE), code + size, ticket, buffer)


cdef inline void fill(const Arcs* arcs, Stream* s, int64_t lo, int64_t hi, vertex* buffer,
                      int64_t* ends) noexcept nogil:
    """Decode until the buffer holds a stretch. Notes where each row ends."""
    cdef uint8_t[SPAN_CODE] copied
    cdef int64_t count, end, block
    cdef const uint8_t* code
    cdef Stored long_row
    cdef Ticket ticket
    while s.row < hi and s.held < STRETCH:
        if is_usual(entry_of(&arcs.succinct, s.row)):
            end = min(hi, (s.row | (GROUP - 1)) + 1)
            code = <const uint8_t*>arcs.targets + near_byte(&arcs.succinct, s.row)
            if is_cached(arcs):
                code = reach_rows(arcs, s.row, &end, &ticket, copied)
            count = fill_usual(arcs, code, s.row, end, buffer + s.held, s.at + s.held, ends + (s.row - lo))
            if not is_cached(arcs) or still(&ticket):
                s.row += count
                s.held = ends[s.row - lo - 1] - s.at
            continue
        long_row = stored_succinctly(&arcs.succinct, arcs.targets, s.row)
        count, block = min(long_row.size - s.done, <int64_t>SPAN), s.done >> arcs.block_bits
        if count:
            code = reach_blocks(arcs, &long_row, block, span_end(arcs, block, INT64_MAX), &ticket, copied)
            decode_blocks(&long_row, code, 1 << arcs.block_bits, count, buffer + s.held)
            if is_cached(arcs) and not still(&ticket):
                continue
        s.held += count
        s.done += count
        if s.done == long_row.size:
            ends[s.row - lo] = s.at + s.held
            s.row += 1
            s.done = 0


cdef void gather_compressed "sage_gather_compressed"(Gather* g, int64_t hi) noexcept nogil:
    cdef vertex[STRETCH + MOST_FILLED + OVERRUN] buffer
    cdef int64_t[SCAN_ROWS] ends
    cdef int64_t count
    g.ends = ends
    g.at = indexed_arc(&g.arcs.succinct, g.lo) if g.unit else 0
    cdef Stream s = Stream(g.lo, 0, g.at, 0)
    while g.done < hi - g.lo:
        fill(g.arcs, &s, g.lo, hi, buffer, ends)
        memset(buffer + s.held, 0, OVERRUN * sizeof(vertex))
        count = min(s.held, <int64_t>STRETCH)
        add_stretch(g, buffer, count, s.row - g.lo)
        s.at += count
        s.held -= count
        memmove(buffer, buffer + count, s.held * sizeof(vertex))


cdef inline double add_span(void* state, vertex v, Span s) noexcept nogil:
    cdef const float* values = (<Gather*>state).values
    cdef double unit = (<Gather*>state).unit
    cdef const vertex* ahead = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch_far(values + ahead[j])
        total += values[s.targets[j]] * (s.weights[j] * unit) if unit else values[s.targets[j]]
    return total


cdef int64_t arcs_between(const Reader* r, int64_t lo, int64_t hi) noexcept nogil:
    """The arcs of rows lo..hi-1, or a few more. 0 if the layout does not tell."""
    cdef const Anchor* groups = r.arcs.succinct.anchors
    if r.arcs.mask.rows != NULL or r.arcs.compressed and groups == NULL:
        return 0
    if hi == lo + 1:
        return degree(r, lo)
    if groups == NULL:
        return r.offsets[hi] - r.offsets[lo]
    return groups[((hi - 1) >> GROUP_BITS) + 1].arc - groups[lo >> GROUP_BITS].arc


cdef void gather_run(void* whole, int64_t lo, int64_t hi) noexcept nogil:
    cdef Gather g = (<Gather*>whole)[0]
    cdef const Arcs* arcs = g.arcs
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, g.unit != 0)
    cdef int64_t v
    cdef bint in_one_loop = not IDEAL and arcs.mask.rows == NULL and (hi > lo + 1 or degree(&r, lo) <= TOGETHER // 4)
    g.sums += lo - g.lo
    g.lo = lo
    if in_one_loop and not r.decoded and r.offsets[hi] + OVERRUN <= r.count:
        gather_together(&g, &r, hi)
    elif in_one_loop and arcs.succinct.anchors != NULL and arcs.shifts == NULL and simd_is_on:
        gather_compressed(&g, hi)
    elif in_one_loop and is_cached(arcs) and not arcs.compressed:
        gather_copied(&g, hi)
    else:
        for v in range(lo, hi):
            g.sums[v - lo] = sum_row(&r, <vertex>v, add_span, &g)


cdef void gather_weighted_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double unit,
                               double* sums) noexcept nogil:
    """As gather_sums. Unless `unit` is 0, each value is multiplied by its arc's weight, and by `unit`."""
    cdef Reader r = reader(arcs, NULL, False)
    cdef Gather g = Gather(arcs=arcs, values=values, unit=unit, lo=lo, sums=sums, ends=NULL, done=0, at=0, partial=0)
    cdef Cutting cutting = Cutting(arcs, NULL, TOGETHER // 8, 1, gather_run, &g)
    if arcs_between(&r, lo, hi) > TOGETHER:
        run_by_arcs(&cutting, lo, hi)
    elif lo < hi:
        gather_run(&g, lo, hi)


cdef void gather_sums(const Arcs* arcs, int64_t lo, int64_t hi, const float* values, double* sums) noexcept nogil:
    """Sum the values of the targets of each row lo..hi-1, into sums[0] onwards. It takes at most SCAN_ROWS rows."""
    gather_weighted_sums(arcs, lo, hi, values, 0, sums)
