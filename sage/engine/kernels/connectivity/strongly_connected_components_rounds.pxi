"""The strong components that a few wide rounds can find: the giant, and the single vertices off every cycle."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Arcs, Graph, Reader, Scratch, Span, count_row, degree, for_rows, prefetch_listed, reader
from ...edge_map cimport Traversal, edge_map, new_traversal, release_traversal, traverse
from ...frontier cimport CHUNK, Chunk, add, add_members, chunk, clear, emit_if, flush
from ...memory cimport allocate, release
from ...native cimport NONE, ceil_div, fetch_add32, first_bits, has_bit, lowest_bit, popcount, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for, report, spread_for
from ...sequence cimport pack, reduce_max, reduce_sum
from ..levels cimport Levels, add_level, allow_any_order, new_levels, release_levels, start_levels

cdef enum:
    # A pivot's degree is packed above its row in an int64, so it is capped to stay clear of the sign bit.
    PIVOT_DEGREE_CAP = 1 << 30
    # A step may take one round for every so many vertices. Even if those rounds achieve nothing, they cost less than a
    # depth-first search of the graph, in memory or on a disk.
    VERTICES_PER_ROUND = 64
    FREE_ROUNDS = 16    # It may take this many more, which are enough for most small graphs.

cdef struct Strong:
    const Graph* g
    vertex* label       # any one member of the component; the vertex itself until it is done
    uint64_t* done      # the last word's spare bits are set too

cdef struct Giant:
    Strong strong
    vertex pivot
    int64_t rounds      # that its searches may still take
    uint64_t* barred    # the vertices that the second search may not enter
    Levels levels

cdef struct Trimming:
    Strong strong       # first, for is_left
    vertex* left
    uint32_t* arcs_left
    Traversal t


cdef inline int64_t most_rounds(const Strong* p) noexcept nogil:
    return FREE_ROUNDS + p.g.n // VERTICES_PER_ROUND


cdef inline bint is_left(void* strong, vertex v) noexcept nogil:
    return not has_bit((<Strong*>strong).done, v)


cdef int64_t count_left_bits(void* done, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t w, count = 0
    for w in range(lo, hi):
        count += popcount(~(<uint64_t*>done)[w])
    return count


cdef int64_t count_left(const Strong* p) except -1 nogil:
    """Return the number of vertices that are not done, and report the progress."""
    cdef int64_t left = reduce_sum(ceil_div(p.g.n, 64), GRAIN, count_left_bits, p.done)
    report(p.g.n - left, p.g.n)
    return left


cdef int64_t find_pivot(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Return the greatest packed degree and row in words lo..hi-1. A vertex without arcs both ways is done."""
    cdef Giant* giant = <Giant*>state
    cdef Strong p = giant.strong
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef Reader into = reader(&p.g.into, NULL, False)
    cdef int64_t w, v, arcs, best = 0
    cdef uint64_t word, left
    for w in range(lo, hi):
        word = p.done[w] | ~first_bits(p.g.n - w * 64)
        left = ~word
        while left:
            v = w * 64 + lowest_bit(left)
            left &= left - 1
            arcs = min(degree(&out, v), degree(&into, v), <int64_t>PIVOT_DEGREE_CAP)
            p.label[v] = <vertex>v
            word |= <uint64_t>(arcs == 0) << (v & 63)
            best = max(best, arcs << 32 | v)
        p.done[w] = giant.levels.visited[w] = word
    return best


cdef int search_from_pivot(Giant* giant, const Arcs* forward, const Arcs* backward) except -1 nogil:
    """Search from the pivot, and return whether the search finished within its limit of rounds."""
    cdef Levels* s = &giant.levels
    s.t.forward, s.t.backward = forward, backward
    clear(&s.t.frontier)
    add(&s.t.frontier, giant.pivot)
    allow_any_order(s)
    start_levels(s)
    while add_level(s):
        giant.rounds -= 1
        if giant.rounds < 0:
            return False
    return True


cdef void bar_unreached(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Giant* giant = <Giant*>state
    cdef int64_t w
    for w in range(lo, hi):
        giant.barred[w] = ~giant.levels.visited[w] | giant.strong.done[w]
        giant.levels.visited[w] = giant.barred[w]


cdef void label_giant(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Giant* giant = <Giant*>state
    cdef int64_t w
    cdef uint64_t members
    for w in range(lo, hi):
        members = giant.levels.visited[w] & ~giant.barred[w]
        giant.strong.done[w] |= members
        while members:
            giant.strong.label[w * 64 + lowest_bit(members)] = giant.pivot
            members &= members - 1


cdef int64_t take_giant(const Strong* p, vertex pivot, int64_t rounds) except -2 nogil:
    """Take out the component of a pivot, or for NONE of a well-connected one. It also starts `label` and `done`.

    The first search finds the vertices that reach the pivot, and the second finds those of them that the pivot reaches.
    Only the first can leave the component. It goes backwards, since in a web crawl few other vertices reach the giant.
    Returns how many of the rounds are left, or -1 if they ran out.
    """
    cdef Giant giant
    cdef int64_t words = ceil_div(p.g.n, 64)
    giant.strong, giant.rounds = p[0], rounds
    giant.barred = <uint64_t*>allocate(words, sizeof(uint64_t), "barred bits")
    new_levels(&giant.levels, &p.g.out, &p.g.into, False)
    giant.pivot = <vertex>reduce_max(words, GRAIN // 64, find_pivot, &giant)
    giant.pivot = giant.pivot if pivot == NONE else pivot
    if is_left(&giant.strong, giant.pivot) and search_from_pivot(&giant, &p.g.into, &p.g.out):
        spread_for(words, GRAIN, bar_unreached, &giant)
        if search_from_pivot(&giant, &p.g.out, &p.g.into):
            parallel_for(words, GRAIN // 64, label_giant, &giant)
    release_levels(&giant.levels)
    release(giant.barred)
    return giant.rounds


cdef inline int64_t count_left_targets(void* done, vertex v, Span s) noexcept nogil:
    cdef int64_t j, count = s.count
    for j in range(s.count):
        count -= has_bit(<uint64_t*>done, s.targets[j])
    return count


cdef void count_arcs_left(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Count each vertex's arcs from vertices that are not done. Those that have none make the first frontier."""
    cdef Trimming* p = <Trimming*>state
    cdef Scratch scratch
    cdef Reader r = reader(p.t.backward, &scratch, False)
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&p.t.frontier, held)
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        prefetch_listed(&r, p.left, i, hi)
        v = p.left[i]
        p.arcs_left[v] = <uint32_t>count_row(&r, v, count_left_targets, p.strong.done)
        emit_if(&out, v, p.arcs_left[v] == 0)
    flush(&out)


cdef inline bint lose_arc(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef uint32_t* arcs_left = (<Trimming*>state).arcs_left + v
    if shared:
        return fetch_add32(arcs_left, NONE) == 1  # NONE is -1
    arcs_left[0] -= 1
    return arcs_left[0] == 0


cdef void lose_arcs(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_left, lose_arc, False)


cdef int trim_along(const Strong* strong, const Arcs* forward, const Arcs* backward) except -1 nogil:
    """Take out the vertices that no `forward` arc enters, then those that this frees, and so on."""
    cdef Trimming p
    cdef int64_t n = strong.g.n, rounds = most_rounds(strong)
    p.strong = strong[0]
    p.left = <vertex*>allocate(n, sizeof(vertex), "remaining vertices")
    p.arcs_left = <uint32_t*>allocate(n, sizeof(uint32_t), "remaining degrees")
    new_traversal(&p.t, forward, backward, &p)
    p.t.watched = p.arcs_left
    p.t.watched_size = sizeof(uint32_t)
    for_rows(backward, p.left, pack(NULL, n, is_left, &p, p.left), ROW_GRAIN, count_arcs_left, &p)
    while p.t.frontier.size and rounds:
        add_members(strong.done, &p.t.frontier)
        edge_map(&p.t, lose_arcs)
        rounds -= 1
    release_traversal(&p.t)
    release(p.left)
    release(p.arcs_left)
    return 0


cdef int trim(const Strong* p) except -1 nogil:
    if count_left(p):
        trim_along(p, &p.g.out, &p.g.into)
    if count_left(p):
        trim_along(p, &p.g.into, &p.g.out)
    return 0
