# cython: cdivision=True
"""edge_map: apply an update along every arc that leaves the frontier, to get the next frontier.

A kernel gives `edge_map` a Body that is one call to `traverse`, naming its own two functions:

    wanted(state, v)                may v still be updated?
    update(state, u, v, w, shared)  apply arc u>v; True puts v in the next frontier

`update` must return True at most once for each v in a round, which keeps the output O(n).
If `shared` is False, no other thread is updating v, nor a vertex that has the same word of a bitmap.

A sparse round is the paper's edgeMapChunked. The frontier's arcs are cut into pieces, long rows
included, and each piece emits through a chunk of its own. A piece lists its arcs in flat batches,
keeps those whose heads are wanted, and updates the heads while it prefetches the later ones.

A dense round pulls over the in-arcs of every wanted vertex, and leaves a row once the vertex is no
longer wanted.
"""
from libc.stdint cimport int64_t, uint16_t, uint64_t

from ..layouts.adjacency cimport (
    AHEAD, BATCH_ROOM, STRIDE, Arcs, Reader, Scratch, Span, Walk, advance, block_arcs, degree, first_target,
    first_targets, hub_arcs, is_hub, is_plain, lists_first_targets, next_batch, plain_reader, prefetch_degree,
    prefetch_row, reader, row_head, row_part,
)
from ..rounds.frontier cimport CHUNK, Chunk, Subset, emit_if
from .marks cimport Marks, mark_if, own_marks
from ..native cimport (
    IDEAL, bit, fetch_add, fetch_or, has_bit, list_bits, lowest_bit, prefetch, prefetch_to_write, vertex,
)
from ..threads.parallel cimport Body

ctypedef bint (*Wanted)(void* state, vertex v) noexcept nogil
ctypedef bint (*Update)(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil

cdef enum Direction:
    AUTO, SPARSE, DENSE

cdef enum Step:
    PUSH, PULL, PULL_HUB

cdef enum:
    ROWS_AHEAD = 16     # rows between a prefetch and its use
    DEGREES_AHEAD = CHUNK >> 1  # the same for a degree; it is longer because few of the rows may be waiting

cdef struct Lane:       # the output of a piece of a light round
    int64_t held, cost
    int64_t start       # in the next frontier
    char[40] apart      # fills the cache line, so that no two lanes share one

cdef struct Finds:      # the vertices that a piece of a dense round has found
    uint64_t* bits
    int64_t size, cost

cdef struct Traversal:
    Subset frontier
    Direction direction
    bint first_only     # a dense round gives each vertex only its smallest frontier neighbour's arc
    const void* watched     # an array that `update` reads at v, for a sparse round to prefetch
    const void* also_watched    # a second such array, or NULL; a marking round does not prefetch it
    int64_t watched_size
    Body marker         # or NULL; a Body that calls `traverse_marking`, for large sparse rounds
    bint marked         # whether the last round used it
    void* state
    const Arcs* forward
    const Arcs* backward
    # The rest is private to this module.
    char[64] before     # threads add to next.size and `cost` while they read the other fields
    Subset next
    int64_t cost        # of the whole frontier, where a vertex costs 1 + its degree
    int64_t waiting_cost
    char[64] after
    int64_t* starts     # the cost of the frontier before each bundle of its vertices
    int64_t costed      # the frontier's size, if the last round has left its cost; else -1
    int64_t lane_rows   # the frontier's vertices in each piece of a light round; 0 in any other
    int64_t lane_room
    Lane* lanes
    vertex* lane_output
    Marks marks
    const uint64_t* visited     # or NULL; see find_once
    uint64_t* waiting   # or NULL; the vertices that a dense round may still find
    bint light          # whether the coming sparse round is light; see edge_map_pieces.pxi
    bint shared         # whether a sparse round has several pieces
    Step step
    Body body
    vertex hub

cdef int new_traversal(Traversal* t, const Arcs* forward, const Arcs* backward, void* state) except -1 nogil
cdef int find_once(Traversal* t, const uint64_t* visited) except -1 nogil
cdef void release_traversal(Traversal* t) noexcept nogil
cdef int edge_map(Traversal* t, Body body) except -1 nogil
cdef int64_t frontier_cost(Traversal* t) except -1 nogil
cdef int push_round(Traversal* t, Body body) except -1 nogil
cdef int pull_round(Traversal* t, Body body) except -1 nogil
cdef Chunk start_piece(Traversal* t, int64_t lo, int64_t hi, Walk* walk, bint weighted, vertex* held) noexcept nogil
cdef void end_piece(Traversal* t, int64_t lo, Chunk out) noexcept nogil
cdef bint pull_hub(const Traversal* t, vertex v) noexcept nogil


cdef inline void watch(Traversal* t, const void* array, const void* other, int64_t size) noexcept nogil:
    """Name one or two arrays, with entries of `size` bytes, that `update` uses at v. `other` may be NULL."""
    t.watched, t.also_watched, t.watched_size = array, other, size


cdef inline bint anyone(void* state, vertex v) noexcept nogil:
    return True


cdef inline int64_t keep_wanted(void* state, const Walk* walk, int64_t count, Wanted wanted,
                                uint16_t* kept) noexcept nogil:
    """List the places of a batch's arcs to wanted vertices, without a branch."""
    cdef int64_t j, k, done = 0, size = 0
    cdef unsigned int found
    while done + STRIDE <= count and not IDEAL:
        found = 0
        for j in range(STRIDE):
            found = 2 * found + (wanted(state, walk.heads[done + STRIDE - 1 - j]) != 0)
        size += list_bits(found, done, kept + size)
        done += STRIDE
    for k in range(done, count):
        kept[size] = <uint16_t>k
        size += wanted(state, walk.heads[k]) != 0
    return size


cdef inline void fetch_head(const Traversal* t, vertex v, Wanted wanted, bint marking) noexcept nogil:
    """Prefetch v's state. If v has passed a test, its state will probably be written, so it is fetched for that."""
    if IDEAL:
        return
    if wanted == anyone:
        prefetch(<const char*>t.watched + v * t.watched_size)
        return
    prefetch_to_write(<const char*>t.watched + v * t.watched_size)
    if t.also_watched != NULL and not marking:
        prefetch_to_write(<const char*>t.also_watched + v * t.watched_size)


cdef inline void push(Traversal* t, int64_t lo, int64_t hi, Wanted wanted, Update update, bint weighted,
                      bint marking) noexcept nogil:
    """One piece of a sparse round."""
    cdef Walk walk
    cdef vertex[CHUNK] held
    cdef uint16_t[BATCH_ROOM] kept
    cdef Chunk out = start_piece(t, lo, hi, &walk, weighted, held)
    cdef uint64_t* marks = own_marks(&t.marks) if marking else NULL
    cdef void* state = t.state
    cdef bint accepted, shared = t.shared, shared_marks = t.marks.shared
    cdef int64_t i, k, count = next_batch(&walk)
    cdef vertex v
    while count:
        count = keep_wanted(state, &walk, count, wanted, kept)
        for i in range(min(count, <int64_t>AHEAD)):
            fetch_head(t, walk.heads[kept[i]], wanted, marking)
        for i in range(count):
            fetch_head(t, walk.heads[kept[min(i + AHEAD, count - 1)]], wanted, marking)
            k = kept[i]
            v = walk.heads[k]
            accepted = marking or wanted(state, v)
            accepted = accepted and update(state, walk.tails[k], v, walk.weights[k] if weighted else 1, shared)
            if marking:
                mark_if(marks, v, accepted, shared_marks)
            else:
                emit_if(&out, v, accepted)
        count = next_batch(&walk)
    end_piece(t, lo, out)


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


cdef inline int64_t list_wanted(Traversal* t, const Reader* r, int64_t lo, int64_t hi, Wanted wanted,
                                vertex* out) noexcept nogil:
    """List the wanted vertices of lo..hi-1 that have arcs, without a branch, and clear their `waiting` bits."""
    cdef void* state = t.state
    cdef int64_t i, v, listed = 0, count = 0
    cdef uint64_t word
    if t.waiting == NULL:
        for v in range(lo, hi):
            out[listed] = <vertex>v
            listed += wanted(state, <vertex>v) != 0
        for i in range(listed):
            out[count] = out[i]
            count += degree(r, out[i]) > 0
    else:
        for i in range(lo >> 6, (hi + 63) >> 6):
            word = t.waiting[i]
            t.waiting[i] = 0
            while word:
                v = i * 64 + lowest_bit(word)
                word &= word - 1
                prefetch_degree(r, v + DEGREES_AHEAD)
                listed = (wanted(state, <vertex>v) != 0) & (degree(r, v) > 0)
                out[count] = <vertex>v
                count += listed
    for i in range(min(count, <int64_t>ROWS_AHEAD)):
        prefetch_row(r, out[i])
    return count


cdef inline void take(Finds* finds, const Reader* forward, vertex v) noexcept nogil:
    if IDEAL:  # where a piece is less than a word
        fetch_or(finds.bits + (v >> 6), bit(v))
    else:
        finds.bits[v >> 6] |= bit(v)
    finds.size += 1
    finds.cost += 1 + degree(forward, v)


cdef inline int64_t try_first_arcs(Traversal* t, int64_t lo, int64_t hi, vertex* todo, Finds* finds, Wanted wanted,
                                   Update update, bint plain) noexcept nogil:
    """Try each wanted vertex's first arc without a branch, since on a skewed graph most need no other.

    The vertices that are not found are listed in `todo`, and their number is returned.
    """
    cdef Reader r = plain_reader(t.backward) if plain else reader(t.backward, NULL, False)
    cdef Reader forward = plain_reader(t.forward) if plain else reader(t.forward, NULL, False)
    cdef vertex[CHUNK] tails, heads
    cdef const uint64_t* frontier = t.frontier.bits
    cdef void* state = t.state
    cdef int64_t i, hits = 0, count = list_wanted(t, &r, lo, hi, wanted, todo)
    cdef vertex u, v
    if not plain:
        first_targets(t.backward, todo, count, tails)
    for i in range(count):
        if plain:
            prefetch_row(&r, todo[min(i + ROWS_AHEAD, count - 1)])
        v = todo[i]
        u = first_target(&r, v) if plain else tails[i]
        tails[hits] = u
        heads[hits] = v
        todo[i - hits] = v
        hits += has_bit(frontier, u)
    for i in range(hits):
        update(state, tails[i], heads[i], 1, False)
        take(finds, &forward, heads[i])
    return count - hits


cdef inline void pull(Traversal* t, int64_t lo, int64_t hi, Wanted wanted, Update update,
                      bint weighted) noexcept nogil:
    """One piece of a dense round. It lists the wanted vertices first, so that their rows can be prefetched."""
    cdef Scratch scratch
    cdef vertex[CHUNK] todo
    cdef Reader r = reader(t.backward, &scratch, weighted)
    cdef Reader forward = reader(t.forward, NULL, False)
    cdef Finds finds = Finds(t.next.bits, 0, 0)
    cdef const uint64_t* frontier = t.frontier.bits
    cdef void* state = t.state
    cdef int64_t i, count, waiting_cost = 0
    cdef bint found, first_only = t.first_only
    cdef bint plain = is_plain(t.backward) and is_plain(t.forward)
    cdef bint probes = (plain or lists_first_targets(t.backward)) and t.waiting != NULL and not (IDEAL or weighted)
    cdef vertex v
    while lo < hi:
        if probes and plain:
            count = try_first_arcs(t, lo, min(hi, lo + CHUNK), todo, &finds, wanted, update, True)
        elif probes:
            count = try_first_arcs(t, lo, min(hi, lo + CHUNK), todo, &finds, wanted, update, False)
        else:
            count = list_wanted(t, &r, lo, min(hi, lo + CHUNK), wanted, todo)
        for i in range(count):
            if i + ROWS_AHEAD < count and not probes:
                prefetch_row(&r, todo[i + ROWS_AHEAD])
            v = todo[i]
            found = pull_row(&r, row_head(&r, v, min(degree(&r, v), hub_arcs())), v, frontier, state,
                             wanted, update, IDEAL, first_only)
            if is_hub(&r, v) and wanted(state, v) and not (found and first_only):
                found |= pull_hub(t, v)
            if found:
                take(&finds, &forward, v)
            elif t.waiting != NULL:
                t.waiting[v >> 6] |= bit(v)
                waiting_cost += 1 + degree(&r, v)
        lo += CHUNK
    if waiting_cost:
        fetch_add(&t.waiting_cost, waiting_cost)
    if finds.size:
        fetch_add(&t.next.size, finds.size)
        fetch_add(&t.cost, finds.cost)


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


cdef inline void take_step(Traversal* t, int64_t lo, int64_t hi, Wanted pushed, Wanted pulled, Update update,
                           bint weighted) noexcept nogil:
    if t.step == PUSH:
        push(t, lo, hi, pushed, update, weighted, False)
    elif t.step == PULL:
        pull(t, lo, hi, pulled, update, weighted)
    else:
        pull_blocks(t, lo, hi, pulled, update, weighted)


cdef inline void traverse(void* traversal, int64_t lo, int64_t hi, Wanted wanted, Update update,
                          bint weighted) noexcept nogil:
    take_step(<Traversal*>traversal, lo, hi, wanted, wanted, update, weighted)


cdef inline void traverse_costly(void* t, int64_t lo, int64_t hi, Wanted wanted, Update update,
                                 bint weighted) noexcept nogil:
    """As `traverse`, for a `wanted` that reads the watched array, and so would miss the cache.

    Only dense rounds call it. A sparse round prefetches every head, and leaves the test to `update`.
    """
    take_step(<Traversal*>t, lo, hi, anyone, wanted, update, weighted)


cdef inline void traverse_marking(void* traversal, int64_t lo, int64_t hi, Wanted wanted, Update update,
                                  bint weighted) noexcept nogil:
    """A sparse round whose `update` may accept a vertex many times, and so needs no atomics.

    What it accepts is marked in bitmaps, so the next frontier is dense. `wanted` must not change meanwhile.
    """
    push(<Traversal*>traversal, lo, hi, wanted, update, weighted, True)
