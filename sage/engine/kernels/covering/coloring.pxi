"""Greedy colouring in parallel (Jones and Plassmann, 1993), largest log-degree first (Hasenplaugh et al., 2014).

A vertex takes the least colour that its neighbours lack, once all those before it have theirs, and then
tells the later ones that they have one fewer to wait for. A thread goes on at once with the vertices that this
frees, so the colour must be stored before they are told.
O(m) work, and O(log n + L log(max degree)) expected depth with the paper's L.

Rows are taken in groups, whose arcs are read once, in flat batches and without branches. A row that is too
long for a group is read twice, and threads may share it. The order is from coloring_order.pxi.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memchr, memset

from ...adjacency cimport (
    NEVER, STRIDE, TURNS, Arcs, Reader, Scratch, Span, Walk, count_row, degree, for_rows, graph_of, hub_arcs, lookahead,
    next_batch, prefetch_degree, reader, start_walk,
)
from ...frontier cimport CHUNK, Chunk, Subset, chunk, clear, emit_if, flush, new_subset, sort_if_large
from ...memory cimport allocate, as_array
from ...native cimport (
    ceil_div, fetch_add, fetch_add32, first_bits, load8, load32, lowest_bit, mix, prefetch, raise32, size_class, soon,
    store8, store32, vertex,
)
from ...parallel cimport even_grain, report
from ...round cimport Round, Trail, follow, hand_over, new_round, next_round, prefetch_heads, start_trail

cdef extern from *:
    "static void sage_take_colors(void*, int64_t, int64_t) SAGE_CLONED;"

cdef enum:
    PALETTE = 4096          # The arcs in a group, and the colours that one pass tells apart; both lie on the stack.
    WORD_COLORS = 31        # Most rows lack one of the first few colours, which are marked in a 32-bit word.
    TURN_BITS = 6           # With this many of the random bits, the turns still tell all short rows' classes apart.
    COLORING_PIECES = 8     # Even a small round has this many pieces for each core, since its rows may be long.

cdef struct Coloring:
    const Arcs* arcs
    uint32_t* color     # Until a vertex has one, this is minus the number of neighbours that it waits for.
    uint64_t seed
    Round round
    char[64] apart      # Threads write the next fields, so they are kept off the cache line that they read.
    uint32_t count
    int64_t done
    Subset ready, next

cdef struct ColorTurn:  # A pass over a long row, which looks for PALETTE colours from `base` on.
    const uint32_t* color
    uint32_t base
    uint8_t[PALETTE + 1] taken


cdef inline bint awaits_color(uint32_t color) noexcept nogil:
    return color >> 31


cdef inline uint32_t first_untaken(const uint8_t* taken, int64_t width) noexcept nogil:
    """The least colour that is not taken, or `width` if all are."""
    cdef const uint8_t* found = <const uint8_t*>memchr(taken, 0, width)
    return width if found == NULL else found - taken


cdef inline uint32_t least_missing(const uint32_t* seen, int64_t count) noexcept nogil:
    """The least colour that is not among these. It may read a stride past their end."""
    cdef uint8_t[PALETTE + 1] taken
    cdef uint32_t word = 0
    cdef int j, at = 0
    while True:
        for j in range(STRIDE):
            word |= <uint32_t>(j < <int>count - at) << min(seen[at + j], <uint32_t>WORD_COLORS)
        at += STRIDE
        if at >= count:
            break
    if ~word & first_bits(WORD_COLORS):
        return lowest_bit(~word)
    memset(taken, 0, count)
    for j in range(count):
        taken[min(seen[j], <uint32_t>count)] = True
    return first_untaken(taken, count)


cdef inline int64_t list_waiting(const uint32_t* color, const vertex* heads, int64_t count, uint32_t* seen,
                                 vertex* waiting) noexcept nogil:
    """Copy the heads' colours to `seen`, and those that have none to `waiting`. Returns the number of those."""
    cdef int64_t k, waiters = 0
    cdef uint32_t found
    cdef vertex v
    for k in range(count):
        v = heads[k]
        found = load32(color + v)
        seen[k] = found
        waiting[waiters] = v
        waiters += awaits_color(found)
    return waiters


cdef inline void count_down(uint32_t* color, const vertex* waiting, int64_t count, Chunk* out) noexcept nogil:
    cdef int64_t i
    prefetch_heads(color, waiting, count, True)
    hand_over()
    for i in range(count):
        emit_if(out, waiting[i], fetch_add32(color + waiting[i], 1) == <uint32_t>-1)


cdef inline uint32_t color_group(Coloring* c, const vertex* rows, int64_t size, const int* starts,
                                 Chunk* out) noexcept nogil:
    """Row i has the group's arcs from starts[i] on. Returns the highest colour given."""
    cdef Walk walk
    cdef uint32_t[PALETTE + STRIDE] seen
    cdef vertex[PALETTE] waiting
    cdef uint32_t* color = c.color
    cdef uint32_t found, highest = 0
    cdef int64_t count, i = 0, at = 0, waiters = 0
    start_walk(&walk, c.arcs, rows, 0, size, False)
    while True:
        count = next_batch(&walk)
        prefetch_heads(color, walk.heads, count, False)
        waiters += list_waiting(color, walk.heads, count, seen + at, waiting + waiters)
        at += count
        while i < size and starts[i + 1] <= at:
            found = least_missing(seen + starts[i], starts[i + 1] - starts[i])
            store32(color + rows[i], found)
            highest = max(highest, found)
            i += 1
        if starts[i] == at:     # No row is half read, and the counts are still in the first-level cache.
            count_down(color, waiting, waiters, out)
            waiters = 0
        if count == 0:
            return highest


cdef inline int64_t mark_taken_colors(void* state, vertex v, Span s) noexcept nogil:
    cdef ColorTurn* turn = <ColorTurn*>state
    cdef const uint32_t* color = turn.color
    cdef const vertex* ahead = lookahead(s)
    cdef uint32_t place, base = turn.base
    cdef int64_t j
    for j in range(s.count):
        prefetch(color + ahead[j])
        place = min(load32(color + s.targets[j]) - base, <uint32_t>PALETTE)
        if not load8(&turn.taken[place]):   # Most are marked already, and threads may share the table.
            store8(&turn.taken[place], True)
    return 0


cdef int64_t count_span_down(void* state, vertex v, Span s) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef vertex[CHUNK] held, waiting
    cdef Chunk out = chunk(&c.next, held)
    cdef uint32_t[CHUNK] seen
    cdef int64_t waiters, at = 0
    while at < s.count:
        waiters = list_waiting(c.color, s.targets + at, min(s.count - at, <int64_t>CHUNK), seen, waiting)
        count_down(c.color, waiting, waiters, &out)
        at += CHUNK
    flush(&out)
    return 0


cdef uint32_t color_long_row(Coloring* c, vertex v) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(c.arcs, &scratch, False)
    cdef ColorTurn turn
    cdef uint32_t found = PALETTE
    turn.color = c.color
    turn.base = 0
    while found == PALETTE:
        memset(turn.taken, 0, sizeof(turn.taken))
        count_row(&r, v, mark_taken_colors, &turn)
        found = first_untaken(turn.taken, PALETTE)
        turn.base += found
    store32(c.color + v, turn.base)
    count_row(&r, v, count_span_down, c)
    return turn.base


cdef inline uint32_t color_rows(Coloring* c, const vertex* rows, int64_t size, Chunk* out) noexcept nogil:
    """Colour up to CHUNK vertices, and return the highest colour given."""
    cdef Reader r = reader(c.arcs, NULL, False)
    cdef int[CHUNK + 1] starts
    cdef int64_t grouped, end, most = min(<int64_t>PALETTE, hub_arcs())
    cdef uint32_t highest = 0
    starts[0] = 0
    while size:
        grouped = 0
        while grouped < size:
            prefetch_degree(&r, rows[soon(grouped, size)])
            end = starts[grouped] + degree(&r, rows[grouped])
            if end > most:
                break
            grouped += 1
            starts[grouped] = end
        if grouped:
            highest = max(highest, color_group(c, rows, grouped, starts, out))
        else:
            highest = max(highest, color_long_row(c, rows[0]))
            grouped = 1
        rows += grouped
        size -= grouped
    return highest


cdef void take_colors "sage_take_colors"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef Trail trail
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&c.next, held)
    cdef const vertex* rows = c.ready.rows + lo
    cdef int64_t size = hi - lo, done = 0
    start_trail(&trail, &c.round)
    while size:
        raise32(&c.count, color_rows(c, rows, size, &out) + 1)
        done += size
        size = follow(&trail, &c.round, &out)
        rows = trail.rows
    flush(&out)
    fetch_add(&c.done, done)


cdef int turn_to_color(void* state, vertex v) noexcept nogil:
    """The first bits of the order, which is known in advance."""
    cdef Coloring* c = <Coloring*>state
    cdef Reader r = reader(c.arcs, NULL, False)
    cdef uint32_t priority = color_priority(size_class(degree(&r, v), CLASS_BITS), v, mix(c.seed))
    return max(0, TURNS - 1 - <int>(priority >> (ORDER_BITS - TURN_BITS))) if awaits_color(c.color[v]) else NEVER


def coloring(graph, uint64_t seed):
    cdef Coloring c
    cdef int64_t n, grain
    c.arcs = &graph_of(graph).out
    c.seed = seed
    c.count = c.done = 0
    n = c.arcs.n
    with nogil:
        c.color = <uint32_t*>allocate(n, sizeof(uint32_t), "colours")
        new_subset(&c.ready, n)
        new_subset(&c.next, n)
        order_coloring(c.arcs, seed, c.color, &c.ready, c.next.rows)
        new_round(&c.round, c.arcs, turn_to_color, &c)
        while next_round(&c.round, &c.ready):
            report(c.done, n)
            sort_if_large(&c.ready)
            clear(&c.next)
            grain = even_grain(ceil_div(c.ready.size, COLORING_PIECES), 1, CHUNK)
            for_rows(c.arcs, c.ready.rows, c.ready.size, grain, take_colors, &c)
            c.ready, c.next = c.next, c.ready
    return as_array(c.color, n, "uint32"), c.count
