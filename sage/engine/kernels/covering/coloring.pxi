"""Greedy colouring in parallel (Jones and Plassmann, 1993), largest log-degree first (Hasenplaugh et al., 2014).

A vertex takes the least colour that its neighbours lack, once all those before it have theirs. One
pass over its row gathers their colours, and counts the others down.
O(m) work, and O(log n + L log(max degree)) expected depth with the paper's L.

The order uses `degree_classes`, from degree_class.pxi.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, count_row, degree, for_rows, graph_of, is_hub, lookahead, prefetch_listed,
    prefetch_targets, reader,
)
from ...frontier cimport CHUNK, Chunk, Subset, chunk, clear, emit, flush, new_subset, sort_if_large
from ...memory cimport allocate, as_array
from ...native cimport claim_bit, fetch_add32, has_bit, load32, lowest_bit, mix, prefetch, raise32, store32, vertex
from ...parallel cimport ROW_GRAIN, parallel_for, report

cdef enum:
    PALETTE_WORDS = 64      # The bitmap of taken colours is this small so that it can lie on the stack.
    PALETTE = 64 * PALETTE_WORDS    # One pass over a row can tell this many colours apart.
    COLORING_PIECES = 16    # Even a small round is cut into about this many pieces, so that threads share it.

cdef struct Coloring:
    const Graph* g
    uint8_t* classes
    uint64_t key
    uint32_t* color     # Until a vertex has one, this is minus the number of neighbours that it waits for.
    uint32_t count
    Subset ready, next

cdef struct ColorTurn:  # One vertex's pass over its row, which looks for `width` colours from `base` on.
    Coloring* c
    Chunk* out
    bint shared
    uint32_t base, width
    uint64_t* taken


cdef inline uint64_t coloring_rank(const Coloring* c, vertex v) noexcept nogil:
    """Higher ranks go first. A rank is the degree class, then 24 random bits, then the row."""
    return <uint64_t>c.classes[v] << 56 | mix(v ^ c.key) >> 40 << 32 | v


cdef inline int64_t count_colored_before(void* state, vertex v, Span s) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef const vertex* ahead = lookahead(s)
    cdef uint64_t own = coloring_rank(c, v)
    cdef int64_t j, count = 0
    for j in range(s.count):
        prefetch(c.classes + ahead[j])
        count += coloring_rank(c, s.targets[j]) > own
    return count


cdef void start_coloring(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&c.ready, held)
    cdef int64_t v
    for v in range(lo, hi):
        c.color[v] = <uint32_t>-count_row(&r, <vertex>v, count_colored_before, c)
        if c.color[v] == 0:
            emit(&out, <vertex>v)
    flush(&out)


cdef inline int64_t gather_colors(void* state, vertex v, Span s) noexcept nogil:
    cdef ColorTurn t = (<ColorTurn*>state)[0]
    cdef uint32_t* color = t.c.color
    cdef uint32_t theirs, waits
    cdef int64_t j
    prefetch_targets(s, color, sizeof(uint32_t))
    for j in range(s.count):
        theirs = load32(color + s.targets[j])
        if theirs - t.base < t.width:
            if not (t.shared and has_bit(t.taken, theirs - t.base)):
                claim_bit(t.taken, theirs - t.base, t.shared)
        elif theirs >> 31 and t.base == 0:  # Only the first pass counts a waiting neighbour down.
            waits = fetch_add32(color + s.targets[j], 1) + 1
            if waits == 0:
                emit(t.out, s.targets[j])
    return 0


cdef int64_t gather_hub_colors(void* state, vertex v, Span s) noexcept nogil:
    cdef ColorTurn t = (<ColorTurn*>state)[0]
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&t.c.next, held)
    t.out = &out
    gather_colors(&t, v, s)
    flush(&out)
    return 0


cdef void take_colors(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&c.next, held)
    cdef uint64_t[PALETTE_WORDS + 1] taken
    cdef ColorTurn t = ColorTurn(c=c, out=&out, shared=False, base=0, width=0, taken=&taken[0])
    cdef int64_t i, w, count = 0
    cdef vertex v
    for i in range(lo, hi):
        prefetch_listed(&r, c.ready.rows, i, hi)
        v = c.ready.rows[i]
        t.shared, t.width = is_hub(&r, v), min(degree(&r, v), <int64_t>PALETTE)
        t.base = 0
        while True:
            memset(taken, 0, t.width // 64 * 8 + 8)
            if t.shared:
                count_row(&r, v, gather_hub_colors, &t)
            else:
                count_row(&r, v, gather_colors, &t)
            w = 0
            while not ~taken[w]:
                w += 1
            if w < PALETTE_WORDS:
                break
            t.base += PALETTE
        store32(c.color + v, t.base + w * 64 + lowest_bit(~taken[w]))
        count = max(count, c.color[v] + 1)
    flush(&out)
    raise32(&c.count, count)


def coloring(graph, uint64_t seed):
    cdef Coloring c
    cdef int64_t size, grain, done = 0
    c.g = graph_of(graph)
    c.count = 0
    with nogil:
        c.classes = degree_classes(&c.g.out, NULL)
        c.key = mix(seed)
        c.color = <uint32_t*>allocate(c.g.n, sizeof(uint32_t), "colours")
        new_subset(&c.ready, c.g.n)
        new_subset(&c.next, c.g.n)
        parallel_for(c.g.n, ROW_GRAIN, start_coloring, &c)
        while c.ready.size:
            report(done, c.g.n)
            sort_if_large(&c.ready)
            clear(&c.next)
            size = c.ready.size
            grain = min(ROW_GRAIN, size // COLORING_PIECES + 1)
            for_rows(&c.g.out, c.ready.rows, size, grain, take_colors, &c)
            done += size
            c.ready, c.next = c.next, c.ready
    return as_array(c.color, c.g.n, "uint32"), c.count
