"""The rows by falling degree, and by rising id in a tie. No arc is read."""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, degree, graph_of, reader
from ...memory cimport allocate, as_array, release
from ...native cimport NONE, pair, vertex
from ...parallel cimport GRAIN, parallel_for
from ...rounds.sort cimport Pairs, sort_pairs
from ..ranks cimport Ranks, rank_of_row, ranks_in, row_of_rank

cdef struct DegreeSort:
    const Graph* g
    Ranks ranks
    uint64_t* keys
    vertex* rows


cdef void key_by_degree(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef DegreeSort d = (<DegreeSort*>state)[0]
    cdef Reader r = reader(&d.g.out, NULL, False)
    cdef int64_t v
    for v in range(lo, hi):
        d.keys[v] = pair(rank_of_row(&d.ranks, v), <vertex>(NONE - degree(&r, v)))


cdef void list_by_degree(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef DegreeSort d = (<DegreeSort*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        d.rows[i] = row_of_rank(&d.ranks, <vertex>d.keys[i])


def degree_order(graph, permutation):
    cdef DegreeSort d = DegreeSort(g=graph_of(graph), ranks=ranks_in(permutation), keys=NULL, rows=NULL)
    cdef int64_t n = d.g.n
    cdef uint64_t* spare
    with nogil:
        d.keys = <uint64_t*>allocate(n, sizeof(uint64_t), "the degrees to sort")
        spare = <uint64_t*>allocate(n, sizeof(uint64_t), "the degrees to sort")
        parallel_for(n, GRAIN, key_by_degree, &d)
        sort_pairs(Pairs(d.keys, NULL), Pairs(spare, NULL), n)
        release(spare)
        d.rows = <vertex*>allocate(n, sizeof(vertex), "the order")
        parallel_for(n, GRAIN, list_by_degree, &d)
    return as_array(d.rows, n, "uint32")
