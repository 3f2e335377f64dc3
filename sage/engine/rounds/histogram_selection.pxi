"""Finding the remaining vertices of low degree.

The degrees are taken a cache line at a time, which a few vector instructions can test. A list holds the
lines that still have a vertex, and each pass packs it. So a vertex costs one line for each pass that it outlasts.
"""
from ..rounds.frontier cimport Subset, emit
from ..native cimport NONE, soon
from ..rounds.sequence cimport reduce_max

cdef extern from * nogil:
    """
    enum { SAGE_LINE_DEGREES = 16 };

    /* A bit for each degree of a line that is above x. Unrolled, the loop would not become vectors. */
    static inline uint32_t sage_degrees_above(const uint32_t* line, uint32_t x) {
        uint32_t bits = 0;
        #pragma GCC unroll 1
        for (uint32_t j = 0; j < SAGE_LINE_DEGREES; j++) bits |= (uint32_t)(line[j] > x) << j;
        return bits;
    }

    static void sage_split_lines(void*, int64_t, int64_t) SAGE_CLONED;
    """
    const int LINE_DEGREES "SAGE_LINE_DEGREES"
    uint32_t degrees_above "sage_degrees_above"(const uint32_t* line, uint32_t x)

cdef enum:
    LINE_GRAIN = GRAIN // 8     # a line takes as long as several steps of a plain loop

cdef struct Selection:
    Histogram* h
    Subset lines    # the next list


cdef inline uint32_t present_in(const Histogram* h, int64_t line) noexcept nogil:
    """A bit for each vertex of the line that has not been removed."""
    cdef int64_t first = line * LINE_DEGREES
    cdef uint32_t present = ~(h.removed[first >> 6] >> (first & 63)) & ((1 << LINE_DEGREES) - 1)
    return present & degrees_above(h.degree + first, h.least - 1) if h.least else present


cdef void split_lines "sage_split_lines"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Selection* s = <Selection*>state
    cdef const Histogram* h = s.h
    cdef vertex[CHUNK] held_rows, held_lines
    cdef Chunk rows = chunk(&s.h.t.frontier, held_rows), lines = chunk(&s.lines, held_lines)
    cdef uint32_t present, above, low
    cdef int64_t i, line
    for i in range(lo, hi):
        line = i
        if h.lines != NULL:
            line = h.lines[i]
            prefetch(h.degree + <int64_t>h.lines[soon(i, hi)] * LINE_DEGREES)
        present = present_in(h, line)
        above = present & degrees_above(h.degree + line * LINE_DEGREES, h.floor)
        emit_if(&lines, <vertex>line, above != 0)
        low = present & ~above
        while low:
            emit(&rows, <vertex>(line * LINE_DEGREES + lowest_bit(low)))
            low &= low - 1
    flush(&rows)
    flush(&lines)


cdef bint select_low(Histogram* h, uint32_t floor) except -1 nogil:
    """Make the frontier of the remaining vertices whose degree is at most `floor`, and say whether there are others.

    The caller must go on to remove that frontier. The work is that of the vertices that the last call left.
    """
    cdef Selection s
    if h.spare == NULL:
        h.spare = <vertex*>allocate(h.line_count, sizeof(vertex), "remaining vertices")
    s.h = h
    s.lines = Subset(n=h.line_count, size=0, dense=False, rows=h.spare, bits=NULL)
    h.floor = floor
    h.t.costed = -1
    clear(&h.t.frontier)
    spread_for(h.line_count, LINE_GRAIN, split_lines, &s)
    h.lines, h.spare = h.spare, h.lines
    h.line_count = s.lines.size
    return h.line_count > 0


cdef int64_t least_in_lines(void* histogram, int64_t lo, int64_t hi) noexcept nogil:
    """Return NONE minus the least degree in these lines, so that reduce_max finds the least of all."""
    cdef Histogram* h = <Histogram*>histogram
    cdef uint32_t present, least = NONE
    cdef int64_t i, line
    for i in range(lo, hi):
        line = h.lines[i]
        present = present_in(h, line)
        while present:
            least = min(least, h.degree[line * LINE_DEGREES + lowest_bit(present)])
            present &= present - 1
    return NONE - least


cdef int64_t least_degree(Histogram* h) except -1 nogil:
    """The least degree of the vertices that remain, after a `select_low` that left some."""
    return NONE - reduce_max(h.line_count, fine_grain(h.line_count, LINE_GRAIN), least_in_lines, h)
