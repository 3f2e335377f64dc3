"""The step of any peeling: count each vertex's neighbours in the frontier, and subtract that from its degree.

The dense form has each remaining vertex count its neighbours in the frontier, with no atomics.
The sparse form goes through the frontier's arcs in flat batches. Counts for vertices of high degree,
which threads would contend for, are first summed in a small table for each piece. Both take 13 n bytes,
and neither ever lists all the arcs.

Each form is compiled twice. `peel` runs one round, and keeps a bit for each vertex that it removes.
`peel_level` lets no degree fall below the floor, so the degree itself says whether a vertex remains,
and a thread can follow the vertices that it frees.
"""
from libc.string cimport memset

from ..layouts.adjacency cimport (
    NEVER, TURNS, Reader, Scratch, Span, Walk, count_row, degree, for_some_rows, next_batch, prefetch_row, reader,
    start_walk,
)
from ..rounds.edge_map cimport end_piece, frontier_cost, new_traversal, push_round, start_piece
from ..rounds.round cimport Trail, follow, new_round, next_round, prefetch_heads, start_trail
from ..rounds.frontier cimport CHUNK, Chunk, chunk, clear, clear_words, emit_if, flush, set_bits, to_dense
from ..memory cimport allocate
from ..native cimport (
    PREFETCH_STEPS, ceil_div, claim_bit, fetch_add, fetch_add32, first_bits, has_bit, load32, lowest_bit, prefetch,
    slot_among, unlikely,
)
from ..threads.parallel cimport GRAIN, ROW_GRAIN, fine_grain, parallel_for, report, spread_for, thread_count
from ..rounds.sequence cimport new_bitmap

include "histogram_selection.pxi"

cdef extern from *:
    """
    static void sage_push_once(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_push_level(void*, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    DENSE = 4           # the dense form reads an arc about this many times faster than the sparse
    HOT_SHARE = 64      # threads would queue for a count that takes this fraction of a thread's share of the arcs
    LEAST_HOT = 1024    # a lower degree is soon counted off, even by threads in a queue
    TALLY_BITS = 8      # few vertices are hot, and a table of 2 KiB stays in the first-level cache
    TALLIES = 1 << TALLY_BITS

cdef struct Tallies:
    bint used       # until then, the counts have not been cleared
    vertex[TALLIES] rows
    uint32_t[TALLIES] counts


cdef void take_degrees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Histogram* h = <Histogram*>state
    cdef Reader r = reader(h.t.forward, NULL, False)
    cdef int64_t v
    for v in range(lo, hi):
        h.degree[v] = degree(&r, v)


cdef int turn_by_degree(void* histogram, vertex v) noexcept nogil:
    cdef Histogram* h = <Histogram*>histogram
    return min(h.degree[v] - h.floor, <uint32_t>TURNS) if h.degree[v] > h.floor else NEVER


cdef int new_histogram(Histogram* h, const Arcs* arcs) except -1 nogil:
    """Start a histogram over symmetric arcs, with nothing removed."""
    memset(h, 0, sizeof(Histogram))
    h.line_count = ceil_div(arcs.n, LINE_DEGREES)
    new_traversal(&h.t, arcs, arcs, h)
    new_round(&h.round, arcs, turn_by_degree, h)
    h.degree = <uint32_t*>allocate(h.line_count * LINE_DEGREES, sizeof(uint32_t), "degrees")
    h.removed = new_bitmap(arcs.n, "removed bits")
    h.reported = new_bitmap(arcs.n, "reported bits")
    h.left = arcs.n + arcs.active
    if arcs.n % 64:     # the rest of the last line counts as removed
        h.removed[arcs.n // 64] = ~first_bits(arcs.n % 64)
    h.threads = thread_count()
    return parallel_for(arcs.n, GRAIN, take_degrees, h)


cdef inline bint is_not_removed(void* histogram, vertex v) noexcept nogil:
    return not has_bit((<Histogram*>histogram).removed, v)


cdef inline bint is_above_floor(void* histogram, vertex v) noexcept nogil:
    return load32((<Histogram*>histogram).degree + v) > (<Histogram*>histogram).floor


cdef inline bint remains(Histogram* h, vertex v, bint level) noexcept nogil:
    return is_above_floor(h, v) if level else is_not_removed(h, v)


cdef inline uint32_t take_off(uint32_t* value, uint32_t count, bint shared) noexcept nogil:
    """Return what the value was."""
    if shared:
        return fetch_add32(value, -count)
    value[0] -= count
    return value[0] + count


cdef inline bint subtract(Histogram* h, vertex v, uint32_t count, bint shared, bint level) noexcept nogil:
    """Lower v's degree. Returns True if v is to be reported, and has not been yet."""
    cdef uint32_t floor = h.floor
    cdef uint32_t old = take_off(h.degree + v, count, shared)
    if level and unlikely(old - count < floor):
        take_off(h.degree + v, -min(count, floor - (old - count)), shared)
    if not level and h.every_change:
        return not has_bit(h.reported, v) and claim_bit(h.reported, v, True)
    return (old - count <= floor) & (floor < old)


cdef inline bint tally(Tallies* tallies, vertex v) noexcept nogil:
    """Count an arc to v, unless another vertex has its slot."""
    cdef uint64_t slot = slot_among(v, TALLY_BITS)
    if not tallies.used:
        memset(tallies.counts, 0, sizeof(tallies.counts))
        tallies.used = True
    if tallies.counts[slot] and tallies.rows[slot] != v:
        return False
    tallies.rows[slot] = v
    tallies.counts[slot] += 1
    return True


cdef inline void subtract_tallies(Histogram* h, const Tallies* tallies, Chunk* out, bint level) noexcept nogil:
    cdef int64_t slot
    for slot in range(TALLIES if tallies.used else 0):
        if tallies.counts[slot]:
            emit_if(out, tallies.rows[slot], subtract(h, tallies.rows[slot], tallies.counts[slot], True, level))


cdef inline int64_t keep_remaining(Histogram* h, vertex* heads, int64_t count, bint level) noexcept nogil:
    """Pack a batch without a branch, and fetch the degrees of the heads that it keeps."""
    cdef const uint32_t* degrees = h.degree
    cdef const uint64_t* removed = h.removed
    cdef uint32_t floor = h.floor
    cdef int64_t k, kept = 0
    cdef vertex v
    if level:
        prefetch_heads(degrees, heads, count, False)
    for k in range(count):
        v = heads[k]
        heads[kept] = v
        kept += load32(degrees + v) > floor if level else not has_bit(removed, v)
    prefetch_heads(degrees, heads, kept, True)
    return kept


cdef inline void count_sparsely(Histogram* h, int64_t lo, int64_t hi, bint level) noexcept nogil:
    cdef Walk walk
    cdef Trail trail
    cdef Tallies tallies
    cdef vertex[CHUNK] held
    cdef Chunk out = start_piece(&h.t, lo, hi, &walk, False, held)
    cdef bint shared = h.t.shared and h.threads > 1
    cdef int64_t k, count, rows = 0, lowered = 0, followed = 0
    cdef vertex v
    cdef int64_t hot = h.hot
    tallies.used = False
    start_trail(&trail, &h.round)
    while True:
        count = next_batch(&walk)
        if count == 0:
            rows = follow(&trail, &h.round, &out) if level else 0
            if rows == 0:
                break
            start_walk(&walk, h.t.forward, trail.rows, 0, rows, False)
            followed += rows
        followed += count if rows else 0
        count = keep_remaining(h, walk.heads, count, level)
        lowered += count
        for k in range(count):
            v = walk.heads[k]
            if not (shared and load32(h.degree + v) > hot and tally(&tallies, v)):
                emit_if(&out, v, subtract(h, v, 1, shared, level))
    subtract_tallies(h, &tallies, &out, level)
    end_piece(&h.t, lo, out)
    if level:
        fetch_add(&h.left, -followed)
    else:
        fetch_add(&h.lowered, lowered)


cdef void push_once "sage_push_once"(void* t, int64_t lo, int64_t hi) noexcept nogil:
    count_sparsely(<Histogram*>(<Traversal*>t).state, lo, hi, False)


cdef void push_level "sage_push_level"(void* t, int64_t lo, int64_t hi) noexcept nogil:
    count_sparsely(<Histogram*>(<Traversal*>t).state, lo, hi, True)


cdef inline int64_t count_members(void* bits, vertex v, Span s) noexcept nogil:
    cdef int64_t j, count = 0
    for j in range(s.count):
        count += has_bit(<uint64_t*>bits, s.targets[j])
    return count


cdef inline void count_densely(Histogram* h, int64_t lo, int64_t hi, bint level) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(h.t.forward, &scratch, False)
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&h.t.next, held)
    cdef int64_t v, count, lowered = 0
    for v in range(lo, hi):
        if v + PREFETCH_STEPS < hi and remains(h, <vertex>(v + PREFETCH_STEPS), level):
            prefetch_row(&r, v + PREFETCH_STEPS)
        if remains(h, <vertex>v, level):
            count = count_row(&r, <vertex>v, count_members, h.t.frontier.bits)
            lowered += count
            if count:
                emit_if(&out, <vertex>v, subtract(h, <vertex>v, <uint32_t>count, False, level))
    flush(&out)
    if lowered:
        fetch_add(&h.lowered, lowered)


cdef void pull_once(void* h, int64_t lo, int64_t hi) noexcept nogil:
    count_densely(<Histogram*>h, lo, hi, False)


cdef void pull_level(void* h, int64_t lo, int64_t hi) noexcept nogil:
    count_densely(<Histogram*>h, lo, hi, True)


cdef inline bint dense_is_cheaper(const Histogram* h, int64_t cost) noexcept nogil:
    """The dense form visits every vertex and the rows that remain; the sparse form pays the frontier's `cost`."""
    return cost * DENSE > h.left + h.t.frontier.n


cdef int count_off(Histogram* h, bint level) except -1 nogil:
    """One round, in the cheaper form."""
    cdef int64_t cost = frontier_cost(&h.t)
    if not level:
        set_bits(h.removed, h.t.frontier.rows, h.t.frontier.size)
    h.left -= cost
    h.lowered = 0
    if not dense_is_cheaper(h, cost):
        h.hot = max(<int64_t>LEAST_HOT, h.left // (HOT_SHARE * h.threads))
        return push_round(&h.t, push_level if level else push_once)
    to_dense(&h.t.frontier)
    clear(&h.t.next)
    if level:
        for_some_rows(h.t.forward, is_above_floor, ROW_GRAIN, pull_level, h)
    else:
        for_some_rows(h.t.forward, is_not_removed, ROW_GRAIN, pull_once, h)
    h.t.frontier, h.t.next = h.t.next, h.t.frontier
    h.t.costed = -1
    return 0


cdef int peel(Histogram* h, uint32_t floor, bint every_change) except -1 nogil:
    """Remove the frontier, and lower the degrees of the vertices that remain.

    The new frontier, sparse, is those whose degree has just fallen to `floor` or below; or with
    `every_change`, all whose degree has fallen. O(the frontier's arcs) work and O(log n) depth.
    """
    h.floor = floor
    h.every_change = every_change
    count_off(h, False)
    if every_change:
        clear_words(h.reported, h.t.frontier.rows, h.t.frontier.size)
    return 0


cdef int peel_level(Histogram* h) except -1 nogil:
    """After `select_low`, remove the frontier and every vertex whose degree then falls to the floor.

    Their degrees stay at the floor. A histogram is peeled either by levels or by `peel`, not by both.
    """
    cdef int64_t total = h.t.frontier.n + h.t.forward.active
    while next_round(&h.round, &h.t.frontier):
        report(total - h.left, total)
        count_off(h, True)
    h.least = h.floor + 1
    return 0
