"""Each edge directed towards its end of higher degree, for finding triangles.

A triangle is a vertex, one of its higher neighbours, and a higher neighbour of both. The second's
list is what is read at random, so those lists are copied, as many as fit in O(n) words, and the graph
is scanned once for each such batch (as in Hu, Tao and Chung, SIGMOD 2013).
"""
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.string cimport memcpy

from ...adjacency cimport Arcs, Graph, Reader, Scratch, Span, count_row, has_arc, is_hub, lookahead, reader
from ...memory cimport allocate, release
from ...native cimport fetch_add, prefetch, vertex
from ...parallel cimport ROW_GRAIN, parallel_for, report, thread_count, thread_index
from ...sequence cimport reduce_max, reduce_sum, scan

cdef struct Oriented

# Given a vertex and its two or more higher neighbours, in no order; once for each batch.
ctypedef int64_t (*Closer)(const Oriented* o, vertex u, const vertex* higher, int64_t count) noexcept nogil

cdef struct Oriented:
    const Graph* g
    bint both_ways      # in-arcs are edges too
    const uint8_t* classes
    int64_t* starts     # of each vertex's higher neighbours, if all were listed end to end
    int64_t longest     # of those lists
    vertex* lists       # those of the batch
    int64_t first, last
    vertex* own         # room for one list, for each thread
    Closer closer
    void* state


cdef inline bint in_batch(const Oriented* o, int64_t v) noexcept nogil:
    return o.first <= v < o.last


cdef inline int64_t list_size(const Oriented* o, int64_t v) noexcept nogil:
    return o.starts[v + 1] - o.starts[v]


cdef inline vertex* list_of(const Oriented* o, int64_t v) noexcept nogil:
    return o.lists + (o.starts[v] - o.starts[o.first])


cdef inline void prefetch_lists(const Oriented* o, const vertex* rows, int64_t count) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        prefetch(o.starts + rows[i])
    for i in range(count):
        if in_batch(o, rows[i]):
            prefetch(list_of(o, rows[i]))
            prefetch(list_of(o, rows[i]) + 16)


cdef enum:
    PART = 256

cdef struct Listing:
    const uint8_t* classes
    const Arcs* listed  # arcs that are in the list already; or NULL
    vertex* out         # NULL to count only
    int64_t count
    bint shared


cdef inline int64_t list_span(void* state, vertex u, Span s) noexcept nogil:
    cdef Listing* to = <Listing*>state
    cdef const uint8_t* classes = to.classes
    cdef const vertex* ahead = lookahead(s)
    cdef uint64_t own = <uint64_t>classes[u] << 32 | u
    cdef vertex[PART] higher
    cdef int64_t j, at, count, start = 0
    while start < s.count:
        count = 0
        for j in range(start, min(s.count, start + PART)):
            prefetch(classes + ahead[j])
            higher[count] = s.targets[j]
            count += <uint64_t>classes[s.targets[j]] << 32 | s.targets[j] > own
        if to.listed != NULL:
            at, count = count, 0
            for j in range(at):
                higher[count] = higher[j]
                count += not has_arc(to.listed, u, higher[j])
        at = fetch_add(&to.count, count) if to.shared else to.count
        if not to.shared:
            to.count += count
        if to.out != NULL:
            memcpy(to.out + at, higher, count * sizeof(vertex))
        start += PART
    return 0


cdef inline int64_t list_higher(const Oriented* o, const Reader* r, int64_t u, vertex* out) noexcept nogil:
    cdef Listing to = Listing(o.classes, NULL, out, 0, is_hub(r, u))
    cdef Reader into
    count_row(r, <vertex>u, list_span, &to)
    if o.both_ways:
        into = reader(&o.g.into, r.scratch, False)
        to.listed, to.shared = &o.g.out, is_hub(&into, u)
        count_row(&into, <vertex>u, list_span, &to)
    return to.count


cdef int64_t count_lists(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Oriented o = (<Oriented*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&o.g.out, &scratch, False)
    cdef int64_t u, longest = 0
    for u in range(lo, hi):
        o.starts[u] = list_higher(&o, &r, u, NULL)
        longest = max(longest, o.starts[u])
    return longest


cdef int orient(Oriented* o, const Graph* g, bint both_ways) except -1 nogil:
    """9 n bytes. No list is longer than about the square root of m."""
    o.g, o.both_ways, o.classes = g, both_ways, degree_classes(&g.out, &g.into if both_ways else <const Arcs*>NULL)
    o.starts = <int64_t*>allocate(g.n + 1, sizeof(int64_t), "list offsets")
    o.longest = reduce_max(g.n, ROW_GRAIN, count_lists, o)
    o.starts[g.n] = scan(o.starts, g.n)
    return 0


cdef void copy_lists(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Oriented o = (<Oriented*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&o.g.out, &scratch, False)
    cdef int64_t u
    for u in range(o.first + lo, o.first + hi):
        list_higher(&o, &r, u, list_of(&o, u))


cdef int64_t close_batch(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Oriented o = (<Oriented*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&o.g.out, &scratch, False)
    cdef vertex* own = o.own + thread_index() * (o.longest + 16)
    cdef int64_t u, found = 0
    for u in range(lo, hi):
        if list_size(&o, u) > 1 and in_batch(&o, u):
            found += o.closer(&o, <vertex>u, list_of(&o, u), list_size(&o, u))
        elif list_size(&o, u) > 1:
            found += o.closer(&o, <vertex>u, own, list_higher(&o, &r, u, own))
    return found


cdef int64_t batch_end(const Oriented* o, int64_t room) noexcept nogil:
    cdef int64_t middle, lo = o.first, hi = o.g.n
    while lo < hi:
        middle = (lo + hi + 1) // 2
        if o.starts[middle] - o.starts[o.first] <= room:
            lo = middle
        else:
            hi = middle - 1
    return lo


cdef int64_t close_in_batches(Oriented* o, int64_t words, Closer closer, void* state) except -1 nogil:
    """Add up `closer`, with `words` a vertex and m / 4 bytes for the lists. Frees what `orient` took."""
    cdef int64_t n = o.g.n, edges = o.starts[n], room = min(edges, words * n + edges // 8), found = 0
    o.lists = <vertex*>allocate(room, sizeof(vertex), "lists of higher neighbours")
    o.own = <vertex*>allocate(thread_count() * (o.longest + 16), sizeof(vertex), "lists of higher neighbours")
    o.closer, o.state, o.last = closer, state, 0
    while o.last < n:
        report(o.last, n)
        o.first = o.last
        o.last = batch_end(o, room)
        parallel_for(o.last - o.first, ROW_GRAIN, copy_lists, o)
        found += reduce_sum(n, 1 + ROW_GRAIN * n // (n + edges + 1), close_batch, o)
    release(o.lists)
    release(o.own)
    release(o.starts)
    release(o.classes)
    return found
