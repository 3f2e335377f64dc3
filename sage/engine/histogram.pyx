"""The histogram of a frontier's neighbours, taken off their degrees: the step of any peeling.

The dense form has each remaining vertex count its neighbours in the frontier, with no atomics.
The sparse form follows the frontier's arcs. Counts for vertices of high degree, which threads
would contend for, are first summed in a small table for each thread. Both take 13 n bytes, and
neither ever lists the arcs.
"""
from .adjacency cimport Reader, Scratch, Span, count_row, degree, for_some_rows, prefetch_row, reader
from .edge_map cimport frontier_cost, new_traversal, push_round, traverse
from .frontier cimport CHUNK, Chunk, add, chunk, clear, clear_words, emit, flush, set_bits, sort_if_large, to_dense
from .memory cimport allocate, allocate_zeros
from .native cimport PREFETCH_STEPS, claim_bit, fetch_add32, has_bit, load32
from .parallel cimport GRAIN, ROW_GRAIN, parallel_for, thread_count, thread_index
from .sequence cimport new_bitmap

cdef enum:
    DENSE = 5       # the dense form reads an arc about this many times faster than the sparse
    HOT = 4096      # above this degree, threads are likely to contend for a vertex's count
    TALLY_BITS = 8  # few vertices are hot, and a table of 2 KiB stays in the first-level cache
    TALLIES = 1 << TALLY_BITS


cdef void take_degrees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Histogram* h = <Histogram*>state
    cdef Reader r = reader(h.t.forward, NULL, False)
    cdef int64_t v
    for v in range(lo, hi):
        h.degree[v] = degree(&r, v)


cdef int new_histogram(Histogram* h, const Arcs* arcs) except -1 nogil:
    """Start a histogram over symmetric arcs, with nothing removed."""
    new_traversal(&h.t, arcs, arcs, h)
    h.degree = <uint32_t*>allocate(arcs.n, sizeof(uint32_t), "degrees")
    h.removed = new_bitmap(arcs.n, "removed bits")
    h.reported = new_bitmap(arcs.n, "reported bits")
    h.tallies = <Tally*>allocate_zeros(thread_count() * TALLIES, sizeof(Tally), "histogram tallies")
    h.left = arcs.n + arcs.active
    h.any_tallies = False
    h.t.watched = h.degree
    h.t.watched_size = sizeof(uint32_t)
    return parallel_for(arcs.n, GRAIN, take_degrees, h)


cdef inline bint subtract(Histogram* h, vertex v, uint32_t count, bint shared) noexcept nogil:
    """Lower v's degree. Returns True if v is to be reported, and has not been yet."""
    cdef uint32_t old
    if shared:
        old = fetch_add32(h.degree + v, -count)
    else:
        old = h.degree[v]
        h.degree[v] = old - count
    if h.every_change:
        return not has_bit(h.reported, v) and claim_bit(h.reported, v, True)
    return old - count <= h.floor < old


cdef inline uint32_t tally_slot(vertex v) noexcept nogil:
    """Fibonacci hashing: the top bits of v times 2**32 over the golden ratio."""
    return <uint32_t>(v * 2654435769u) >> (32 - TALLY_BITS)


cdef inline bint count_arc(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Histogram* h = <Histogram*>state
    cdef Tally* tally
    if shared and load32(h.degree + v) > HOT:
        tally = h.tallies + thread_index() * TALLIES + tally_slot(v)
        if tally.count == 0:
            tally.v = v
            h.any_tallies = True
        if tally.v == v:
            tally.count += 1
            return False
    return subtract(h, v, 1, shared)


cdef void count_sparsely(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, remains, count_arc, False)


cdef inline int64_t count_members(void* bits, vertex v, Span s) noexcept nogil:
    cdef int64_t j, count = 0
    for j in range(s.count):
        count += has_bit(<uint64_t*>bits, s.targets[j])
    return count


cdef void count_densely(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Histogram* h = <Histogram*>state
    cdef Scratch scratch
    cdef Reader r = reader(h.t.forward, &scratch, False)
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&h.t.next, held)
    cdef int64_t v, count
    for v in range(lo, hi):
        if v + PREFETCH_STEPS < hi and remains(h, <vertex>(v + PREFETCH_STEPS)):
            prefetch_row(&r, v + PREFETCH_STEPS)
        if remains(h, <vertex>v):
            count = count_row(&r, <vertex>v, count_members, h.t.frontier.bits)
            if count and subtract(h, <vertex>v, <uint32_t>count, False):
                emit(&out, <vertex>v)
    flush(&out)


cdef inline bint dense_is_cheaper(const Histogram* h, int64_t cost) noexcept nogil:
    """The dense form visits every vertex and the rows that remain; the sparse form pays the frontier's `cost`."""
    return cost * DENSE > h.left + h.t.frontier.n


cdef int peel(Histogram* h, uint32_t floor, bint every_change) except -1 nogil:
    """Remove the frontier, and lower the degrees of the vertices that remain.

    The new frontier, sparse, is those whose degree has just fallen to `floor` or below; or with
    `every_change`, all whose degree has fallen. O(the frontier's arcs) work and O(log n) depth.
    """
    cdef int64_t i, cost
    h.floor = floor
    h.every_change = every_change
    sort_if_large(&h.t.frontier)
    cost = frontier_cost(&h.t)
    set_bits(h.removed, h.t.frontier.rows, h.t.frontier.size)
    h.left -= cost
    if dense_is_cheaper(h, cost):
        to_dense(&h.t.frontier)
        clear(&h.t.next)
        for_some_rows(h.t.forward, remains, ROW_GRAIN, count_densely, h)
        h.t.frontier, h.t.next = h.t.next, h.t.frontier
    else:
        push_round(&h.t, count_sparsely)
    if h.any_tallies:
        for i in range(thread_count() * TALLIES):
            if h.tallies[i].count and subtract(h, h.tallies[i].v, h.tallies[i].count, False):
                add(&h.t.frontier, h.tallies[i].v)
            h.tallies[i].count = 0
    h.any_tallies = False
    if every_change:
        clear_words(h.reported, h.t.frontier.rows, h.t.frontier.size)
    return 0
