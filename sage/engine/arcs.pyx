"""A graph's arcs as NumPy arrays, for verifiers, writers and lookups."""
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .adjacency cimport SPAN, Graph, Reader, Scratch, Span, advance, degree, has_arc, mapped_graph_of, reader, row_part
from .memory cimport address_of
from .native cimport vertex

import numpy as np

include "layouts/scan.pxi"


cdef object held(graph):
    """What keeps the arrays alive, should the graph be closed meanwhile."""
    return getattr(graph, "_adjacency", graph)


def degrees(graph, bint incoming=False):
    graph = held(graph)
    cdef const Graph* g = mapped_graph_of(graph)
    cdef Reader r = reader(&g.into if incoming else &g.out, NULL, False)
    result = np.empty(g.n, np.int64)
    cdef int64_t* out = <int64_t*>address_of(result)
    cdef int64_t v
    with nogil:
        for v in range(g.n):
            out[v] = degree(&r, v)
    return result


def exist(graph, tails, heads):
    """Whether each of some arcs, given as contiguous uint32 rows, is in the graph."""
    graph = held(graph)
    cdef const Graph* g = mapped_graph_of(graph)
    cdef int64_t i, count = len(tails)
    result = np.empty(count, bool)
    cdef char* out = <char*>address_of(result)
    cdef const vertex* us = <vertex*>address_of(tails)
    cdef const vertex* vs = <vertex*>address_of(heads)
    with nogil:
        for i in range(count):
            out[i] = has_arc(&g.out, us[i], vs[i])
    return result


def batches(graph, int64_t first, int64_t last, bint weighted=False, bint incoming=False, int64_t size=1 << 18):
    """Yield (u, v, w) for rows first..last-1, in order, about `size` arcs at a time.

    w is float64, or None unless `weighted`. With `incoming`, each arc runs from v to u.
    """
    graph = held(graph)
    cdef int64_t done = 0, arcs, d
    cdef const Graph* g = mapped_graph_of(graph)
    cdef Reader r = reader(&g.into if incoming else &g.out, NULL, False)
    cdef int64_t lo
    while first < last:
        d = degree(&r, first)
        if d > size:
            yield copy_rows(&r, first, first + 1, done, min(d, done + size), weighted)
            done += size
            if done >= d:
                first += 1
                done = 0
        else:
            lo = first
            arcs = 0
            while first < last and arcs + degree(&r, first) <= size:
                arcs += degree(&r, first)
                first += 1
            if arcs:
                yield copy_rows(&r, lo, first, 0, size, weighted)


cdef tuple copy_rows(const Reader* source, int64_t lo, int64_t hi, int64_t first, int64_t last, bint weighted):
    """Arcs first..last-1 of each of rows lo..hi-1."""
    cdef Scratch scratch
    cdef Reader r = reader(source.arcs, &scratch, weighted)
    cdef int64_t u, j, count = 0, room = SPAN  # a cut may move to the end of a block
    cdef Span s
    for u in range(lo, hi):
        room += min(degree(&r, u), last) - first
    tails, heads = np.empty(room, np.uint32), np.empty(room, np.uint32)
    weights = np.empty(room) if weighted else None
    cdef vertex* us = <vertex*>address_of(tails)
    cdef vertex* vs = <vertex*>address_of(heads)
    cdef double* ws = <double*>address_of(weights)
    with nogil:
        for u in range(lo, hi):
            s = row_part(&r, u, first, min(degree(&r, u), last))
            while advance(&r, &s):
                for j in range(s.count):
                    us[count + j] = <vertex>u
                memcpy(vs + count, s.targets, s.count * sizeof(vertex))
                if weighted:
                    memcpy(ws + count, s.weights, s.count * sizeof(double))
                count += s.count
    return tails[:count], heads[:count], weights[:count] if weighted else None
