"""What the weighted path kernels share: a label for each vertex, which only falls.

A label is a distance; or, for widest paths (`widest`), minus the least weight on the path.
Arcs are relaxed a flat batch at a time. Most lower nothing, and are dropped without a branch or an atomic.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint16_t, uint64_t

from ...adjacency cimport AHEAD, BATCH_ROOM, STRIDE, Graph, Walk, graph_of, next_batch
from ...edge_map cimport Traversal, end_piece, frontier_cost, new_traversal, push_round, start_piece
from ...frontier cimport CHUNK, Chunk, add, clear, clear_words, emit_if, to_sparse
from ...marks cimport mark_if, own_marks
from ...memory cimport allocate, as_array
from ...native cimport COUNTED, bits_of, claim_bit, lower_real, prefetch, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport fill64, new_bitmap

cdef enum:
    ANSWER_GRAIN = 4 * GRAIN    # to_answers streams through one array, which is quicker than GRAIN assumes
    ROUND_COST = 256            # in arcs: about the time that even an empty round takes

cdef struct Labels:
    double* label
    uint64_t* queued    # in the next frontier
    vertex source
    double unreached
    bint widest, directed
    Traversal t


cdef int start_labels(Labels* s) except -1 nogil:
    """Only the source is reached, and it is the frontier."""
    fill64(<uint64_t*>s.label, s.t.frontier.n, bits_of(s.unreached))
    s.label[s.source] = -INFINITY if s.widest else 0
    clear(&s.t.frontier)
    add(&s.t.frontier, s.source)
    return 0


cdef int new_labels(Labels* s, graph, vertex source, bint widest, double unreached) except -1:
    """A finite `unreached` cuts the search off there."""
    cdef const Graph* g = graph_of(graph)
    with nogil:
        s.label = <double*>allocate(g.n, sizeof(double), "distances")
        s.queued = new_bitmap(g.n, "queued bits")
        s.source = source
        s.unreached = unreached
        s.widest = widest
        s.directed = g.directed
        new_traversal(&s.t, &g.out, &g.into, s)
        start_labels(s)
    return 0


cdef inline int64_t cost_of_graph(const Labels* s) noexcept nogil:
    """The cost of reading every row once."""
    return s.t.forward.n + s.t.forward.active


cdef inline double offer_of(const double* label, const Walk* walk, int64_t k, bint widest) noexcept nogil:
    """The label that an arc of a batch offers its head."""
    cdef double own = label[walk.tails[k]]
    return max(own, -walk.weights[k]) if widest else own + walk.weights[k]


cdef inline int64_t list_if_better(const double* label, const Walk* walk, int64_t k, uint16_t* better, int64_t size,
                                   bint widest) noexcept nogil:
    better[size] = <uint16_t>k
    return size + (label[walk.heads[k]] > offer_of(label, walk, k, widest))


cdef inline int64_t keep_offers(const double* label, Walk* walk, int64_t count, bint widest) noexcept nogil:
    """Every arc passes through here, so the main loop goes by strides, which the compiler unrolls."""
    cdef uint16_t[BATCH_ROOM] better
    cdef int64_t j, k, done = 0, size = 0
    for k in range(0 if COUNTED else min(count, <int64_t>AHEAD)):
        prefetch(label + walk.heads[k])
    while done + STRIDE + AHEAD <= count and not COUNTED:
        for j in range(STRIDE):
            prefetch(label + (walk.heads + done)[j + AHEAD])
            size = list_if_better(label, walk, done + j, better, size, widest)
        done += STRIDE
    for k in range(done, count):
        size = list_if_better(label, walk, k, better, size, widest)
    for k in range(size):
        walk.weights[k] = offer_of(label, walk, better[k], widest)
        walk.heads[k] = walk.heads[better[k]]
    return size


cdef int64_t keep_better_offers(const Labels* s, Walk* walk, int64_t count) noexcept nogil:
    """Keep the arcs of a batch that would lower their heads' labels, with those offers in place of their weights."""
    return keep_offers(s.label, walk, count, True) if s.widest else keep_offers(s.label, walk, count, False)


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
        count = keep_better_offers(s, &walk, count)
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


cdef void to_answers(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Labels* s = <Labels*>state
    cdef int64_t v
    for v in range(lo, hi):
        if s.widest:
            s.label[v] = 0 - s.label[v]
        else:
            s.label[v] = INFINITY if s.label[v] == s.unreached else s.label[v]


cdef object finish_labels(Labels* s):
    """Distances or widths, as an array."""
    if s.widest or s.unreached < INFINITY:
        with nogil:
            parallel_for(s.t.frontier.n, ANSWER_GRAIN, to_answers, s)
    return as_array(s.label, s.t.frontier.n, "float64")
