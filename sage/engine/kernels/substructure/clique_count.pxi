"""Counting k-cliques on the graph filter.

The filter keeps each edge at its end of lower degree (as in Danisch, Balalau and Sozio, WWW 2018). For each
vertex, the edges among its remaining neighbours are copied to a matrix of bits, which is searched for cliques
of k - 1. A thread has room for a small matrix; a large one is built and searched by all the threads together.
O(m**(k/2)) work at worst, but pivots make it far less wherever the cliques overlap.

That reads a row at random for each edge. So for a disk, a count of triangles can first find the vertices that need no
matrix.

The matrices are in clique_count_matrix.pxi, and the search is in clique_count_search.pxi. The order of the
vertices is from degree_class.pxi.
"""
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Arcs, Graph, Reader, degree, graph_of, reader
from ...filter cimport OUT_ONLY, Filter, filter_edges, filtered, make_filter
from ...memory cimport allocate, allocate_zeros, release
from ...native cimport fetch_add, first_bits, has_bit, vertex
from ...parallel cimport GRAIN, keep_watch, parallel_for, report, thread_count, thread_index
from ...sequence cimport new_bitmap, pack, reduce_max

cdef enum:
    OWN_ROWS = 384          # Any thread may have a matrix of this many rows, which is 18 KiB.
    MATRIX_BITS = 4         # For larger ones the threads share this many bits a vertex, and as many for their sets.
    MATRIX_GRAIN = 16       # Each vertex builds and searches a whole matrix, so a piece has few.
    MATRIX_FILL_GRAIN = 16  # Only a large matrix is filled in parallel, and it has few rows, which read long lists.
    NARROW_BLOCK = 64       # The filter's smallest block wastes the least on short rows.
    WIDE_BLOCK = 256        # Wider blocks have fewer headers, which leaves room for the matrix.

cdef struct Cliques:
    const Arcs* arcs
    int64_t k, longest, small   # `small` is the most neighbours for a thread's own matrix.
    uint64_t* lowest    # or NULL; a vertex that has no bit here is the lowest of no triangle
    Neighborhoods neighborhoods
    Binomials binomials
    wide* found         # by each thread
    bint too_many
    uint64_t* room      # Each thread has the sets of a search. For small matrices it has a matrix and a list too.
    int64_t stride
    Matrix large
    int64_t next_row    # of the large matrix


cdef inline int64_t clique_block(const Graph* g) noexcept nogil:
    """The filter's blocks are wide if the average row fills one."""
    return WIDE_BLOCK if g.out.active > WIDE_BLOCK * g.n else NARROW_BLOCK


cdef inline int64_t higher_count(void* state, int64_t v) noexcept nogil:
    cdef Reader r = reader((<Cliques*>state).arcs, NULL, False)
    return degree(&r, v)


cdef int64_t most_higher_neighbors(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t v, longest = 0
    for v in range(lo, hi):
        longest = max(longest, higher_count(state, v))
    return longest


cdef inline void search_first_rows(Search* s, const Matrix* m, int64_t count, const uint64_t* within,
                                   uint64_t* sets, int64_t needed) noexcept nogil:
    """Search among the first `count` rows of a matrix, or only those of them that are in a set, if one is given."""
    cdef int64_t w
    for w in range(m.words):
        sets[w] = first_bits(count - 64 * w)
    if within != NULL:
        intersect_sets(sets, sets, within, m.words)
    s.rows = m.rows
    s.words = m.words
    search_cliques(s, sets, 0, needed)


cdef inline void hand_in(Cliques* c, const Search* s) noexcept nogil:
    if s.found:
        c.found[thread_index()] = add_wide(c.found[thread_index()], s.found)
    if s.found == TOO_MANY:
        c.too_many = True


cdef void search_small_matrices(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Cliques* c = <Cliques*>state
    cdef uint64_t* sets = c.room + thread_index() * c.stride
    cdef uint64_t* rows = sets + matrix_words(c.k, c.small)
    cdef vertex* members = <vertex*>(rows + matrix_words(c.small, c.small))
    cdef Search s = new_search(&c.binomials)
    cdef int64_t u, size
    cdef Matrix m
    for u in range(lo, hi):
        size = higher_count(c, u)
        if c.lowest != NULL and not has_bit(c.lowest, u):
            continue
        if c.k - 1 <= size <= c.small and not c.too_many and goes_on(&s, size):
            m = start_matrix(c.arcs, &c.neighborhoods, <vertex>u, members, rows)
            fill_matrix_rows(&m, 0, size)
            leave_neighborhood(&m.near)
            mirror_matrix(&m, 0, m.words)
            search_first_rows(&s, &m, size, NULL, sets, c.k - 1)
    hand_in(c, &s)


cdef int count_small_matrices(Cliques* c) except -1 nogil:
    c.stride = matrix_words(c.k + c.small, c.small) + c.small + ROOM_PADDING
    c.room = <uint64_t*>allocate(thread_count() * c.stride, sizeof(uint64_t), "each thread's matrix")
    parallel_for(c.arcs.n, MATRIX_GRAIN, search_small_matrices, c)
    release(c.room)
    return 0


cdef void search_large_matrix(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Each iteration has a room, and takes rows until none is left. A clique is counted from its last row."""
    cdef Cliques* c = <Cliques*>state
    cdef const Matrix* m = &c.large
    cdef Search s = new_search(&c.binomials)
    cdef int64_t i = fetch_add(&c.next_row, -1)
    while i >= 0 and not s.stopped:
        search_first_rows(&s, m, i, m.rows + i * m.words, c.room + lo * c.stride, c.k - 2)
        i = fetch_add(&c.next_row, -1)
    hand_in(c, &s)


cdef bint has_large_matrix(void* state, vertex v) noexcept nogil:
    return higher_count(state, v) > max((<Cliques*>state).small, (<Cliques*>state).k - 2)


cdef int count_large_matrices(Cliques* c) except -1 nogil:
    """If k is large too, a search needs more room than a thread has, and fewer threads take part."""
    cdef vertex* large = <vertex*>allocate(c.arcs.active // (c.small + 1), sizeof(vertex), "large neighbourhoods")
    cdef int64_t i, count = pack(NULL, c.arcs.n, has_large_matrix, c, large)
    cdef vertex* members = <vertex*>allocate(c.longest, sizeof(vertex), "a bit matrix")
    cdef uint64_t* rows = <uint64_t*>allocate(matrix_words(c.longest, c.longest), sizeof(uint64_t), "a bit matrix")
    c.stride = matrix_words(c.k, c.longest) + ROOM_PADDING
    cdef int64_t rooms = max(1, min(thread_count(), thread_count() * matrix_words(c.small, c.small) // c.stride))
    c.room = <uint64_t*>allocate(rooms * c.stride, sizeof(uint64_t), "each thread's sets")
    for i in range(count):
        if c.too_many:
            break
        report(i, count)
        c.large = start_matrix(c.arcs, &c.neighborhoods, large[i], members, rows)
        parallel_for(c.large.near.count, MATRIX_FILL_GRAIN, fill_matrix_rows, &c.large)
        leave_neighborhood(&c.large.near)
        parallel_for(c.large.words, 1, mirror_matrix, &c.large)
        c.next_row = c.large.near.count - 1
        parallel_for(rooms, 1, search_large_matrix, c)
    return 0


cdef int count_matrices(Cliques* c, wide* total) except -1 nogil:
    cdef int64_t thread, shared_rows = <int64_t>sqrt(<double>MATRIX_BITS * c.arcs.n / thread_count())
    c.small = min(c.longest, max(<int64_t>OWN_ROWS, shared_rows))
    c.found = <wide*>allocate_zeros(thread_count(), sizeof(wide), "each thread's count")
    c.too_many = False
    make_neighborhoods(&c.neighborhoods, c.arcs.n, c.longest)
    make_binomials(&c.binomials, c.longest, c.k - 1)
    keep_watch()
    if c.k - 1 <= c.small:
        count_small_matrices(c)
    if c.longest > c.small:
        count_large_matrices(c)
    for thread in range(thread_count()):
        total[0] = add_wide(total[0], c.found[thread])
    return 0


def clique_count(graph, int64_t k, bint prunes):
    """Return None if the count is 2**128 - 1 or more."""
    cdef const Graph* g = graph_of(graph)
    cdef Cliques c
    cdef Filter f
    cdef wide found = 0
    with nogil:
        report(0, g.n)
        c.lowest = NULL
        if prunes and k > 2:
            c.lowest = new_bitmap(g.n, "triangle bits")
            count_by_marks(g, c.lowest)
        make_filter(&f, g, OUT_ONLY, clique_block(g))
        filter_edges(&f, sieve_rising, degree_classes(&g.out, NULL), False)
        c.arcs = &filtered(&f).out
        c.k = k
        c.longest = reduce_max(g.n, GRAIN, most_higher_neighbors, &c)
        if k <= 2:
            found = g.n if k == 1 else c.arcs.active
        elif k - 1 <= c.longest:
            count_matrices(&c, &found)
    return None if found == TOO_MANY else as_integer(found)
