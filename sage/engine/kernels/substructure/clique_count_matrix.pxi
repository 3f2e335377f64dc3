"""The edges among one vertex's higher neighbours are copied to a symmetric matrix of bits.

The neighbours are looked up through neighborhood.pxi.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ...adjacency cimport SPAN, Arcs, Reader, Scratch, Span, advance, prefetch_listed, reader, row
from ...native cimport bit, ceil_div, lowest_bit, vertex

cdef enum:
    FEW_ROWS = 16       # A matrix this small is mirrored sooner bit by bit than a square at a time.

cdef extern from *:
    "static void sage_fill_matrix_rows(void*, int64_t, int64_t) SAGE_CLONED;"

cdef struct Matrix:
    const Arcs* arcs
    Neighborhood near
    uint64_t* rows
    int64_t words       # in each row


cdef inline int64_t matrix_words(int64_t rows, int64_t columns) noexcept nogil:
    return rows * ceil_div(columns, 64)


cdef Matrix start_matrix(const Arcs* arcs, const Neighborhoods* each, vertex u, vertex* members,
                         uint64_t* rows) noexcept nogil:
    """List u's neighbours in `members`, and enter their neighbourhood, which the caller must leave."""
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, False)
    cdef Span s = row(&r, u)
    cdef int64_t count = 0
    while advance(&r, &s):
        memcpy(members + count, s.targets, s.count * sizeof(vertex))
        count += s.count
    return Matrix(arcs=arcs, near=enter_neighborhood(each, members, count), rows=rows, words=ceil_div(count, 64))


cdef void fill_matrix_rows "sage_fill_matrix_rows"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """This gives each edge at its lower end only."""
    cdef Matrix m = (<Matrix*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(m.arcs, &scratch, False)
    cdef uint32_t[SPAN] places
    cdef int64_t i, j, common
    cdef uint64_t* own
    cdef Span s
    memset(m.rows + lo * m.words, 0, (hi - lo) * m.words * sizeof(uint64_t))
    for i in range(lo, hi):
        prefetch_listed(&r, m.near.members, i, hi)
        own = m.rows + i * m.words
        s = row(&r, m.near.members[i])
        while advance(&r, &s):
            common = find_members(&m.near, s.targets, s.count, places)
            for j in range(common):
                own[places[j] >> 6] |= bit(places[j])


cdef inline void transpose_square(uint64_t* square) noexcept nogil:
    """Swap the far corners of a square of 64 by 64 bits, then those of its quarters, and so on."""
    cdef uint64_t differ, low = 0xFFFFFFFFU
    cdef int64_t top, i, side = 32
    while side:
        top = 0
        while top < 64:
            for i in range(top, top + side):
                differ = (square[i] >> side ^ square[i + side]) & low
                square[i] ^= differ << side
                square[i + side] ^= differ
            top += 2 * side
        side >>= 1
        low ^= low << side


cdef inline void mirror_square(const Matrix* m, int64_t down, int64_t across) noexcept nogil:
    """Add the transpose of one square of the matrix to the square that lies across the diagonal from it."""
    cdef uint64_t[64] square
    cdef int64_t i
    for i in range(64):
        square[i] = m.rows[(64 * down + i) * m.words + across] if 64 * down + i < m.near.count else 0
    transpose_square(square)
    for i in range(min(64, m.near.count - 64 * across)):
        m.rows[(64 * across + i) * m.words + down] |= square[i]


cdef inline void mirror_few(const Matrix* m) noexcept nogil:
    cdef uint64_t word
    cdef int64_t i
    for i in range(m.near.count):
        word = m.rows[i]
        while word:
            m.rows[lowest_bit(word)] |= bit(i)
            word &= word - 1


cdef void mirror_matrix(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Give each edge at both ends, where the later end is among the rows from 64 * lo to 64 * hi."""
    cdef Matrix m = (<Matrix*>state)[0]
    cdef int64_t down, across
    if m.near.count <= FEW_ROWS:
        mirror_few(&m)
        return
    for down in range(lo, hi):
        for across in range(down):
            mirror_square(&m, down, across)
            mirror_square(&m, across, down)
        mirror_square(&m, down, down)
