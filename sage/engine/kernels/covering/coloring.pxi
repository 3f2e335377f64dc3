"""Greedy colouring in parallel (Jones and Plassmann, 1993), largest log-degree first (Hasenplaugh et al., 2014).

A vertex takes the least colour that its neighbours lack, once all those before it have theirs. One
pass over its row gathers their colours, and counts the others down.
O(m) work, and O(log n + L log(max degree)) expected depth with the paper's L; 14 n bytes.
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
    WORDS = 64
    WINDOW = 64 * WORDS     # colours that one pass over a row can tell apart

cdef struct Coloring:
    const Graph* g
    uint8_t* classes
    uint64_t key
    uint32_t* color     # until then, minus the number of neighbours that it waits for
    uint32_t count
    Subset ready, next

cdef struct Turn:
    Coloring* c
    Chunk* out
    bint shared
    uint32_t base, width
    uint64_t* taken


cdef inline uint64_t rank(const Coloring* c, vertex v) noexcept nogil:
    return <uint64_t>c.classes[v] << 56 | mix(v ^ c.key) >> 40 << 32 | v


cdef inline int64_t count_before(void* state, vertex v, Span s) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef const vertex* ahead = lookahead(s)
    cdef uint64_t own = rank(c, v)
    cdef int64_t j, count = 0
    for j in range(s.count):
        prefetch(c.classes + ahead[j])
        count += rank(c, s.targets[j]) > own
    return count


cdef void start(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&c.ready, held)
    cdef int64_t v
    for v in range(lo, hi):
        c.color[v] = <uint32_t>-count_row(&r, <vertex>v, count_before, c)
        if c.color[v] == 0:
            emit(&out, <vertex>v)
    flush(&out)


cdef inline int64_t visit(void* state, vertex v, Span s) noexcept nogil:
    cdef Turn t = (<Turn*>state)[0]
    cdef uint32_t* color = t.c.color
    cdef uint32_t theirs
    cdef int64_t j
    prefetch_targets(s, color, sizeof(uint32_t))
    for j in range(s.count):
        theirs = load32(color + s.targets[j])
        if theirs - t.base < t.width:
            if not (t.shared and has_bit(t.taken, theirs - t.base)):
                claim_bit(t.taken, theirs - t.base, t.shared)
        elif theirs >> 31 and t.base == 0 and fetch_add32(color + s.targets[j], 1) + 1 == 0:
            emit(t.out, s.targets[j])
    return 0


cdef int64_t visit_hub(void* state, vertex v, Span s) noexcept nogil:
    cdef Turn t = (<Turn*>state)[0]
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&t.c.next, held)
    t.out = &out
    visit(&t, v, s)
    flush(&out)
    return 0


cdef void take_colors(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Coloring* c = <Coloring*>state
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(&c.next, held)
    cdef uint64_t[WORDS + 1] taken
    cdef Turn t = Turn(c, &out, False, 0, 0, &taken[0])
    cdef int64_t i, w, count = 0
    cdef vertex v
    for i in range(lo, hi):
        prefetch_listed(&r, c.ready.rows, i, hi)
        v = c.ready.rows[i]
        t.shared, t.base, t.width = is_hub(&r, v), 0, min(degree(&r, v), <int64_t>WINDOW)
        while True:
            memset(taken, 0, t.width // 64 * 8 + 8)
            if t.shared:
                count_row(&r, v, visit_hub, &t)
            else:
                count_row(&r, v, visit, &t)
            w = 0
            while not ~taken[w]:
                w += 1
            if w < WORDS:
                break
            t.base += WINDOW
        store32(c.color + v, t.base + w * 64 + lowest_bit(~taken[w]))
        count = max(count, c.color[v] + 1)
    flush(&out)
    raise32(&c.count, count)


def coloring(graph, uint64_t seed):
    cdef Coloring c
    cdef int64_t size, done = 0
    c.g, c.count = graph_of(graph), 0
    with nogil:
        c.classes, c.key = degree_classes(&c.g.out, NULL), mix(seed)
        c.color = <uint32_t*>allocate(c.g.n, sizeof(uint32_t), "colours")
        new_subset(&c.ready, c.g.n)
        new_subset(&c.next, c.g.n)
        parallel_for(c.g.n, ROW_GRAIN, start, &c)
        while c.ready.size:
            report(done, c.g.n)
            sort_if_large(&c.ready)
            clear(&c.next)
            size = c.ready.size
            for_rows(&c.g.out, c.ready.rows, size, size, min(ROW_GRAIN, size // 16 + 1), take_colors, &c)
            done += size
            c.ready, c.next = c.next, c.ready
    return as_array(c.color, c.g.n, "uint32"), c.count
