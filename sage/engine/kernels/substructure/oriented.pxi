"""Each edge is directed towards its end of higher degree, for finding triangles.

A triangle is a vertex, one of its higher neighbours, and a higher neighbour of both. The second's
list is what is read at random, so those lists are copied, as many as fit in O(n) words, and the graph
is scanned once for each such batch (as in Hu, Tao and Chung, SIGMOD 2013).

The degrees that are compared are the classes of degree_class.pxi.
"""
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.string cimport memcpy

from ...adjacency cimport Arcs, Graph, Reader, Scratch, Span, count_row, has_arc, is_hub, lookahead, reader
from ...memory cimport allocate, release
from ...native cimport claim_bit, fetch_add, prefetch, vertex
from ...parallel cimport ROW_GRAIN, parallel_for, report, thread_count, thread_index
from ...sequence cimport reduce_max, reduce_sum, scan

cdef enum:
    # These words have 32 bits. A batch of lists is as large as the declared memory allows, as each costs a scan.
    LIST_WORDS = 13             # The lists may take this many words for each vertex,
    EDGES_PER_LIST_WORD = 8     # and one more for this many edges, which is the m / 4 bytes of a filter.
    LINE_WORDS = 16             # This many fill a cache line. A line between them keeps the threads' rooms apart.
    LISTING_PART = 256          # A span is sifted this many arcs at a time, so that the buffer can lie on the stack.

cdef struct Oriented "sage_oriented"

# It is called once in each batch with a vertex and its two or more higher neighbours, in no order.
ctypedef int64_t (*Closer)(const Oriented* o, vertex u, const vertex* higher, int64_t count) noexcept nogil

cdef struct Oriented "sage_oriented":
    const Graph* g
    bint both_ways      # In-arcs are edges too.
    const uint8_t* classes
    int64_t* starts     # Each vertex's higher neighbours would start here, if all were listed end to end.
    int64_t longest     # No list is longer.
    vertex* lists       # Only the lists of the batch are held.
    int64_t first, last
    vertex* own         # Each thread has room for one list.
    Closer closer
    void* state
    uint64_t* closing   # or NULL; it gets a bit for each vertex at which `closer` finds anything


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
            prefetch(list_of(o, rows[i]) + LINE_WORDS)


cdef struct Listing:
    const uint8_t* classes
    const Arcs* listed  # Unless it is NULL, these arcs are in the list already.
    vertex* out         # If it is NULL, the neighbours are only counted.
    int64_t count
    bint shared


cdef inline int64_t list_span(void* state, vertex u, Span s) noexcept nogil:
    cdef Listing* to = <Listing*>state
    cdef const uint8_t* classes = to.classes
    cdef const vertex* ahead = lookahead(s)
    cdef uint64_t own = <uint64_t>classes[u] << 32 | u
    cdef vertex[LISTING_PART] higher
    cdef int64_t j, at, count, candidates, start = 0
    while start < s.count:
        count = 0
        for j in range(start, min(s.count, start + LISTING_PART)):
            prefetch(classes + ahead[j])
            higher[count] = s.targets[j]
            count += <uint64_t>classes[s.targets[j]] << 32 | s.targets[j] > own
        if to.listed != NULL:
            candidates = count
            count = 0
            for j in range(candidates):
                higher[count] = higher[j]
                count += not has_arc(to.listed, u, higher[j])
        if to.shared:
            at = fetch_add(&to.count, count)
        else:
            at = to.count
            to.count += count
        if to.out != NULL:
            memcpy(to.out + at, higher, count * sizeof(vertex))
        start += LISTING_PART
    return 0


cdef inline int64_t list_higher(const Oriented* o, const Reader* r, int64_t u, vertex* out) noexcept nogil:
    cdef Listing to = Listing(classes=o.classes, listed=NULL, out=out, count=0, shared=is_hub(r, u))
    cdef Reader into
    count_row(r, <vertex>u, list_span, &to)
    if o.both_ways:
        into = reader(&o.g.into, r.scratch, False)
        to.listed = &o.g.out
        to.shared = is_hub(&into, u)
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
    """This takes 9 n bytes. No list is longer than about the square root of m."""
    o.g = g
    o.closing = NULL
    o.both_ways = both_ways
    o.classes = degree_classes(&g.out, &g.into if both_ways else <const Arcs*>NULL)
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
    cdef vertex* own = o.own + thread_index() * (o.longest + LINE_WORDS)
    cdef int64_t u, count, before, found = 0
    for u in range(lo, hi):
        before = found
        if list_size(&o, u) > 1 and in_batch(&o, u):
            found += o.closer(&o, <vertex>u, list_of(&o, u), list_size(&o, u))
        elif list_size(&o, u) > 1:
            count = list_higher(&o, &r, u, own)
            found += o.closer(&o, <vertex>u, own, count)
        if o.closing != NULL and found > before:
            claim_bit(o.closing, u, True)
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


cdef inline int64_t closing_grain(int64_t n, int64_t edges) noexcept nogil:
    """Each edge reads a list, so a piece has about ROW_GRAIN vertices and edges together."""
    return 1 + ROW_GRAIN * n // (n + edges + 1)


cdef int64_t close_in_batches(Oriented* o, int64_t words, Closer closer, void* state) except -1 nogil:
    """Add up `closer`, with `words` a vertex and m / 4 bytes for the lists. It frees what `orient` took."""
    cdef int64_t n = o.g.n
    cdef int64_t edges = o.starts[n]
    cdef int64_t room = min(edges, words * n + edges // EDGES_PER_LIST_WORD)
    cdef int64_t found = 0
    o.lists = <vertex*>allocate(room, sizeof(vertex), "lists of higher neighbours")
    o.own = <vertex*>allocate(thread_count() * (o.longest + LINE_WORDS), sizeof(vertex), "lists of higher neighbours")
    o.closer = closer
    o.state = state
    o.last = 0
    while o.last < n:
        report(o.last, n)
        o.first = o.last
        o.last = batch_end(o, room)
        parallel_for(o.last - o.first, ROW_GRAIN, copy_lists, o)
        found += reduce_sum(n, closing_grain(n, edges), close_batch, o)
    release(o.lists)
    release(o.own)
    release(o.starts)
    release(o.classes)
    return found
