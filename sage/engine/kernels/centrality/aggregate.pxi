"""Folding the values of each vertex's neighbours: the adjacency matrix times a vector, or several.

It is one scan, in O(m) work for each column. A hub's row is split among threads for the sum of one column.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ...adjacency cimport (
    Arcs, Graph, Reader, Scratch, Span, advance, graph_of, lookahead, reader, row, scan_grain, sum_row,
)
from ...memory cimport address_of, allocate, as_array
from ...native cimport prefetch, vertex
from ...parallel cimport parallel_for, report

cdef enum Operation:
    ADDING, AVERAGING, LOWERING, RAISING

cdef struct Aggregation:
    const Arcs* arcs
    const double* values
    double* out
    int64_t columns
    Operation operation
    bint weighted


cdef inline double add_values(void* values, vertex v, Span s) noexcept nogil:
    cdef const vertex* ahead = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch(<double*>values + ahead[j])
        total += (<double*>values)[s.targets[j]]
    return total


cdef inline double add_weighted_values(void* values, vertex v, Span s) noexcept nogil:
    cdef const vertex* ahead = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch(<double*>values + ahead[j])
        total += s.weights[j] * (<double*>values)[s.targets[j]]
    return total


cdef void sum_one_column(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Aggregation a = (<Aggregation*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(a.arcs, &scratch, a.weighted)
    cdef int64_t v
    for v in range(lo, hi if a.weighted else lo):
        a.out[v] = sum_row(&r, v, add_weighted_values, <void*>a.values)
    r.weighted = False
    for v in range(hi if a.weighted else lo, hi):
        a.out[v] = sum_row(&r, v, add_values, <void*>a.values)


cdef inline void fold_columns(double* out, const double* theirs, double weight, int64_t columns,
                              Operation operation) noexcept nogil:
    """A NaN spreads, as it does in NumPy."""
    cdef int64_t c
    cdef double x
    if operation <= AVERAGING:
        for c in range(columns):
            out[c] += weight * theirs[c]
        return
    for c in range(columns):
        x = weight * theirs[c]
        if x != x or (x < out[c] if operation == LOWERING else x > out[c]):
            out[c] = x


cdef void fold_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Aggregation a = (<Aggregation*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(a.arcs, &scratch, a.weighted)
    cdef double start = 0 if a.operation <= AVERAGING else INFINITY if a.operation == LOWERING else -INFINITY
    cdef double weight, total
    cdef double* out
    cdef const vertex* ahead
    cdef int64_t v, j, c
    cdef Span s
    for v in range(lo, hi):
        out = a.out + v * a.columns
        for c in range(a.columns):
            out[c] = start
        total = 0
        s = row(&r, v)
        while advance(&r, &s):
            ahead = lookahead(s)
            for j in range(s.count):
                prefetch(a.values + ahead[j] * a.columns)
                weight = s.weights[j] if a.weighted else 1
                total += weight
                fold_columns(out, a.values + s.targets[j] * a.columns, weight, a.columns, a.operation)
        for c in range(a.columns if a.operation == AVERAGING else 0):
            out[c] = out[c] / total if total else 0


def aggregate(graph, values, int64_t columns, int operation, bint weighted, bint incoming):
    """`values` is contiguous float64, by row. `operation` counts sum, mean, min and max from 0."""
    cdef const Graph* g = graph_of(graph)
    cdef const Arcs* arcs = &g.into if incoming else &g.out
    cdef Aggregation a = Aggregation(arcs, <double*>address_of(values), NULL, columns, <Operation>operation, weighted)
    with nogil:
        report(0, 1)
        a.out = <double*>allocate(g.n * columns, sizeof(double), "the result")
        parallel_for(g.n, scan_grain(a.arcs), sum_one_column if columns == 1 and operation == ADDING else fold_rows, &a)
    return as_array(a.out, g.n * columns, "float64")
