"""Counting k-cliques on the graph filter (after Danisch, Balalau and Sozio, WWW 2018).

The filter keeps each edge at its end of lower degree. For each vertex, the arcs among its remaining
neighbours are copied to a bit matrix, in which smaller cliques are counted a word at a time.
A thread has room for a small matrix; a large one is built and counted by all the threads together.
O(m**(k/2)) work at worst; 41 n + m / 4 bytes, and n bits a thread.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, degree, graph_of, reader
from ...filter cimport OUT_ONLY, Filter, filter_edges, filtered, make_filter
from ...memory cimport allocate
from ...native cimport vertex
from ...parallel cimport GRAIN, is_stopping, keep_watch, parallel_for, report
from ...sequence cimport pack, reduce_max, reduce_sum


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


def clique_count(graph, int64_t k):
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
            make_room(&c)
            keep_watch()
            found = reduce_sum(g.n, 64, count_small, &c)
            if c.longest > c.small:
                found += count_large(&c)
    return found
