"""Finds one edge for each pair of adjacent clusters. Repeats are dropped as they come, never listed."""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, count_row, is_hub, lookahead, reader
from ...memory cimport allocate, release
from ...native cimport NO_EDGE, cas64, edge, load64, mix, prefetch, scale, vertex
from ...parallel cimport ROW_GRAIN, parallel_for
from ...sequence cimport fill64

cdef struct Crossings:
    const Graph* g
    const vertex* label
    uint64_t* slots     # a hash table of edges, keyed by the labels of their ends
    int64_t size
    bint full

cdef enum:
    CROSSING_PROBES = 256   # A longer search means that the table is too full.
    WAITING_INSERTS = 64    # Inserts wait in batches, so that the cache misses on their slots overlap.

cdef struct WaitingInserts:
    Crossings* x
    int64_t count
    uint64_t[WAITING_INSERTS] keys, edges


cdef inline uint64_t* crossing_slot(const Crossings* x, uint64_t key, uint64_t offered) noexcept nogil:
    """The slot for a pair of labels, into which `offered` goes if there is none yet."""
    cdef int64_t at = scale(mix(key), x.size)
    cdef uint64_t held
    for _ in range(CROSSING_PROBES):
        held = load64(x.slots + at)
        if held == NO_EDGE:
            if cas64(x.slots + at, NO_EDGE, offered):
                return x.slots + at
            held = load64(x.slots + at)
        if edge(x.label[<vertex>held], x.label[held >> 32]) == key:
            return x.slots + at
        at = at + 1 if at + 1 < x.size else 0
    return NULL


cdef void insert_waiting(WaitingInserts* waiting) noexcept nogil:
    cdef int64_t i
    for i in range(waiting.count):
        if waiting.x.full:
            continue
        if crossing_slot(waiting.x, waiting.keys[i], waiting.edges[i]) == NULL:
            waiting.x.full = True
    waiting.count = 0


cdef inline int64_t insert_span(void* state, vertex u, Span s) noexcept nogil:
    cdef WaitingInserts* waiting = <WaitingInserts*>state
    cdef const Crossings* x = waiting.x
    cdef const vertex* ahead = lookahead(s)
    cdef vertex own = x.label[u]
    cdef vertex last = own
    cdef vertex v, theirs
    cdef int64_t j
    for j in range(s.count):
        prefetch(x.label + ahead[j])
        v = s.targets[j]
        if v < u or x.g.directed:
            theirs = x.label[v]
            if theirs != own and theirs != last:
                last = theirs
                waiting.keys[waiting.count] = edge(own, theirs)
                waiting.edges[waiting.count] = edge(u, v)
                prefetch(x.slots + scale(mix(edge(own, theirs)), x.size))
                waiting.count += 1
                if waiting.count == WAITING_INSERTS:
                    insert_waiting(waiting)
    return 0


cdef int64_t insert_hub_span(void* x, vertex u, Span s) noexcept nogil:
    cdef WaitingInserts waiting
    waiting.x = <Crossings*>x
    waiting.count = 0
    insert_span(&waiting, u, s)
    insert_waiting(&waiting)
    return 0


cdef void insert_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Crossings* x = <Crossings*>state
    cdef Scratch scratch
    cdef Reader r = reader(&x.g.out, &scratch, False)
    cdef WaitingInserts waiting
    cdef int64_t u
    if x.full:
        return
    waiting.x = x
    waiting.count = 0
    for u in range(lo, hi):
        if is_hub(&r, u):
            count_row(&r, <vertex>u, insert_hub_span, x)
        else:
            count_row(&r, <vertex>u, insert_span, &waiting)
    insert_waiting(&waiting)


cdef bint find_crossings(Crossings* x, const Graph* g, const vertex* label, int64_t size) except -1 nogil:
    """Fill a table of `size` slots, in O(m) work. If the edges do not fit, free it and return False."""
    x.g = g
    x.label = label
    x.slots = <uint64_t*>allocate(size, sizeof(uint64_t), "inter-cluster edges")
    x.size = size
    x.full = False
    fill64(x.slots, size, NO_EDGE)
    parallel_for(g.n, ROW_GRAIN, insert_rows, x)
    if x.full:
        release(x.slots)
    return not x.full


cdef uint64_t crossing(const Crossings* x, vertex a, vertex b) noexcept nogil:
    """The edge that stands for two adjacent clusters."""
    return crossing_slot(x, edge(a, b), NO_EDGE)[0]
