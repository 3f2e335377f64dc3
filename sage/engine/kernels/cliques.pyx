"""Counting k-cliques on the graph filter (after Danisch, Balalau and Sozio, WWW 2018).

The filter keeps each edge at its end of lower degree. For each vertex, the arcs among its remaining
neighbours are copied to a bit matrix, in which smaller cliques are counted a word at a time.
A thread has room for a small matrix; a large one is built and counted by all the threads together.
O(m**(k/2)) work at worst; 41 n + m / 4 bytes, and n bits a thread.
"""
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ..adjacency cimport (
    SPAN, Arcs, Graph, Reader, Scratch, Span, advance, degree, graph_of, prefetch_listed, reader, row,
)
from ..filter cimport OUT_ONLY, Filter, filter_edges, filtered, make_filter
from ..marks cimport Marks, mark, new_marks, own_marks
from ..memory cimport allocate
from ..native cimport ceil_div, lowest_bit, popcount, vertex
from ..parallel cimport GRAIN, is_stopping, keep_watch, parallel_for, report, thread_count, thread_index
from ..sequence cimport pack, reduce_max, reduce_sum
from .degree_class cimport degree_classes, sieve_rising
from .neighborhood cimport Neighborhood, enter, find_members, leave, slot_count

cdef extern from *:
    "static int64_t sage_count_among(const void*, const uint64_t*, int64_t, uint64_t*) SAGE_CLONED;"

cdef struct Counting:
    const Arcs* arcs
    int64_t k, longest, small   # `small` is the most neighbours for a thread's own matrix
    Marks marks
    uint64_t* room      # for each thread: the sets of a recursion, a matrix, a list and a hash table
    int64_t stride

cdef struct Matrix:
    const Counting* c
    Neighborhood near
    uint64_t* rows
    int64_t words


cdef inline uint64_t* own_room(const Counting* c) noexcept nogil:
    return c.room + thread_index() * c.stride


cdef inline int64_t matrix_words(int64_t rows, int64_t columns) noexcept nogil:
    return rows * ceil_div(columns, 64)


cdef Matrix start_matrix(const Counting* c, vertex u, uint64_t* rows) noexcept nogil:
    """With NULL for `rows`, in the thread's own room."""
    cdef uint64_t* own = own_room(c) + matrix_words(c.k, c.longest)
    cdef vertex* members = <vertex*>(own + matrix_words(c.small, c.small))
    cdef Scratch scratch
    cdef Reader r = reader(c.arcs, &scratch, False)
    cdef Span s = row(&r, u)
    cdef int64_t count = 0
    while advance(&r, &s):
        memcpy(members + count, s.targets, s.count * sizeof(vertex))
        count += s.count
    rows = own if rows == NULL else rows
    return Matrix(c, enter(members, count, own_marks(&c.marks), members + count), rows, ceil_div(count, 64))


cdef void fill_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Matrix m = (<Matrix*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(m.c.arcs, &scratch, False)
    cdef uint32_t[SPAN + 1] places
    cdef int64_t i, j
    cdef Span s
    memset(m.rows + lo * m.words, 0, (hi - lo) * m.words * sizeof(uint64_t))
    for i in range(lo, hi):
        prefetch_listed(&r, m.near.members, i, hi)
        s = row(&r, m.near.members[i])
        while advance(&r, &s):
            for j in range(find_members(&m.near, s.targets, s.count, places)):
                mark(m.rows + i * m.words, places[j])


cdef int64_t count_among "sage_count_among"(const void* matrix, const uint64_t* among, int64_t k,
                                            uint64_t* spare) noexcept nogil:
    """The cliques of k >= 1 vertices in a set."""
    cdef const Matrix* m = <const Matrix*>matrix
    cdef int64_t w, x, size = 0, found = 0
    cdef const uint64_t* theirs
    cdef uint64_t word
    for w in range(m.words):
        size += popcount(among[w])
    if k == 1 or size < k or k > 3 and is_stopping():
        return size if k == 1 else 0
    for w in range(m.words):
        word = among[w]
        while word:
            theirs, word = m.rows + (w * 64 + lowest_bit(word)) * m.words, word & (word - 1)
            if k == 2:
                for x in range(m.words):
                    found += popcount(among[x] & theirs[x])
            else:
                for x in range(m.words):
                    spare[x] = among[x] & theirs[x]
                found += count_among(m, spare, k - 1, spare + m.words)
    return found


cdef int64_t count_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Matrix* m = <Matrix*>state
    cdef int64_t i, found = 0
    for i in range(lo, hi):
        found += count_among(m, m.rows + i * m.words, m.c.k - 2, own_room(m.c))
    return found


cdef inline int64_t higher_count(void* state, int64_t v) noexcept nogil:
    cdef Reader r = reader((<Counting*>state).arcs, NULL, False)
    return degree(&r, v)


cdef int64_t count_small(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Counting* c = <Counting*>state
    cdef int64_t u, found = 0
    cdef Matrix m
    for u in range(lo, hi):
        if c.k - 1 <= higher_count(state, u) <= c.small and not (higher_count(state, u) > 64 and is_stopping()):
            m = start_matrix(c, <vertex>u, NULL)
            fill_rows(&m, 0, m.near.count)
            found += count_rows(&m, 0, m.near.count)
            leave(&m.near)
    return found


cdef int64_t find_longest(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t v, longest = 0
    for v in range(lo, hi):
        longest = max(longest, higher_count(state, v))
    return longest


cdef bint is_large(void* state, vertex v) noexcept nogil:
    return higher_count(state, v) > max((<Counting*>state).small, (<Counting*>state).k - 2)


cdef int64_t count_large(Counting* c) except -1 nogil:
    cdef vertex* large = <vertex*>allocate(c.arcs.active // (c.small + 1), sizeof(vertex), "large neighbourhoods")
    cdef uint64_t* rows = <uint64_t*>allocate(matrix_words(c.longest, c.longest), sizeof(uint64_t), "a bit matrix")
    cdef int64_t i, found = 0, count = pack(NULL, c.arcs.n, is_large, c, large)
    cdef Matrix m
    for i in range(count):
        report(i, count)
        m = start_matrix(c, large[i], rows)
        parallel_for(m.near.count, 16, fill_rows, &m)
        found += reduce_sum(m.near.count, 1 if c.k > 3 else 64, count_rows, &m)
        leave(&m.near)
    return found


def cliques(graph, int64_t k):
    cdef const Graph* g = graph_of(graph)
    cdef Counting c
    cdef Filter f
    cdef int64_t found = 0
    with nogil:
        report(0, g.n)
        make_filter(&f, g, OUT_ONLY, 256 if g.out.active > 256 * g.n else 64)  # which leaves room for the matrix
        filter_edges(&f, sieve_rising, degree_classes(&g.out, NULL), False)
        c.arcs, c.k = &filtered(&f).out, k
        c.longest = reduce_max(g.n, GRAIN, find_longest, &c)
        if k <= 2:
            found = g.n if k == 1 else c.arcs.active
        elif k - 1 <= c.longest:
            c.small = min(c.longest, <int64_t>sqrt(32.0 * g.n / thread_count()))
            c.stride = matrix_words(k, c.longest) + matrix_words(c.small, c.small) + c.longest + slot_count(c.longest)
            c.room = <uint64_t*>allocate(thread_count() * c.stride, sizeof(uint64_t), "each thread's matrix")
            new_marks(&c.marks, g.n)
            keep_watch()
            found = reduce_sum(g.n, 64, count_small, &c)
            if c.longest > c.small:
                found += count_large(&c)
    return found
