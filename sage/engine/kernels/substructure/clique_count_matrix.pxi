"""The arcs among one vertex's neighbours are copied to a matrix of bits, in which cliques are counted.

The neighbours are looked up through neighborhood.pxi.
"""
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ...adjacency cimport SPAN, Arcs, Reader, Scratch, Span, advance, prefetch_listed, reader, row
from ...marks cimport Marks, mark, new_private_marks, own_marks
from ...memory cimport allocate
from ...native cimport ceil_div, lowest_bit, popcount, vertex
from ...parallel cimport is_stopping, thread_count, thread_index

cdef enum:
    MATRIX_BITS = 32    # The threads' own matrices share this many bits a vertex, so that they stay within O(n).
    QUICK_CLIQUE = 3    # A search for cliques up to this size is shallow, and does not look for Ctrl-C.

cdef struct Cliques:
    const Arcs* arcs
    int64_t k, longest, small   # `small` is the most neighbours for a thread's own matrix.
    Marks marks
    uint64_t* room      # Each thread has the sets of a recursion, a matrix, a list and a hash table.
    int64_t stride

cdef struct Matrix:
    const Cliques* c
    Neighborhood near
    uint64_t* rows
    int64_t words


cdef inline int64_t matrix_words(int64_t rows, int64_t columns) noexcept nogil:
    return rows * ceil_div(columns, 64)


cdef extern from *:
    "static int64_t sage_count_among(const void*, const uint64_t*, int64_t, uint64_t*) SAGE_CLONED;"


cdef int make_matrix_room(Cliques* c) except -1 nogil:
    """Call this once `arcs`, `k` and `longest` are set."""
    c.small = min(c.longest, <int64_t>sqrt(<double>MATRIX_BITS * c.arcs.n / thread_count()))
    c.stride = matrix_words(c.k, c.longest) + matrix_words(c.small, c.small) + c.longest + slot_count(c.longest)
    c.room = <uint64_t*>allocate(thread_count() * c.stride, sizeof(uint64_t), "each thread's matrix")
    return new_private_marks(&c.marks, c.arcs.n)


cdef inline uint64_t* own_matrix_room(const Cliques* c) noexcept nogil:
    return c.room + thread_index() * c.stride


cdef Matrix start_matrix(const Cliques* c, vertex u, uint64_t* rows) noexcept nogil:
    """With NULL for `rows`, the matrix lies in the thread's own room."""
    cdef uint64_t* own = own_matrix_room(c) + matrix_words(c.k, c.longest)
    cdef vertex* members = <vertex*>(own + matrix_words(c.small, c.small))
    cdef Scratch scratch
    cdef Reader r = reader(c.arcs, &scratch, False)
    cdef Span s = row(&r, u)
    cdef int64_t count = 0
    cdef Matrix m
    while advance(&r, &s):
        memcpy(members + count, s.targets, s.count * sizeof(vertex))
        count += s.count
    m.c = c
    m.near = enter_neighborhood(members, count, own_marks(&c.marks), members + count)
    m.rows = own if rows == NULL else rows
    m.words = ceil_div(count, 64)
    return m


cdef void fill_matrix_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Matrix m = (<Matrix*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(m.c.arcs, &scratch, False)
    cdef uint32_t[SPAN + 1] places
    cdef int64_t i, j, common
    cdef Span s
    memset(m.rows + lo * m.words, 0, (hi - lo) * m.words * sizeof(uint64_t))
    for i in range(lo, hi):
        prefetch_listed(&r, m.near.members, i, hi)
        s = row(&r, m.near.members[i])
        while advance(&r, &s):
            common = find_members(&m.near, s.targets, s.count, places)
            for j in range(common):
                mark(m.rows + i * m.words, places[j])


cdef int64_t count_among "sage_count_among"(const void* matrix, const uint64_t* among, int64_t k,
                                            uint64_t* spare) noexcept nogil:
    """Count the cliques of k >= 1 vertices in a set."""
    cdef const Matrix* m = <const Matrix*>matrix
    cdef int64_t w, x, size = 0, found = 0
    cdef const uint64_t* theirs
    cdef uint64_t word
    for w in range(m.words):
        size += popcount(among[w])
    if k == 1:
        return size
    if size < k:
        return 0
    if k > QUICK_CLIQUE and is_stopping():
        return 0
    for w in range(m.words):
        word = among[w]
        while word:
            theirs = m.rows + (w * 64 + lowest_bit(word)) * m.words
            word &= word - 1
            if k == 2:
                for x in range(m.words):
                    found += popcount(among[x] & theirs[x])
            else:
                for x in range(m.words):
                    spare[x] = among[x] & theirs[x]
                found += count_among(m, spare, k - 1, spare + m.words)
    return found


cdef int64_t count_matrix_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Matrix* m = <Matrix*>state
    cdef int64_t i, found = 0
    for i in range(lo, hi):
        found += count_among(m, m.rows + i * m.words, m.c.k - 2, own_matrix_room(m.c))
    return found
