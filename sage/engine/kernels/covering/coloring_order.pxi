"""The order of a colouring: by degree class, then by 24 random bits, then by row, and the highest first.

The classes are `degree_classes`, from degree_class.pxi.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from ...adjacency cimport (
    Arcs, Reader, Scratch, Span, Walk, count_row, degree, lookahead, next_batch, reader, start_walk,
)
from ...frontier cimport CHUNK, Chunk, Subset, chunk, emit_if, flush
from ...memory cimport release
from ...native cimport mix, pair, prefetch, vertex
from ...parallel cimport GRAIN, parallel_for
from ...round cimport prefetch_heads

cdef extern from *:
    "static void sage_count_waits(void*, int64_t, int64_t) SAGE_CLONED;"

cdef enum:
    ORDER_BITS = 24     # The random bits, which leave a byte of a priority for the class.
    FLAT_DEGREE = 16    # A longer row is counted sooner by a loop of its own, which mispredicts only its end.

cdef struct ColoringOrder:
    const Arcs* arcs
    uint8_t* classes
    uint64_t key
    uint32_t* priority
    uint32_t* waits
    Subset* first


cdef inline uint32_t color_priority(uint32_t degree_class, int64_t v, uint64_t key) noexcept nogil:
    return degree_class << ORDER_BITS | mix(v ^ key) >> (64 - ORDER_BITS)


cdef void draw_color_priorities(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef ColoringOrder o = (<ColoringOrder*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        o.priority[v] = color_priority(o.classes[v], v, o.key)


cdef inline bint is_colored_before(const uint32_t* priority, vertex u, vertex v) noexcept nogil:
    return pair(u, priority[u]) > pair(v, priority[v])


cdef inline int64_t count_colored_before(void* priority, vertex v, Span s) noexcept nogil:
    cdef const vertex* ahead = lookahead(s)
    cdef int64_t j, count = 0
    for j in range(s.count):
        prefetch(<uint32_t*>priority + ahead[j])
        count += is_colored_before(<uint32_t*>priority, s.targets[j], v)
    return count


cdef inline void count_short_waits(const ColoringOrder* o, const Reader* r, const vertex* rows,
                                   int64_t size) noexcept nogil:
    """Count the earlier neighbours of each of some consecutive short rows.

    One running total of a byte goes through all their arcs, and a row's count is the difference between two of its
    values. That is right even if the total wraps.
    """
    cdef Walk walk
    cdef uint8_t[CHUNK * FLAT_DEGREE + 1] counts
    cdef const uint32_t* priority = o.priority
    cdef uint8_t so_far = 0
    cdef int64_t i, count, at = 0
    counts[0] = 0
    start_walk(&walk, o.arcs, rows, 0, size, False)
    count = next_batch(&walk)
    while count:
        prefetch_heads(priority, walk.heads, count, False)
        for i in range(count):
            so_far += is_colored_before(priority, walk.heads[i], walk.tails[i])
            counts[at + i + 1] = so_far
        at += count
        count = next_batch(&walk)
    at = 0
    for i in range(size):
        count = degree(r, rows[0] + i)
        o.waits[rows[0] + i] = -<uint32_t><uint8_t>(counts[at + count] - counts[at])
        at += count


cdef void count_waits "sage_count_waits"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Consecutive short rows are counted together, so the rows are still read in order."""
    cdef ColoringOrder o = (<ColoringOrder*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(o.arcs, &scratch, False)
    cdef vertex[CHUNK] rows
    cdef Chunk out = chunk(o.first, rows)
    cdef int64_t v, size = 0
    for v in range(lo, hi + 1):
        if v < hi and degree(&r, v) <= FLAT_DEGREE:
            rows[size] = <vertex>v
            size += 1
            continue
        if size:
            count_short_waits(&o, &r, rows, size)
            size = 0
        if v < hi:
            o.waits[v] = <uint32_t>-count_row(&r, <vertex>v, count_colored_before, o.priority)
    for v in range(lo, hi):
        emit_if(&out, <vertex>v, o.waits[v] == 0)
    flush(&out)


cdef int order_coloring(const Arcs* arcs, uint64_t seed, uint32_t* waits, Subset* first,
                        uint32_t* spare) except -1 nogil:
    """Set `waits` to minus the number of neighbours that come before each vertex. `first` gets those with none."""
    cdef ColoringOrder o = ColoringOrder(arcs=arcs, classes=NULL, key=mix(seed), priority=spare, waits=waits,
                                         first=first)
    o.classes = degree_classes(arcs, NULL)
    parallel_for(arcs.n, GRAIN, draw_color_priorities, &o)
    release(o.classes)
    return parallel_for(arcs.n, CHUNK, count_waits, &o)
