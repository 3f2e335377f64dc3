"""Labels that only fall, and plain rounds that lower them. labels_buckets.pxi takes the best labels first.

Arcs are relaxed a flat batch at a time. Most lower nothing, and are dropped without a branch or an atomic.
"""
from ..layouts.adjacency cimport next_batch
from ..memory cimport allocate
from ..native cimport bits_of, claim_bit, lower_real
from ..rounds.edge_map cimport end_piece, frontier_cost, new_traversal, push_round, start_piece
from ..rounds.frontier cimport CHUNK, Chunk, add, clear, clear_words, emit_if, to_sparse
from ..rounds.sequence cimport fill64, new_bitmap
from .marks cimport mark_if, own_marks

include "labels_width.pxi"
include "labels_window.pxi"
include "labels_pull.pxi"
include "labels_buckets.pxi"


cdef int start_labels(Labels* s) except -1 nogil:
    """Only the source is reached, and it is the frontier."""
    fill64(<uint64_t*>s.label, s.t.frontier.n, bits_of(s.unreached))
    s.label[s.source] = s.first
    clear(&s.t.frontier)
    add(&s.t.frontier, s.source)
    return 0


cdef int new_labels(Labels* s, const Graph* g, Offers offers, vertex source, double first,
                    double unreached) except -1 nogil:
    """The source's label is `first`, and the others are `unreached`. If that is finite, the search stops there."""
    s.label = <double*>allocate(g.n, sizeof(double), "distances")
    s.queued = new_bitmap(g.n, "queued bits")
    s.offers, s.source, s.first, s.unreached, s.directed = offers, source, first, unreached, g.directed
    new_traversal(&s.t, &g.out, &g.into, s)
    return start_labels(s)


cdef inline int64_t accept_offers(double* label, Walk* walk, int64_t count, bint shared) noexcept nogil:
    """Lower the heads' labels, and keep the offers that did."""
    cdef int64_t k, kept = 0
    for k in range(count):
        walk.heads[kept] = walk.heads[k]
        walk.weights[kept] = walk.weights[k]
        kept += lower_real(label + walk.heads[k], walk.weights[k], shared)
    return kept


cdef void relax_piece(void* traversal, int64_t lo, int64_t hi) noexcept nogil:
    cdef Traversal* t = <Traversal*>traversal
    cdef Labels* s = <Labels*>t.state
    cdef Walk walk
    cdef vertex[CHUNK] held
    cdef Chunk out = start_piece(t, lo, hi, &walk, True, held)
    cdef uint64_t* marks = own_marks(&t.marks) if t.marked else NULL
    cdef int64_t k, count = next_batch(&walk)
    while count:
        count = s.offers(s.label, &walk, count)
        count = accept_offers(s.label, &walk, count, t.shared)
        for k in range(count):
            if marks != NULL:
                mark_if(marks, walk.heads[k], True, t.marks.shared)
            else:
                emit_if(&out, walk.heads[k], claim_bit(s.queued, walk.heads[k], t.shared))
        count = next_batch(&walk)
    end_piece(t, lo, out)


cdef int64_t relax_frontier(Labels* s) except -1 nogil:
    """Replace the frontier by the vertices whose labels it lowers, sparse. Returns the cost of the round."""
    cdef int64_t cost = frontier_cost(&s.t)
    s.t.marker = relax_piece
    push_round(&s.t, relax_piece)
    to_sparse(&s.t.frontier)
    clear_words(s.queued, s.t.frontier.rows, 0 if s.t.marked else s.t.frontier.size)
    return cost + ROUND_COST
