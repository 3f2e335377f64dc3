"""Approximate set cover, by maximal nearly independent sets (Blelloch, Peng and Tangwongsan, SPAA 2011).

A vertex is the set of its neighbours. Sets are bucketed by their uncovered elements, to a factor of
1 + epsilon, largest first. Those in a bucket bid for their elements in a random order, and a set
that wins nearly all of its own joins the cover. The filter keeps covered elements out of later rounds.
O(m) expected work and O(log(n)**3) depth with high probability; 56 n + m / 4 bytes.
"""
from libc.math cimport ceil, floor, log, log1p, pow
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..adjacency cimport (
    Graph, MaskRow, Reader, Scratch, Span, count_row, degree, graph_of, prefetch_listed, prefetch_targets, reader,
)
from ..buckets cimport NO_BUCKET, Buckets, new_buckets, next_bucket, update_buckets
from ..filter cimport OUT_ONLY, Filter, Word, edge_map_pack, filter_edges, make_filter, sift
from ..frontier cimport Subset, new_subset, set_bits, sort_if_large
from ..memory cimport address_of, allocate, as_array
from ..native cimport NONE, ceil_div, claim_bit, fetch_add, has_bit, load32, lower32, mix, shuffle, store32, vertex
from ..paging cimport for_rows
from ..parallel cimport GRAIN, ROW_GRAIN, parallel_for, report
from ..sequence cimport filled, new_bitmap, pack, pack_bits

cdef extern from *:
    # Keys count down from here. Those of small sets, which are most, then have few bits to be filed again for.
    const uint64_t TOP "((1ull << 32) + 63)"

cdef enum:
    STALE = 16      # once the filter has this many arcs for each useful one, it is packed in one scan

cdef struct Cover:
    const Graph* g
    Filter sets
    double epsilon
    uint64_t key
    uint64_t* covered   # or not an element
    uint64_t* chosen
    uint32_t* best_bid
    vertex* bidders
    int64_t size        # the least in the present bucket
    char[64] apart
    int64_t open_arcs   # at least those to elements that are not covered


cdef inline int64_t size_of(const Cover* c, vertex v) noexcept nogil:
    cdef Reader r = reader(&c.sets.graph.out, NULL, False)
    return 0 if has_bit(c.chosen, v) else degree(&r, v)


cdef uint64_t size_key(void* state, vertex v) noexcept nogil:
    cdef double epsilon = (<Cover*>state).epsilon
    cdef int64_t size = size_of(<Cover*>state, v)
    if size * epsilon > 1:
        size = min(size, <int64_t>ceil(pow(1 + epsilon, floor(log(size) / log1p(epsilon)))))
    return TOP - size if size else NO_BUCKET


cdef inline bint is_open(void* covered, vertex u, vertex v, double w) noexcept nogil:
    return not has_bit(<uint64_t*>covered, v)


cdef uint64_t sieve(void* state, const Word* word) noexcept nogil:
    return sift((<Cover*>state).covered, word, is_open)


cdef bint still_large(void* state, vertex v) noexcept nogil:
    return size_of(<Cover*>state, v) >= (<Cover*>state).size


cdef inline int64_t bid(void* state, vertex v, Span s) noexcept nogil:
    cdef Cover* c = <Cover*>state
    cdef uint32_t own = shuffle(v, 32, c.key)
    cdef int64_t j
    prefetch_targets(s, c.best_bid, sizeof(uint32_t))
    for j in range(s.count):
        lower32(c.best_bid + s.targets[j], own)
    return 0


cdef inline int64_t collect(void* state, vertex v, Span s) noexcept nogil:
    """Count the elements won, and clear their bids for the next round."""
    cdef Cover* c = <Cover*>state
    cdef uint32_t own = shuffle(v, 32, c.key)
    cdef int64_t j, won = 0
    prefetch_targets(s, c.best_bid, sizeof(uint32_t))
    for j in range(s.count):
        if load32(c.best_bid + s.targets[j]) == own and own != NONE:
            store32(c.best_bid + s.targets[j], NONE)
            won += 1
    return won


cdef inline int64_t take(void* state, vertex v, Span s) noexcept nogil:
    """Returns the number of arcs to the elements that it is first to cover."""
    cdef Cover* c = <Cover*>state
    cdef Reader whole = reader(&c.g.out, NULL, False)
    cdef int64_t j, arcs = 0
    prefetch_targets(s, whole.offsets, sizeof(int64_t))
    for j in range(s.count):
        if claim_bit(c.covered, s.targets[j], True):
            arcs += degree(&whole, s.targets[j])
    return arcs


cdef void place_bids(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Cover* c = <Cover*>state
    cdef Scratch scratch
    cdef Reader r = reader(&c.sets.graph.out, &scratch, False)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_listed(&r, c.bidders, i, hi)
        count_row(&r, c.bidders[i], bid, c)


cdef void award(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Cover* c = <Cover*>state
    cdef Scratch scratch
    cdef Reader r = reader(&c.sets.graph.out, &scratch, False)
    cdef int64_t i, spent = 0
    for i in range(lo, hi):
        prefetch_listed(&r, c.bidders, i, hi)
        if count_row(&r, c.bidders[i], collect, c) * (1 + c.epsilon) >= c.size:
            claim_bit(c.chosen, c.bidders[i], True)
            spent += count_row(&r, c.bidders[i], take, c)
    fetch_add(&c.open_arcs, -spent)


cdef void invert(void* bits, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t w
    for w in range(lo, hi):
        (<uint64_t*>bits)[w] = ~(<uint64_t*>bits)[w]


cdef bint left_out(void* covered, vertex v) noexcept nogil:
    return is_open(covered, v, v, 1)


def set_cover(graph, double epsilon, uint64_t seed, elements):
    """`elements` is an array of rows, or None for all."""
    cdef const vertex* rows = <const vertex*>address_of(elements)
    cdef int64_t count = -1 if elements is None else len(elements), missed, grain
    cdef Cover c
    cdef Buckets buckets
    cdef Subset bucket
    c.g, c.epsilon, c.key = graph_of(graph), epsilon, seed
    with nogil:
        make_filter(&c.sets, c.g, OUT_ONLY, 64)
        c.open_arcs = c.g.out.active
        c.covered, c.chosen = new_bitmap(c.g.n, "covered bits"), new_bitmap(c.g.n, "chosen bits")
        if count >= 0:
            set_bits(c.covered, rows, count)
            parallel_for(ceil_div(c.g.n, 64), GRAIN, invert, c.covered)
        c.best_bid, c.bidders = filled(c.g.n, NONE, "bids"), <vertex*>allocate(c.g.n, sizeof(vertex), "bidders")
        new_subset(&bucket, c.g.n)
        new_buckets(&buckets, c.g.n, size_key, &c)
        buckets.watched, buckets.watched_size = c.sets.graph.out.mask.rows, sizeof(MaskRow)
        update_buckets(&buckets, NULL, c.g.n)
        while next_bucket(&buckets, &bucket):
            report(c.g.out.active - c.sets.graph.out.active, c.g.out.active)
            c.size, c.key = TOP - buckets.current, mix(c.key)
            sort_if_large(&bucket)
            edge_map_pack(&c.sets, bucket.rows, bucket.size, sieve, &c, False)
            count, grain = pack(bucket.rows, bucket.size, still_large, &c, c.bidders), ceil_div(4 * ROW_GRAIN, c.size)
            for_rows(&c.g.out, c.bidders, count, count, grain, place_bids, &c)
            for_rows(&c.g.out, c.bidders, count, count, grain, award, &c)
            update_buckets(&buckets, bucket.rows, bucket.size)
            if c.sets.graph.out.active > STALE * c.open_arcs + c.g.n:
                filter_edges(&c.sets, sieve, &c, False)
                update_buckets(&buckets, NULL, c.g.n)
        count = pack_bits(c.chosen, NULL, c.g.n, c.bidders)
        missed = pack(NULL, c.g.n, left_out, c.covered, c.best_bid)
    return as_array(c.bidders, count, "uint32"), as_array(c.best_bid, missed, "uint32")
