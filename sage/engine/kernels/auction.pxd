from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..adjacency cimport Arcs
from ..native cimport vertex

cdef struct Auction:
    const Arcs* whole
    const Arcs* sets    # the arcs of `whole` that the filter still has
    double epsilon
    uint64_t key
    uint64_t* covered   # or not an element
    uint64_t* chosen
    uint32_t* best_bid
    vertex* bidders
    int64_t size        # the least in the present bucket
    char[64] apart
    int64_t open_arcs   # at least those to elements that are not covered

cdef int hold_auction(Auction* c, int64_t count) except -1 nogil
