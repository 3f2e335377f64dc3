"""In a round of set cover, sets bid for their elements in a random order, and those that win nearly all are chosen."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport (
    Arcs, Reader, Scratch, Span, count_row, degree, for_rows, prefetch_degrees, prefetch_listed, prefetch_targets,
    reader,
)
from ...native cimport NONE, ceil_div, claim_bit, fetch_add, load32, lower32, shuffle, store32, vertex
from ...parallel cimport ROW_GRAIN, fineness

cdef enum:
    AUCTION_ARCS = 4 * ROW_GRAIN    # A piece is measured in arcs, since the bidders of a round are of about one size.

cdef struct Auction:
    Reader whole        # It gives the degrees in the graph.
    const Arcs* sets    # These are the arcs that the filter still has.
    Reader sizes        # It gives their degrees.
    double epsilon
    uint64_t key
    uint64_t* covered   # A vertex that is not an element counts as covered.
    uint64_t* chosen
    uint32_t* best_bid
    vertex* bidders
    int64_t size        # This is the least size in the present bucket.
    char[64] apart      # Threads add to the next field, so it is kept off the cache lines that they read.
    int64_t open_arcs   # At most this many arcs lead to elements that are not covered.


cdef inline int64_t bid_for_elements(void* state, vertex v, Span s) noexcept nogil:
    cdef Auction* c = <Auction*>state
    cdef uint32_t own = shuffle(v, 32, c.key)
    cdef int64_t j
    prefetch_targets(s, c.best_bid, sizeof(uint32_t))
    for j in range(s.count):
        lower32(c.best_bid + s.targets[j], own)
    return 0


cdef inline int64_t collect_won(void* state, vertex v, Span s) noexcept nogil:
    """Count the elements won, and clear their bids for the next round."""
    cdef Auction* c = <Auction*>state
    cdef uint32_t own = shuffle(v, 32, c.key)
    cdef int64_t j, won = 0
    prefetch_targets(s, c.best_bid, sizeof(uint32_t))
    for j in range(s.count):
        if load32(c.best_bid + s.targets[j]) == own and own != NONE:
            store32(c.best_bid + s.targets[j], NONE)
            won += 1
    return won


cdef inline int64_t take_elements(void* state, vertex v, Span s) noexcept nogil:
    """Return the number of arcs to the elements that it is first to cover."""
    cdef Auction* c = <Auction*>state
    cdef int64_t j, arcs = 0
    prefetch_degrees(&c.whole, s)
    for j in range(s.count):
        if claim_bit(c.covered, s.targets[j], True):
            arcs += degree(&c.whole, s.targets[j])
    return arcs


cdef void place_set_bids(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Auction* c = <Auction*>state
    cdef Scratch scratch
    cdef Reader r = reader(c.sets, &scratch, False)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_listed(&r, c.bidders, i, hi)
        count_row(&r, c.bidders[i], bid_for_elements, c)


cdef void award_elements(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Auction* c = <Auction*>state
    cdef Scratch scratch
    cdef Reader r = reader(c.sets, &scratch, False)
    cdef int64_t i, won, spent = 0
    for i in range(lo, hi):
        prefetch_listed(&r, c.bidders, i, hi)
        won = count_row(&r, c.bidders[i], collect_won, c)
        if won * (1 + c.epsilon) >= c.size:
            claim_bit(c.chosen, c.bidders[i], True)
            spent += count_row(&r, c.bidders[i], take_elements, c)
    fetch_add(&c.open_arcs, -spent)


cdef int hold_auction(Auction* c, int64_t count) except -1 nogil:
    """Hold one round among the first `count` bidders."""
    cdef int64_t grain = ceil_div(AUCTION_ARCS // fineness(), c.size)
    for_rows(c.sets, c.bidders, count, grain, place_set_bids, c)
    return for_rows(c.sets, c.bidders, count, grain, award_elements, c)
