from libc.stdint cimport int64_t, uint64_t

from ..adjacency cimport Arcs
from ..marks cimport Marks
from ..native cimport ceil_div, vertex
from .neighborhood cimport Neighborhood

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

cdef int make_room(Counting* c) except -1 nogil
cdef Matrix start_matrix(const Counting* c, vertex u, uint64_t* rows) noexcept nogil
cdef void fill_rows(void* state, int64_t lo, int64_t hi) noexcept nogil
cdef int64_t count_rows(void* state, int64_t lo, int64_t hi) noexcept nogil


cdef inline int64_t matrix_words(int64_t rows, int64_t columns) noexcept nogil:
    return rows * ceil_div(columns, 64)
