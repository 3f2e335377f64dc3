"""Kernels that expose one primitive each."""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.time cimport time, time_t
from posix.unistd cimport usleep

from sage.engine.adjacency cimport (
    Arcs, Graph, Reader, Scratch, Span, advance, count_common, degree, graph_of, reader, row_part,
)
from sage.engine.buckets cimport Buckets, new_buckets, next_bucket, update_buckets
from sage.engine.edge_map cimport Direction, Traversal, edge_map, new_traversal, traverse
from sage.engine.filter cimport Filter, Form, Word, edge_map_pack, filter_edges, filtered, make_filter, sift
from sage.engine.frontier cimport Subset, add, extend, new_subset, to_sparse
from sage.engine.histogram cimport Histogram, new_histogram, peel
from sage.engine.memory cimport address_of, allocate, allocate_zeros, as_array, release
from sage.engine.native cimport add_real, fetch_add32, load32, vertex
from sage.engine.parallel cimport nested_for, parallel_for, thread_index
from sage.engine.sequence cimport filled, pack, reduce_max, reduce_sum, scan
from sage.engine.rounds.sort cimport Pairs, sort_pairs

import numpy as np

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


cdef void meet(void* arrivals, int64_t lo, int64_t hi) noexcept nogil:
    """Wait, for a minute at most, until all of the loop's pieces have started."""
    cdef uint32_t* counts = <uint32_t*>arrivals
    cdef time_t deadline = time(NULL) + 60
    fetch_add32(counts + 2 + thread_index(), 1)
    fetch_add32(counts + 1, 1)
    while load32(counts + 1) < counts[0] and time(NULL) < deadline:
        usleep(100)


cdef void meet_within(void* arrivals, int64_t lo, int64_t hi) noexcept nogil:
    if lo == 1:
        usleep(20000)  # so that the others have gone to sleep
        nested_for((<uint32_t*>arrivals)[0], 1, meet, arrivals)


def pieces_by_thread(int64_t threads, bint nested):
    """How many pieces each thread takes, of a loop that can only end when every thread has joined it."""
    cdef uint32_t* counts = <uint32_t*>allocate_zeros(2 + threads, 4, "arrivals")
    counts[0] = threads
    with nogil:
        if nested:
            parallel_for(2, 1, meet_within, counts)
        else:
            parallel_for(threads, 1, meet, counts)
    return as_array(counts, 2 + threads, "uint32")[2:]


def dirty_and_zeroed(int64_t size):
    """A block that is zero, of the size of one that has just been filled and freed."""
    release(filled(size, 7, "a dirty block"))
    return as_array(allocate_zeros(size, 4, "a zeroed block"), size, "uint32")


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
    for v in rows:
        add(&t.frontier, v)
    with nogil:
        edge_map(&t, spread)
        to_sparse(&t.frontier)
    return as_array(f.total, g.n, "float64"), as_array(t.frontier.rows, t.frontier.size, "uint32")


cdef object rows_of(Subset* s):
    return np.array([s.rows[i] for i in range(s.size)], np.uint32)


cdef uint64_t key_of(void* keys, vertex v) noexcept nogil:
    return (<uint64_t*>keys)[v]


def drain_buckets(keys, respond):
    """`respond(key, rows)` is given each bucket. It may change `keys`, and returns the rows changed."""
    cdef Buckets b
    cdef Subset out
    new_buckets(&b, len(keys), key_of, address_of(keys))
    new_subset(&out, len(keys))
    update_buckets(&b, NULL, len(keys))
    while next_bucket(&b, &out):
        changed = respond(b.current, rows_of(&out))
        update_buckets(&b, <vertex*>address_of(changed), len(changed))


def peel_once(graph, rows, uint32_t floor, bint every_change):
    cdef const Graph* g = graph_of(graph)
    cdef Histogram h
    new_histogram(&h, &g.out)
    extend(&h.t.frontier, <vertex*>address_of(rows), len(rows))
    peel(&h, floor, every_change)
    return as_array(h.degree, g.n, "uint32"), rows_of(&h.t.frontier)


cdef inline bint outside_band(void* band, vertex u, vertex v, double w) noexcept nogil:
    return not (<int64_t*>band)[0] <= <int64_t>u + v + w < (<int64_t*>band)[1]


cdef uint64_t sieve(void* band, const Word* word) noexcept nogil:
    return sift(band, word, outside_band)


cdef object read_in_parts(const Arcs* arcs):
    cdef Scratch scratch
    cdef Reader r = reader(arcs, &scratch, True)
    cdef Span s
    cdef int64_t u, first, j
    found = []
    for u in range(arcs.n):
        for first in range(0, degree(&r, u), 100):
            s = row_part(&r, u, first, min(first + 100, degree(&r, u)))
            while advance(&r, &s):
                for j in range(s.count):
                    found += (u, s.targets[j], s.weights[j])
    assert len(found) == 3 * arcs.active
    return np.array(found).reshape(-1, 3)


def run_filter(graph, Form form, int64_t block_size, steps, vertex a, vertex b):
    """Each step (rows or None, low, high) drops the arcs whose u + v + w is in that band.

    Returns the out-arcs, the in-arcs, the blocks in use, and the size of the intersection of a and b.
    """
    cdef Filter f
    cdef int64_t[2] band
    make_filter(&f, graph_of(graph), form, block_size)
    for rows, band[0], band[1] in steps:
        if rows is None:
            filter_edges(&f, sieve, band, True)
        else:
            edge_map_pack(&f, <vertex*>address_of(rows), len(rows), sieve, band, True)
    cdef const Graph* g = filtered(&f)
    blocks = [g.out.mask.rows[v].blocks for v in range(g.n)]
    return read_in_parts(&g.out), read_in_parts(&g.into), blocks, count_common(&g.out, a, b)
