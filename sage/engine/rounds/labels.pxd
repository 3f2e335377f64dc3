# cython: cdivision=True
"""A search that lowers a label at each vertex until no arc can lower any. The engine chooses the order.

A kernel gives it a function that is one call to `keep_offers`, naming its own `extend(label, weight)`. That is the
label which an arc offers its head, and it must not fall when the tail's label rises.
"""
from libc.stdint cimport int64_t, uint16_t, uint64_t

from ..layouts.adjacency cimport AHEAD, BATCH_ROOM, STRIDE, Graph, Walk
from ..native cimport IDEAL, list_bits, prefetch, vertex
from ..rounds.edge_map cimport Traversal

ctypedef double (*Extend)(double label, double weight) noexcept nogil
ctypedef int64_t (*Offers)(const double* label, Walk* walk, int64_t count) noexcept nogil

cdef enum:
    ROUND_COST = 256    # in arcs: about the time that even an empty round takes

cdef struct Labels:
    double* label
    # The rest is private to the engine.
    uint64_t* queued    # in the next frontier
    Offers offers
    vertex source
    double first, unreached
    bint directed
    Traversal t

cdef struct Scale:      # what is known of the keys before the search. A key is a label, less any potential.
    const double* potential     # or NULL
    double start        # the source's key is not above this, and no other is below it
    double least_gain   # that an arc adds to a key
    bint integral

cdef int new_labels(Labels* s, const Graph* g, Offers offers, vertex source, double first,
                    double unreached) except -1 nogil
cdef int start_labels(Labels* s) except -1 nogil
cdef int64_t relax_frontier(Labels* s) except -1 nogil
cdef bint search_by_buckets(Labels* s, Scale scale, int64_t most) except -1 nogil
cdef int lower_labels(Labels* s, double least, double least_gain, bint integral) except -1 nogil


cdef inline int64_t cost_of_graph(const Labels* s) noexcept nogil:
    """The cost of reading every row once."""
    return s.t.forward.n + s.t.forward.active


cdef inline bint is_better(const double* label, const Walk* walk, int64_t k, Extend extend) noexcept nogil:
    return label[walk.heads[k]] > extend(label[walk.tails[k]], walk.weights[k])


cdef inline int64_t keep_offers(const double* label, Walk* walk, int64_t count, Extend extend) noexcept nogil:
    """Keep the arcs of a batch that would lower their heads' labels, with those offers in place of their weights.

    Every arc passes through here, so the main loop goes by strides, which the compiler unrolls. A stride is listed
    at once, because some processors stall while the address of each store waits for a comparison of reals.
    """
    cdef uint16_t[BATCH_ROOM] better
    cdef unsigned int found
    cdef int64_t j, k, ahead, done = 0, size = 0
    for k in range(0 if IDEAL else min(count, <int64_t>AHEAD)):
        prefetch(label + walk.heads[k])
    while done + STRIDE <= count and not IDEAL:
        found, ahead = 0, min(done + AHEAD, count - STRIDE)
        for j in range(STRIDE):
            prefetch(label + walk.heads[ahead + j])
            found = 2 * found + is_better(label, walk, done + STRIDE - 1 - j, extend)
        size += list_bits(found, done, better + size)
        done += STRIDE
    for k in range(done, count):
        better[size] = <uint16_t>k
        size += is_better(label, walk, k, extend)
    for k in range(size):
        walk.weights[k] = extend(label[walk.tails[better[k]]], walk.weights[better[k]])
        walk.heads[k] = walk.heads[better[k]]
    return size
