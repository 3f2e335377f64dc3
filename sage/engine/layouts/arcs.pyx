"""A graph's arcs as NumPy arrays, for verifiers, writers and lookups."""
from libc.stdint cimport int64_t, uintptr_t
from libc.string cimport memcpy

from ..layouts.adjacency cimport (
    SPAN, Arcs, Graph, Reader, Scratch, Span, advance, degree, has_arc, reader, require_rows, row_part, sections_of,
)
from ..memory cimport address_of
from ..native cimport vertex

import numpy as np

from ..threads.parallel import read_mapped
from .adjacency import Paged

include "scan.pxi"

cdef enum:
    CHECKED_ROWS = 1024     # whose index is checked at a time


cdef class Rows:
    """One direction of a graph. Its methods read the file, so they are called through `read`."""

    cdef object adjacency   # keeps the arrays alive, should the graph be closed meanwhile
    cdef const Arcs* arcs
    cdef bint incoming
    cdef int64_t row, done  # where the next batch starts: its row, and the arcs of it that have been given
    cdef object tails, heads, weights   # kept here, so that a failed read does not leak them

    def __init__(self, graph, bint incoming):
        self.adjacency = getattr(graph, "_adjacency", graph)
        self.incoming = incoming
        self.point_at(self.adjacency.address)

    cdef point_at(self, uintptr_t graph):
        self.arcs = &(<const Graph*>graph).into if self.incoming else &(<const Graph*>graph).out

    cdef read(self, method, tuple arguments):
        """Between two reads, the graph's cache may sleep."""
        if self.adjacency.home is None or self.adjacency.home.pager is None:
            return read_mapped(self.adjacency.arrays[0], method, *arguments)
        paged = Paged(self.adjacency, True)
        try:
            self.point_at(paged.address)
            return read_mapped(self.adjacency.arrays[0], method, *arguments)
        finally:
            self.point_at(self.adjacency.address)
            paged.close()

    def fill_degrees(self, result):
        cdef Reader r = reader(self.arcs, NULL, False)
        cdef int64_t* out = <int64_t*>address_of(result)
        cdef int64_t v
        with nogil:
            for v in range(self.arcs.n):
                out[v] = degree(&r, v)

    def find_arcs(self, tails, heads, result):
        cdef int64_t i, count = len(tails)
        cdef char* out = <char*>address_of(result)
        cdef const vertex* us = <vertex*>address_of(tails)
        cdef const vertex* vs = <vertex*>address_of(heads)
        with nogil:
            for i in range(count):
                require_rows(self.arcs, us[i], us[i] + 1, sections_of(False))
                out[i] = has_arc(self.arcs, us[i], vs[i])

    def next_batch(self, int64_t last, bint weighted, int64_t size):
        """About `size` arcs of the rows below `last`; or None, if it has only skipped empty rows."""
        cdef Reader r = reader(self.arcs, NULL, False)
        require_rows(self.arcs, self.row, self.row + 1, 0)
        cdef int64_t lo = self.row, checked = lo + 1, done = self.done, count = 0, d = degree(&r, lo)
        if d > size:
            batch = self.copy_rows(lo, lo + 1, done, min(d, done + size), weighted)
            self.row += done + size >= d
            self.done = 0 if self.row > lo else done + size
            return batch
        while self.row < last and count + degree(&r, self.row) <= size:
            count += degree(&r, self.row)
            self.row += 1
            if self.row == checked < last:
                checked = min(last, checked + CHECKED_ROWS)
                require_rows(self.arcs, self.row, checked, 0)
        return self.copy_rows(lo, self.row, 0, size, weighted) if count else None

    cdef tuple copy_rows(self, int64_t lo, int64_t hi, int64_t first, int64_t last, bint weighted):
        """Arcs first..last-1 of each of rows lo..hi-1."""
        cdef Scratch scratch
        cdef Reader r = reader(self.arcs, &scratch, weighted)
        cdef int64_t u, j, count = 0, room = SPAN  # a cut may move to the end of a block
        cdef Span s
        with nogil:
            require_rows(self.arcs, lo, hi, sections_of(weighted))
        for u in range(lo, hi):
            room += min(degree(&r, u), last) - first
        self.tails = np.empty(room, np.uint32)
        self.heads = np.empty(room, np.uint32)
        self.weights = np.empty(room) if weighted else None
        cdef vertex* us = <vertex*>address_of(self.tails)
        cdef vertex* vs = <vertex*>address_of(self.heads)
        cdef double* ws = <double*>address_of(self.weights)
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
        batch = self.tails[:count], self.heads[:count], self.weights[:count] if weighted else None
        self.tails = self.heads = self.weights = None
        return batch


def degrees(graph, bint incoming=False):
    cdef Rows rows = Rows(graph, incoming)
    rows.adjacency.check_index()
    result = np.empty(rows.arcs.n, np.int64)
    read_mapped(rows.adjacency.arrays[0], rows.fill_degrees, result)
    return result


def exist(graph, tails, heads):
    """Whether each of some arcs, given as contiguous uint32 rows, is in the graph."""
    cdef Rows rows = Rows(graph, False)
    result = np.empty(len(tails), bool)
    rows.read(rows.find_arcs, (tails, heads, result))
    return result


def batches(graph, int64_t first, int64_t last, bint weighted=False, bint incoming=False, int64_t size=1 << 18):
    """Yield (u, v, w) for rows first..last-1, in order, about `size` arcs at a time.

    w is float64, or None unless `weighted`. With `incoming`, each arc runs from v to u.
    """
    cdef Rows rows = Rows(graph, incoming)
    rows.row = first
    while rows.row < last:
        batch = rows.read(rows.next_batch, (last, weighted, size))
        if batch is not None:
            yield batch
