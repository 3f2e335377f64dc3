"""Kernels that expose one primitive each."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from sage.engine.adjacency cimport Graph, graph_of
from sage.engine.edge_map cimport Direction, Traversal, edge_map, new_traversal, traverse
from sage.engine.frontier cimport add, to_sparse
from sage.engine.memory cimport address_of, allocate, allocate_zeros, as_array
from sage.engine.native cimport add_real, fetch_add32, vertex
from sage.engine.parallel cimport nested_for, parallel_for, thread_index
from sage.engine.sequence cimport pack, reduce_max, reduce_sum, scan
from sage.engine.sort cimport Pairs, sort_pairs

cdef struct Inflow:
    double* total
    uint32_t* arcs
    bint repeat


def scan_in_place(items):
    return scan(<int64_t*>address_of(items), len(items))


cdef int64_t add_items(void* items, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i, total = 0
    for i in range(lo, hi):
        total += (<int64_t*>items)[i]
    return total


cdef int64_t largest_item(void* items, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i, most = 0
    for i in range(lo, hi):
        most = max(most, (<int64_t*>items)[i])
    return most


def sum_and_max(items):
    cdef void* data = address_of(items)
    return reduce_sum(len(items), 100, add_items, data), reduce_max(len(items), 100, largest_item, data)


cdef bint is_odd(void* state, vertex item) noexcept nogil:
    return item & 1


def pack_odd(items, int64_t count):
    cdef vertex* out = <vertex*>allocate(count, sizeof(vertex), "odd items")
    return as_array(out, pack(<vertex*>address_of(items), count, is_odd, NULL, out), "uint32")


def sort_in_place(keys, values):
    cdef int64_t count = len(keys)
    cdef Pairs spare = Pairs(<uint64_t*>allocate(count, 8, "keys"), <uint64_t*>allocate(count, 8, "values"))
    sort_pairs(Pairs(<uint64_t*>address_of(keys), <uint64_t*>address_of(values)), spare, count)


cdef void sign_cells(void* cells, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        fetch_add32(<uint32_t*>cells + i, 1000 + thread_index())


cdef void sign_lines(void* cells, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        nested_for(10000, 100, sign_cells, <uint32_t*>cells + 10000 * i)


def nested_signatures(int64_t lines):
    """Each visit to a cell adds 1000 and the index of the thread."""
    cdef void* cells = allocate_zeros(lines * 10000, 4, "cells")
    with nogil:
        parallel_for(lines, 1, sign_lines, cells)
    return as_array(cells, lines * 10000, "uint32")


def grab(int64_t size):
    allocate_zeros(1 << 20, 8, "a first block")
    allocate(size, 1, "a huge block")


cdef inline bint is_even(void* state, vertex v) noexcept nogil:
    return v % 2 == 0


cdef inline bint flow(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Inflow* f = <Inflow*>state
    add_real(f.total + v, w)
    return fetch_add32(f.arcs + v, 1) == 0 or f.repeat


cdef void spread(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_even, flow, True)


def inflow(graph, rows, Direction direction, bint repeat=False):
    """One round: the weight that reaches each even vertex from `rows`, and the next frontier."""
    cdef const Graph* g = graph_of(graph)
    cdef Inflow f = Inflow(<double*>allocate_zeros(g.n, 8, "totals"), <uint32_t*>allocate_zeros(g.n, 4, "arcs"), repeat)
    cdef Traversal t
    new_traversal(&t, &g.out, &g.into, &f)
    t.direction = direction
    for row in rows:
        add(&t.frontier, row)
    with nogil:
        edge_map(&t, spread)
        to_sparse(&t.frontier)
    return as_array(f.total, g.n, "float64"), as_array(t.frontier.rows, t.frontier.size, "uint32")
