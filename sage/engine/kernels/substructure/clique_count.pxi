"""Counting k-cliques on the graph filter (after Danisch, Balalau and Sozio, WWW 2018).

The filter keeps each edge at its end of lower degree. For each vertex, the arcs among its remaining
neighbours are copied to a bit matrix, in which smaller cliques are counted a word at a time.
A thread has room for a small matrix; a large one is built and counted by all the threads together.
O(m**(k/2)) work at worst.

The matrices are in clique_count_matrix.pxi, which builds on neighborhood.pxi. The order of the
vertices is from degree_class.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, degree, graph_of, reader
from ...filter cimport OUT_ONLY, Filter, filter_edges, filtered, make_filter
from ...memory cimport allocate
from ...native cimport vertex
from ...parallel cimport GRAIN, is_stopping, keep_watch, parallel_for, report
from ...sequence cimport pack, reduce_max, reduce_sum

cdef enum:
    QUICK_MATRIX = 64       # A matrix whose rows fit in a word is started without a look for Ctrl-C.
    MATRIX_GRAIN = 64       # Each vertex builds and counts a whole matrix, so a piece has few.
    MATRIX_FILL_GRAIN = 16  # Only a large matrix is filled in parallel, and it has few rows, which read long lists.
    POPCOUNT_GRAIN = 64     # For triangles, a row of a matrix needs only its bits counted, so a piece has many.
    NARROW_BLOCK = 64       # The filter's smallest block wastes the least on short rows.
    WIDE_BLOCK = 256        # Wider blocks have fewer headers, which leaves room for the matrix.


cdef inline int64_t clique_block(const Graph* g) noexcept nogil:
    """The filter's blocks are wide if the average row fills one."""
    return WIDE_BLOCK if g.out.active > WIDE_BLOCK * g.n else NARROW_BLOCK


cdef inline int64_t matrix_count_grain(int64_t k) noexcept nogil:
    """Beyond triangles, each row of a matrix starts a search, which is enough for a piece."""
    return 1 if k > 3 else POPCOUNT_GRAIN


cdef inline int64_t higher_count(void* state, int64_t v) noexcept nogil:
    cdef Reader r = reader((<Cliques*>state).arcs, NULL, False)
    return degree(&r, v)


cdef int64_t count_small_matrices(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Cliques* c = <Cliques*>state
    cdef int64_t u, size, found = 0
    cdef Matrix m
    for u in range(lo, hi):
        size = higher_count(state, u)
        if size < c.k - 1 or size > c.small:
            continue
        if size > QUICK_MATRIX and is_stopping():
            continue
        m = start_matrix(c, <vertex>u, NULL)
        fill_matrix_rows(&m, 0, m.near.count)
        found += count_matrix_rows(&m, 0, m.near.count)
        leave_neighborhood(&m.near)
    return found


cdef int64_t most_higher_neighbors(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t v, longest = 0
    for v in range(lo, hi):
        longest = max(longest, higher_count(state, v))
    return longest


cdef bint has_large_matrix(void* state, vertex v) noexcept nogil:
    return higher_count(state, v) > max((<Cliques*>state).small, (<Cliques*>state).k - 2)


cdef int64_t count_large_matrices(Cliques* c) except -1 nogil:
    cdef vertex* large = <vertex*>allocate(c.arcs.active // (c.small + 1), sizeof(vertex), "large neighbourhoods")
    cdef uint64_t* rows = <uint64_t*>allocate(matrix_words(c.longest, c.longest), sizeof(uint64_t), "a bit matrix")
    cdef int64_t count = pack(NULL, c.arcs.n, has_large_matrix, c, large)
    cdef int64_t i, found = 0
    cdef Matrix m
    for i in range(count):
        report(i, count)
        m = start_matrix(c, large[i], rows)
        parallel_for(m.near.count, MATRIX_FILL_GRAIN, fill_matrix_rows, &m)
        found += reduce_sum(m.near.count, matrix_count_grain(c.k), count_matrix_rows, &m)
        leave_neighborhood(&m.near)
    return found


def clique_count(graph, int64_t k):
    cdef const Graph* g = graph_of(graph)
    cdef Cliques c
    cdef Filter f
    cdef int64_t found = 0
    with nogil:
        report(0, g.n)
        make_filter(&f, g, OUT_ONLY, clique_block(g))
        filter_edges(&f, sieve_rising, degree_classes(&g.out, NULL), False)
        c.arcs = &filtered(&f).out
        c.k = k
        c.longest = reduce_max(g.n, GRAIN, most_higher_neighbors, &c)
        if k <= 2:
            found = g.n if k == 1 else c.arcs.active
        elif k - 1 <= c.longest:
            make_matrix_room(&c)
            keep_watch()
            found = reduce_sum(g.n, MATRIX_GRAIN, count_small_matrices, &c)
            if c.longest > c.small:
                found += count_large_matrices(&c)
    return found
