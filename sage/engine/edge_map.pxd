# cython: cdivision=True
"""edge_map: apply an update along every arc that leaves the frontier, to get the next frontier.

A kernel gives `edge_map` a Body that is one call to `traverse`, naming its own two functions:

    wanted(state, v)                may v still be updated?
    update(state, u, v, w, shared)  apply arc u>v; True puts v in the next frontier

`update` must return True at most once for each v in a round, which keeps the output O(n).
`shared` is a constant at each call: if it is False, no other thread is updating v, nor a vertex
that has the same word of a bitmap.

A sparse round is the paper's edgeMapChunked. The frontier's arcs are cut into equal blocks, long
rows included, and each thread emits through a chunk of its own. A dense round pulls over the
in-arcs of every wanted vertex, and leaves a row once the vertex is no longer wanted.
"""
from libc.stdint cimport int64_t, uint64_t

from .adjacency cimport (
    Arcs, Reader, Scratch, Span, advance, block_arcs, degree, hub_arcs, is_hub, nearby, prefetch_later_rows,
    prefetch_listed, prefetch_row, prefetch_targets, reader, row_head, row_part,
)
from .frontier cimport CHUNK, Chunk, Subset, chunk, emit, flush
from .native cimport COUNTED, bit, fetch_add, fetch_or, has_bit, vertex
from .parallel cimport Body

ctypedef bint (*Wanted)(void* state, vertex v) noexcept nogil
ctypedef bint (*Update)(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil

cdef enum Direction:
    AUTO, SPARSE, DENSE

cdef enum Step:
    PUSH, PUSH_ALONE, PULL, PULL_HUB

cdef enum:
    BUNDLE = 32     # frontier vertices that share one prefix sum
    ROWS_AHEAD = 16     # rows between a prefetch and its use

cdef struct Traversal:
    Subset frontier
    Direction direction
    bint first_only     # a dense round gives each vertex only its smallest frontier neighbour's arc
    const void* watched     # an array that `update` reads at v, for a sparse round to prefetch
    int64_t watched_size
    void* state
    const Arcs* forward
    const Arcs* backward
    # The rest is private to this module.
    char[64] before     # threads add to next.size while they read the other fields
    Subset next
    char[64] after
    int64_t* starts     # the cost of the frontier before each bundle; a vertex costs 1 + its degree
    int64_t cost        # of the whole frontier
    Step step
    Body body
    vertex hub

cdef int new_traversal(Traversal* t, const Arcs* forward, const Arcs* backward, void* state) except -1 nogil
cdef void release_traversal(Traversal* t) noexcept nogil
cdef int edge_map(Traversal* t, Body body) except -1 nogil
cdef int64_t frontier_cost(Traversal* t) except -1 nogil
cdef int push_round(Traversal* t, Body body) except -1 nogil
cdef int pull_round(Traversal* t, Body body) except -1 nogil
cdef int64_t bundle_at(const Traversal* t, int64_t cost) noexcept nogil
cdef bint pull_hub(const Traversal* t, vertex v) noexcept nogil


cdef inline void push(Traversal* t, int64_t lo, int64_t hi, Wanted wanted, Update update,
                      bint weighted, bint shared) noexcept nogil:
    cdef Scratch scratch
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&t.next, held)
    cdef Reader r = reader(t.forward, &scratch, weighted)
    cdef const vertex* rows = t.frontier.rows
    cdef void* state = t.state
    cdef int64_t size = t.frontier.size, first = lo * block_arcs(), last = hi * block_arcs()
    cdef int64_t i = bundle_at(t, first) * BUNDLE if first else 0
    cdef int64_t j, d, at = t.starts[i // BUNDLE]
    cdef vertex u, v
    cdef Span s
    while i < size and at < last:
        prefetch_listed(&r, rows, i, size)
        u = rows[i]
        d = degree(&r, u)
        if at + d > first:
            s = row_part(&r, u, max(first - at, 0), min(last - at, d))
            while advance(&r, &s):
                if nearby(u, s.targets[0]):
                    prefetch_later_rows(&r, u)
                elif t.watched != NULL:
                    prefetch_targets(s, t.watched, t.watched_size)
                for j in range(s.count):
                    v = s.targets[j]
                    if wanted(state, v) and update(state, u, v, s.weights[j] if weighted else 1, shared):
                        emit(&out, v)
        at += d + 1
        i += 1
    flush(&out)


cdef inline bint pull_row(const Reader* r, Span s, vertex v, const uint64_t* frontier, void* state,
                          Wanted wanted, Update update, bint shared, bint first_only) noexcept nogil:
    cdef bint found = False
    cdef int64_t j
    while advance(r, &s):
        for j in range(s.count):
            if has_bit(frontier, s.targets[j]):
                found |= update(state, s.targets[j], v, s.weights[j] if r.weighted else 1, shared)
                if first_only or not wanted(state, v):
                    return found
    return found


cdef inline void pull(Traversal* t, int64_t lo, int64_t hi, Wanted wanted, Update update,
                      bint weighted) noexcept nogil:
    """Lists the wanted vertices first, without a branch, so that their rows can be prefetched."""
    cdef Scratch scratch
    cdef vertex[CHUNK] todo
    cdef Reader r = reader(t.backward, &scratch, weighted), forward = reader(t.forward, NULL, False)
    cdef const uint64_t* frontier = t.frontier.bits
    cdef uint64_t* found_bits = t.next.bits
    cdef void* state = t.state
    cdef int64_t i, listed, count, size = 0, cost = 0
    cdef bint found, first_only = t.first_only
    cdef vertex v
    while lo < hi:
        listed = count = 0
        for i in range(lo, min(hi, lo + CHUNK)):
            todo[listed] = <vertex>i
            listed += wanted(state, <vertex>i) != 0
        for i in range(listed):
            todo[count] = todo[i]
            count += degree(&r, todo[i]) > 0
        for i in range(count):
            if i + ROWS_AHEAD < count:
                prefetch_row(&r, todo[i + ROWS_AHEAD])
            v = todo[i]
            found = pull_row(&r, row_head(&r, v, min(degree(&r, v), hub_arcs())), v, frontier, state,
                             wanted, update, COUNTED, first_only)
            if is_hub(&r, v) and wanted(state, v) and not (found and first_only):
                found |= pull_hub(t, v)
            if found:
                if COUNTED:  # where a piece is less than a word
                    fetch_or(found_bits + (v >> 6), bit(v))
                else:
                    found_bits[v >> 6] |= bit(v)
                size += 1
                cost += 1 + degree(&forward, v)
        lo += CHUNK
    if size:
        fetch_add(&t.next.size, size)
        fetch_add(&t.cost, cost)


cdef inline void pull_blocks(Traversal* t, int64_t lo, int64_t hi, Wanted wanted, Update update,
                             bint weighted) noexcept nogil:
    """Part of a hub's row, past the hub_arcs() that `pull` has read."""
    cdef Scratch scratch
    cdef Reader r = reader(t.backward, &scratch, weighted)
    cdef int64_t last = min(degree(&r, t.hub), hub_arcs() + hi * block_arcs())
    cdef Span s = row_part(&r, t.hub, hub_arcs() + lo * block_arcs(), last)
    if not wanted(t.state, t.hub):
        return
    if pull_row(&r, s, t.hub, t.frontier.bits, t.state, wanted, update, True, t.first_only):
        fetch_add(&t.next.size, 1)


cdef inline void traverse(void* traversal, int64_t lo, int64_t hi, Wanted wanted, Update update,
                          bint weighted) noexcept nogil:
    cdef Traversal* t = <Traversal*>traversal
    if t.step == PUSH:
        push(t, lo, hi, wanted, update, weighted, True)
    elif t.step == PUSH_ALONE:
        push(t, lo, hi, wanted, update, weighted, False)
    elif t.step == PULL:
        pull(t, lo, hi, wanted, update, weighted)
    else:
        pull_blocks(t, lo, hi, wanted, update, weighted)
