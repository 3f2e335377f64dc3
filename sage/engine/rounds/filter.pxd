# cython: cdivision=True
"""The graph filter: a bit in DRAM for each arc, so that arcs can be deleted from a read-only graph.

A predicate reaches the filter as a Sieve, which is one call to `sift`:

    cdef uint64_t sieve(void* state, const Word* word) noexcept nogil:
        return sift(state, word, keep)
"""
from libc.stdint cimport int64_t, uint64_t

from ..layouts.adjacency cimport Graph
from ..native cimport bit_length, lowest_bit, vertex

cdef enum Form:
    SYMMETRIC   # one mask, for an undirected graph and a predicate that ignores direction
    ASYMMETRIC  # a mask for the out-arcs and one for the in-arcs; the result is directed
    OUT_ONLY    # one mask, and no in-arcs: read it only by rows and in sparse rounds

cdef struct Filter:
    Graph graph         # read it through `filtered`
    Form form
    uint64_t* dirty     # rows whose bits have changed since their counts were taken
    bint any_dirty
    # Private. If it is set on an OUT_ONLY filter, nearly empty blocks keep a copy of their heads. The filter then
    # gives no weights, and an arc cannot be looked up or removed by its ends.
    bint holding

cdef struct Word "sage_word":   # up to 64 consecutive arcs of one row
    vertex row
    const vertex* targets
    const double* weights
    uint64_t active
    bint incoming

ctypedef uint64_t (*Sieve)(void* state, const Word* word) noexcept nogil  # the bits to keep
ctypedef bint (*Predicate)(void* state, vertex u, vertex v, double w) noexcept nogil

cdef int make_filter(Filter* f, const Graph* g, Form form, int64_t block_size) except -1 nogil
cdef void release_filter(Filter* f) noexcept nogil
cdef int64_t filter_edges(Filter* f, Sieve sieve, void* state, bint weighted) except -1 nogil
cdef int edge_map_pack(Filter* f, const vertex* rows, int64_t count, Sieve sieve, void* state,
                       bint weighted) except -1 nogil
cdef void remove_edge(Filter* f, vertex u, vertex v) noexcept nogil
cdef const Graph* filtered(Filter* f) except NULL nogil


cdef inline uint64_t ask(void* state, const Word* w, int j, Predicate keep) noexcept nogil:
    """1 if `keep` accepts the word's arc j, which it is shown from tail to head; else 0."""
    cdef vertex u = w.targets[j] if w.incoming else w.row
    cdef vertex v = w.row if w.incoming else w.targets[j]
    return keep(state, u, v, w.weights[j] if w.weights != NULL else 1) != 0


cdef inline uint64_t sift(void* state, const Word* word, Predicate keep) noexcept nogil:
    """Ask `keep` about each active arc. w is 1 unless the pass is weighted."""
    cdef Word w = word[0]
    cdef uint64_t kept = 0
    cdef int j
    if w.active & (w.active + 1) == 0:  # the active arcs are the first ones, with no gaps
        for j in reversed(range(bit_length(w.active))):
            kept = 2 * kept + ask(state, &w, j, keep)
        return kept
    while w.active:
        j = lowest_bit(w.active)
        kept |= ask(state, &w, j, keep) << j
        w.active &= w.active - 1
    return kept
