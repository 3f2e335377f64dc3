"""Approximate set cover, by maximal nearly independent sets (Blelloch, Peng and Tangwongsan, SPAA 2011).

A vertex is the set of its neighbours. Sets are bucketed by their uncovered elements, to a factor of
1 + epsilon, largest first. Those in a bucket bid for their elements in a random order, and a set
that wins nearly all of its own joins the cover. The filter keeps covered elements out of later rounds,
and holds the last few of each block itself, so that a set which has shrunk is not read from the graph again.
O(m) expected work and O(log(n)**3) depth with high probability.

A round of bidding is `hold_auction`, from set_cover_auction.pxi.
"""
from libc.math cimport ceil, floor, log, log1p, pow
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport NEVER, TURNS, Graph, degree, degree_table, expect_order, graph_of, reader, shelf_is_due
from ...buckets cimport NO_BUCKET, Buckets, new_buckets, next_bucket, update_buckets
from ...filter cimport OUT_ONLY, Filter, Word, edge_map_pack, filter_edges, make_filter, sift
from ...frontier cimport Subset, new_subset, set_bits, sort_if_large
from ...memory cimport address_of, allocate, as_array
from ...native cimport NONE, ceil_div, has_bit, mix, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport filled, new_bitmap, pack, pack_bits

cdef extern from *:
    # Keys count down from here. Those of small sets, which are most, then differ only in their low six bits,
    # so the buckets seldom file them again.
    const uint64_t TOP_SIZE_KEY "((1ull << 32) + 63)"

cdef extern from *:
    """
    struct sage_word;
    static uint64_t sage_sieve_covered(void*, const struct sage_word*) SAGE_CLONED;
    """

cdef enum:
    COVER_BLOCK = 64    # The filter's blocks are its smallest, which empty and are packed out soonest.
    STALE_ARCS = 16     # With this many arcs in the filter for each useful one, the sizes in the buckets are far off.


cdef inline bint filter_is_stale(const Auction* c, int64_t n) noexcept nogil:
    """Whether to pack the whole filter in one scan. That visits every row, so it must also drop n arcs."""
    return c.sets.active > STALE_ARCS * c.open_arcs + n


cdef inline int64_t size_of_set(const Auction* c, vertex v) noexcept nogil:
    return 0 if has_bit(c.chosen, v) else degree(&c.sizes, v)


cdef uint64_t size_key(void* state, vertex v) noexcept nogil:
    cdef double epsilon = (<Auction*>state).epsilon
    cdef int64_t size = size_of_set(<Auction*>state, v)
    if size * epsilon > 1:  # Below this, sizes are already a factor of 1 + epsilon apart.
        size = min(size, <int64_t>ceil(pow(1 + epsilon, floor(log(size) / log1p(epsilon)))))
    return TOP_SIZE_KEY - size if size else NO_BUCKET


cdef int turn_to_bid(void* state, vertex v) noexcept nogil:
    cdef int64_t size = size_of_set(<Auction*>state, v)
    return max(0, TURNS - 1 - size) if size else NEVER


cdef inline bint is_uncovered(void* covered, vertex u, vertex v, double w) noexcept nogil:
    return not has_bit(<uint64_t*>covered, v)


cdef uint64_t sieve_covered "sage_sieve_covered"(void* state, const Word* word) noexcept nogil:
    return sift((<Auction*>state).covered, word, is_uncovered)


cdef bint still_large(void* state, vertex v) noexcept nogil:
    return size_of_set(<Auction*>state, v) >= (<Auction*>state).size


cdef void invert_bits(void* bits, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t w
    for w in range(lo, hi):
        (<uint64_t*>bits)[w] = ~(<uint64_t*>bits)[w]


cdef bint is_left_uncovered(void* covered, vertex v) noexcept nogil:
    return is_uncovered(covered, v, v, 1)


def set_cover(graph, double epsilon, uint64_t seed, elements):
    """`elements` is an array of rows, or None for all."""
    cdef const vertex* rows = <const vertex*>address_of(elements)
    cdef int64_t count = -1 if elements is None else len(elements)
    cdef int64_t bidders, missed
    cdef const Graph* g = graph_of(graph)
    cdef Filter sets
    cdef Auction c
    cdef Buckets buckets
    cdef Subset bucket
    c.whole = reader(&g.out, NULL, False)
    c.sets = &sets.graph.out
    c.epsilon = epsilon
    c.key = seed
    with nogil:
        make_filter(&sets, g, OUT_ONLY, COVER_BLOCK)
        sets.holding = True
        c.sizes = reader(c.sets, NULL, False)
        c.open_arcs = g.out.active
        c.covered = new_bitmap(g.n, "covered bits")
        c.chosen = new_bitmap(g.n, "chosen bits")
        if count >= 0:
            set_bits(c.covered, rows, count)
            parallel_for(ceil_div(g.n, 64), GRAIN, invert_bits, c.covered)
        c.best_bid = filled(g.n, NONE, "bids")
        c.bidders = <vertex*>allocate(g.n, sizeof(vertex), "bidders")
        new_subset(&bucket, g.n)
        new_buckets(&buckets, g.n, size_key, &c)
        buckets.watched = degree_table(c.sets).start
        buckets.watched_size = degree_table(c.sets).size
        update_buckets(&buckets, NULL, g.n)
        while next_bucket(&buckets, &bucket):
            report(g.out.active - c.sets.active, g.out.active)
            c.size = TOP_SIZE_KEY - buckets.current
            sort_if_large(&bucket)
            edge_map_pack(&sets, bucket.rows, bucket.size, sieve_covered, &c, False)
            bidders = pack(bucket.rows, bucket.size, still_large, &c, c.bidders)
            if bidders:  # So the answer does not depend on how stale the sizes were.
                c.key = mix(c.key)
                hold_auction(&c, bidders)
            update_buckets(&buckets, bucket.rows, bucket.size)
            if filter_is_stale(&c, g.n) or shelf_is_due(c.sets, 0):
                filter_edges(&sets, sieve_covered, &c, False)
                update_buckets(&buckets, NULL, g.n)
                expect_order(c.sets, turn_to_bid, &c, 0)
        count = pack_bits(c.chosen, NULL, g.n, c.bidders)
        missed = pack(NULL, g.n, is_left_uncovered, c.covered, c.best_bid)
    return as_array(c.bidders, count, "uint32"), as_array(c.best_bid, missed, "uint32")
