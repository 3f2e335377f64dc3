"""Folding the values of each vertex's neighbours: the adjacency matrix times a vector, or several.

It is one scan, in O(m) work for each column. A hub's row is split among threads for the sum of one column.
Values and results are float32 or float64, and are added up as float64. Each result is written once.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ...adjacency cimport (
    SPAN, Arcs, Graph, Reader, Scratch, Span, advance, block_arcs, degree, graph_of, is_plain, lookahead,
    next_short_row, reader, row, scan_grain, sum_row,
)
from ...memory cimport address_of, allocate, as_array
from ...native cimport ceil_div, prefetch, vertex
from ...parallel cimport parallel_for, report

cdef extern from *:
    "static void sage_fold_rows(void*, int64_t, int64_t) SAGE_CLONED;"

cdef enum Operation:
    ADDING, AVERAGING, LOWERING, RAISING

cdef enum:
    FOLDED_COLUMNS = 1024   # A row is read once for each so many columns, whose totals lie on the stack.
    FETCHED_BYTES = 512     # of a neighbour's values; the hardware follows the rest
    FOLDED_AHEAD = 8        # arcs between a prefetch and its use

cdef struct Aggregation:
    const Arcs* arcs
    const void* values
    void* out
    bint narrow_values, narrow_out
    int64_t columns
    Operation operation
    bint weighted


cdef inline double value_at(const void* values, int64_t i, bint narrow) noexcept nogil:
    return (<const float*>values)[i] if narrow else (<const double*>values)[i]


cdef inline void put_value(void* values, int64_t i, double x, bint narrow) noexcept nogil:
    if narrow:
        (<float*>values)[i] = <float>x
    else:
        (<double*>values)[i] = x


cdef inline double add_values(const void* values, Span s, bint weighted, bint narrow) noexcept nogil:
    cdef const vertex* ahead = lookahead(s)
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch(<const char*>values + <int64_t>ahead[j] * (4 if narrow else 8))
        total += (s.weights[j] if weighted else 1) * value_at(values, s.targets[j], narrow)
    return total


cdef inline double add_column(void* state, vertex v, Span s) noexcept nogil:
    cdef const Aggregation* a = <Aggregation*>state
    if a.weighted:
        return add_values(a.values, s, True, True) if a.narrow_values else add_values(a.values, s, True, False)
    return add_values(a.values, s, False, True) if a.narrow_values else add_values(a.values, s, False, False)


cdef inline void sum_plain_weighted(const Aggregation* a, const Reader* r, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t v, widened = -SPAN
    cdef double total
    for v in range(lo, hi):
        if degree(r, v) <= block_arcs():
            total = add_column(<void*>a, v, next_short_row(r, v, &widened))
        else:
            total, widened = sum_row(r, v, add_column, <void*>a), -SPAN
        put_value(a.out, v, total, a.narrow_out)


cdef void sum_one_column(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Aggregation* a = <Aggregation*>state
    cdef Scratch scratch
    cdef Reader r = reader(a.arcs, &scratch, a.weighted)
    cdef int64_t v
    if a.weighted and is_plain(a.arcs):
        sum_plain_weighted(a, &r, lo, hi)
        return
    for v in range(lo, hi):
        put_value(a.out, v, sum_row(&r, v, add_column, state), a.narrow_out)


cdef inline double fold_span(const Aggregation* a, Span s, int64_t first, int64_t columns, double* totals,
                             bint narrow) noexcept nogil:
    """Returns the span's weight. A NaN spreads, as it does in NumPy."""
    cdef int64_t j, c, size = 4 if narrow else 8
    cdef const char* values = <const char*>a.values + first * size
    cdef const char* theirs
    cdef double x, weight, total = 0
    for j in range(s.count):
        theirs = values + s.targets[j + FOLDED_AHEAD if j + FOLDED_AHEAD < max(s.count, s.readable) else j] * (
            a.columns * size)
        for c in range(ceil_div(min(columns * size, <int64_t>FETCHED_BYTES), 64)):
            prefetch(theirs + 64 * c)
        theirs = values + s.targets[j] * a.columns * size
        weight = s.weights[j] if a.weighted else 1
        total += weight
        for c in range(columns if a.operation <= AVERAGING else 0):
            totals[c] += weight * value_at(theirs, c, narrow)
        for c in range(0 if a.operation <= AVERAGING else columns):
            x = weight * value_at(theirs, c, narrow)
            totals[c] = x if x != x or (x < totals[c] if a.operation == LOWERING else x > totals[c]) else totals[c]
    return total


cdef void fold_rows "sage_fold_rows"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Aggregation a = (<Aggregation*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(a.arcs, &scratch, a.weighted)
    cdef double start = 0 if a.operation <= AVERAGING else INFINITY if a.operation == LOWERING else -INFINITY
    cdef double[FOLDED_COLUMNS] totals
    cdef double weight
    cdef int64_t v, c, part, first, columns
    cdef Span s
    for v in range(lo, hi):
        for part in range(ceil_div(a.columns, FOLDED_COLUMNS)):
            first = part * FOLDED_COLUMNS
            columns, weight = min(a.columns - first, <int64_t>FOLDED_COLUMNS), 0
            for c in range(columns):
                totals[c] = start
            s = row(&r, v)
            while advance(&r, &s):
                if a.narrow_values:
                    weight += fold_span(&a, s, first, columns, totals, True)
                else:
                    weight += fold_span(&a, s, first, columns, totals, False)
            for c in range(columns if a.operation == AVERAGING else 0):
                totals[c] = totals[c] / weight if weight else 0
            for c in range(columns):
                put_value(a.out, v * a.columns + first + c, totals[c], a.narrow_out)


def aggregate(graph, values, out, int64_t columns, int operation, bint weighted, bint incoming):
    """`values` is contiguous, by row, and so is `out` unless it is None. `operation` counts sum, mean, min and max."""
    cdef const Graph* g = graph_of(graph)
    cdef const Arcs* arcs = &g.into if incoming else &g.out
    cdef int64_t size = values.itemsize if out is None else out.itemsize
    cdef Aggregation a = Aggregation(arcs, address_of(values), address_of(out), values.itemsize == 4, size == 4,
                                     columns, <Operation>operation, weighted)
    if out is None:
        a.out = allocate(g.n * columns, size, "the result")
    with nogil:
        report(0, 1)
        parallel_for(g.n, scan_grain(a.arcs), sum_one_column if columns == 1 and operation == ADDING else fold_rows, &a)
    return as_array(a.out, g.n * columns, values.dtype).reshape(values.shape) if out is None else out
