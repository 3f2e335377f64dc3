"""Triangle counting, with each edge directed towards its end of higher degree.

A vertex marks its higher neighbours in a bitmap, and counts the marks among each one's higher
neighbours. Those lists are what is read at random, so they are copied, as many as fit in O(n) words,
and the graph is scanned once for each such batch (as in Hu, Tao and Chung, SIGMOD 2013).
O(m**1.5) work; 61 n + m / 4 bytes, and n bits a thread.
"""
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ..adjacency cimport Graph, Reader, Scratch, Span, count_row, graph_of, is_hub, lookahead, reader
from ..marks cimport Marks, mark, new_marks, own_marks
from ..memory cimport allocate
from ..native cimport fetch_add, has_bit, prefetch, vertex
from ..parallel cimport ROW_GRAIN, parallel_for, report, thread_count, thread_index
from ..sequence cimport reduce_sum, scan
from .degree_class cimport degree_classes
from .triangles_short cimport count_if_short

cdef enum:
    PART = 256

cdef struct Counting:
    const Graph* g
    const uint8_t* classes
    int64_t* starts     # of each vertex's higher neighbours, if all were listed end to end
    vertex* lists       # those of the batch
    int64_t first, last
    Marks marks
    vertex* own         # room for one list, for each thread
    int64_t longest

cdef struct Listing:
    const uint8_t* classes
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
        at = fetch_add(&to.count, count) if to.shared else to.count
        if not to.shared:
            to.count += count
        if to.out != NULL:
            memcpy(to.out + at, higher, count * sizeof(vertex))
        start += PART
    return 0


cdef inline int64_t list_higher(const Counting* c, const Reader* r, int64_t u, vertex* out) noexcept nogil:
    cdef Listing to = Listing(c.classes, out, 0, is_hub(r, u))
    count_row(r, <vertex>u, list_span, &to)
    return to.count


cdef void count_lists(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Counting c = (<Counting*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef int64_t u
    for u in range(lo, hi):
        c.starts[u] = list_higher(&c, &r, u, NULL)


cdef inline vertex* list_of(const Counting* c, int64_t v) noexcept nogil:
    return c.lists + (c.starts[v] - c.starts[c.first])


cdef void copy_lists(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Counting c = (<Counting*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef int64_t u
    for u in range(c.first + lo, c.first + hi):
        list_higher(&c, &r, u, list_of(&c, u))


cdef inline int64_t close_wedges(const Counting* c, const vertex* higher, int64_t count,
                                 uint64_t* marks) noexcept nogil:
    cdef int64_t i, j, found = 0
    cdef const vertex* theirs
    for i in range(count):
        mark(marks, higher[i])
        prefetch(c.starts + higher[i])
    for i in range(count):
        if c.first <= higher[i] < c.last:
            prefetch(list_of(c, higher[i]))
            prefetch(list_of(c, higher[i]) + 16)
    for i in range(count):
        if c.first <= higher[i] < c.last:
            theirs = list_of(c, higher[i])
            for j in range(c.starts[higher[i] + 1] - c.starts[higher[i]]):
                found += has_bit(marks, theirs[j])
    for i in range(count):
        marks[higher[i] >> 6] = 0
    return found


cdef int64_t count_batch(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Counting c = (<Counting*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&c.g.out, &scratch, False)
    cdef uint64_t* marks = own_marks(&c.marks)
    cdef vertex* own = c.own + thread_index() * c.longest
    cdef int64_t u, count, found = 0
    for u in range(lo, hi):
        count = c.starts[u + 1] - c.starts[u]
        if count > 1 and c.first <= u < c.last:
            found += close_wedges(&c, list_of(&c, u), count, marks)
        elif count > 1:
            found += close_wedges(&c, own, list_higher(&c, &r, u, own), marks)
    return found


cdef int64_t batch_end(const Counting* c, int64_t room) noexcept nogil:
    cdef int64_t middle, lo = c.first, hi = c.g.n
    while lo < hi:
        middle = (lo + hi + 1) // 2
        if c.starts[middle] - c.starts[c.first] <= room:
            lo = middle
        else:
            hi = middle - 1
    return lo


cdef int64_t count_in_batches(const Graph* g) except -1 nogil:
    cdef Counting c
    cdef int64_t n, edges, room, grain, found = 0
    c.g = g
    n, c.classes = c.g.n, degree_classes(&c.g.out)
    c.starts = <int64_t*>allocate(n + 1, sizeof(int64_t), "list offsets")
    parallel_for(n, ROW_GRAIN, count_lists, &c)
    c.starts[n] = edges = scan(c.starts, n)
    room = min(edges, 13 * n + edges // 8)
    c.lists = <vertex*>allocate(room, sizeof(vertex), "lists of higher neighbours")
    # k higher neighbours have at least k * k / 1.25 arcs between them.
    c.longest = <int64_t>sqrt(2.5 * edges) + 16
    new_marks(&c.marks, n)
    c.own = <vertex*>allocate(thread_count() * c.longest, sizeof(vertex), "lists of higher neighbours")
    c.last, grain = 0, 1 + ROW_GRAIN * n // (n + edges + 1)
    while c.last < n:
        report(c.last, n)
        c.first = c.last
        c.last = batch_end(&c, room)
        parallel_for(c.last - c.first, ROW_GRAIN, copy_lists, &c)
        found += reduce_sum(n, grain, count_batch, &c)
    return found


def triangles(graph):
    cdef const Graph* g = graph_of(graph)
    cdef int64_t found
    with nogil:
        report(0, g.n)
        found = count_if_short(&g.out)
        if found < 0:
            found = count_in_batches(g)
    return found
