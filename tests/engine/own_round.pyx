"""A user's peeling, on the documented round and batch reader: it finds the k-core."""
from libc.stdint cimport int64_t, uint32_t

from sage.engine.adjacency cimport (
    NEVER, Graph, Reader, Walk, degree, for_rows, graph_of, next_batch, reader, start_walk,
)
from sage.engine.frontier cimport CHUNK, Chunk, Subset, add, chunk, clear, emit_if, flush, new_subset
from sage.engine.memory cimport as_array
from sage.engine.native cimport NONE, fetch_add32, vertex
from sage.engine.round cimport Round, Trail, follow, new_round, next_round, start_trail
from sage.engine.sequence cimport filled

cdef struct Peeling:
    const Graph* g
    uint32_t* left
    uint32_t k
    Round round
    Subset ready, next


cdef int turn(void* state, vertex v) noexcept nogil:
    cdef Peeling* p = <Peeling*>state
    return p.left[v] - p.k if p.left[v] >= p.k else NEVER


cdef void remove(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Peeling* p = <Peeling*>state
    cdef Walk walk
    cdef Trail trail
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&p.next, held)
    cdef int64_t i, count
    start_trail(&trail, &p.round)
    start_walk(&walk, &p.g.out, p.ready.rows, lo, hi, False)
    while True:
        count = next_batch(&walk)
        for i in range(count):
            emit_if(&out, walk.heads[i], fetch_add32(p.left + walk.heads[i], NONE) == p.k)
        if count == 0:
            count = follow(&trail, &p.round, &out)
            if count == 0:
                break
            start_walk(&walk, &p.g.out, trail.rows, 0, count, False)
    flush(&out)


def degrees_in_core(graph, uint32_t k):
    """A vertex is in the k-core if this is at least k."""
    cdef Peeling p
    p.g, p.k = graph_of(graph), k
    cdef Reader r = reader(&p.g.out, NULL, False)
    cdef int64_t v
    with nogil:
        p.left = filled(p.g.n, 0, "degrees")
        new_subset(&p.ready, p.g.n)
        new_subset(&p.next, p.g.n)
        for v in range(p.g.n):
            p.left[v] = degree(&r, v)
            if p.left[v] < k:
                add(&p.ready, v)
        new_round(&p.round, &p.g.out, turn, &p)
        while next_round(&p.round, &p.ready):
            clear(&p.next)
            for_rows(&p.g.out, p.ready.rows, p.ready.size, 256, remove, &p)
            p.ready, p.next = p.next, p.ready
    return as_array(p.left, p.g.n, "uint32")
