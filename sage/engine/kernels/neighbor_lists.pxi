"""Copying the lists of some rows, which are requested together."""
from libc.string cimport memcpy

from ..adjacency cimport (
    Reader, Scratch, Span, advance, checked_degree, checked_row, for_rows, graph_for_rows, prefetch_degree,
    prefetch_listed, reader,
)
from ..memory cimport allocate
from ..native cimport soon
from ..sequence cimport scan

cdef struct Lists:
    const Arcs* arcs
    const vertex* rows
    int64_t* offsets
    vertex* targets
    double* weights


cdef void count_listed(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Lists k = (<Lists*>state)[0]
    cdef Reader r = reader(k.arcs, NULL, False)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_degree(&r, k.rows[soon(i, hi)])
        k.offsets[i] = checked_degree(&r, k.rows[i])


cdef void copy_listed(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Lists k = (<Lists*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(k.arcs, &scratch, k.weights != NULL)
    cdef int64_t i, at = k.offsets[lo]
    cdef Span s
    for i in range(lo, hi):
        prefetch_listed(&r, k.rows, i, hi)
        s = checked_row(&r, k.rows[i])
        while advance(&r, &s):
            memcpy(k.targets + at, s.targets, s.count * sizeof(vertex))
            if r.weighted:
                memcpy(k.weights + at, s.weights, s.count * sizeof(double))
            at += s.count


def neighbor_lists(graph, rows, bint weighted, bint only_offsets=False):
    """The offsets, the targets and any weights."""
    cdef int64_t arcs, count = len(rows)
    cdef const Graph* g = graph_for_rows(graph, count)
    cdef Lists k = Lists(&g.out, <vertex*>address_of(rows), NULL, NULL, NULL)
    with nogil:
        k.offsets = <int64_t*>allocate(count + 1, sizeof(int64_t), "the offsets of the lists")
        parallel_for(count, ROW_GRAIN, count_listed, &k)
        arcs = k.offsets[count] = scan(k.offsets, count)
        arcs *= not only_offsets
        k.targets = <vertex*>allocate(arcs, sizeof(vertex), "the lists of neighbours")
        k.weights = <double*>allocate(arcs, sizeof(double), "the lists of weights") if weighted else NULL
        for_rows(k.arcs, k.rows, count if arcs else 0, ROW_GRAIN // 4, copy_listed, &k)
    weights = as_array(k.weights, arcs, "float64") if weighted else None
    return as_array(k.offsets, count + 1, "int64"), as_array(k.targets, arcs, "uint32"), weights
