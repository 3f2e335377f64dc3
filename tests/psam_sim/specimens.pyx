"""Kernels whose costs are known, and kernels that break the model."""
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from sage.engine.adjacency cimport Graph, Reader, Scratch, Span, advance, graph_of, reader, row
from sage.engine.memory cimport allocate
from sage.engine.native cimport cas32, fetch_add32, vertex
from sage.engine.parallel cimport nested_for, parallel_for

cdef struct Job:
    const Graph* g
    vertex* targets
    vertex* cells
    int64_t width


cdef Job new_job(graph, int64_t cells, int64_t width) except *:
    cdef const Graph* g = graph_of(graph)
    return Job(g, <vertex*>g.out.targets, <vertex*>allocate(cells, sizeof(vertex), "cells"), width)


cdef void copy_targets(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Job* job = <Job*>state
    cdef int64_t i
    for i in range(lo, hi):
        job.cells[i] = job.targets[i]


cdef void copy_lines(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Line i copies (i + 1) * width targets."""
    cdef int64_t i
    for i in range(lo, hi):
        nested_for((i + 1) * (<Job*>state).width, 3, copy_targets, state)


cdef void use_atomics(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        fetch_add32((<Job*>state).cells, 1)
        cas32((<Job*>state).cells + 1, 0xDEAD, <vertex>i)


cdef void flip_targets(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        (<Job*>state).targets[i] ^= 1


def tiny(graph, str what, int64_t count, int64_t width=0):
    cdef Job job = new_job(graph, graph.arcs, width)
    cdef int choice = ["loop", "nested", "serial", "atomics", "memcpy", "stores", "memset"].index(what)
    with nogil:
        if choice == 0:
            parallel_for(count, 7, copy_targets, &job)
        elif choice == 1:
            parallel_for(count, 1, copy_lines, &job)
        elif choice == 2:
            copy_targets(&job, 0, count)
        elif choice == 3:
            parallel_for(count, 7, use_atomics, &job)
        elif choice == 4:
            memcpy(job.cells, job.targets, 4 * count)
        elif choice == 5:
            parallel_for(count, 7, flip_targets, &job)
        else:
            memset(job.targets, 0, 4 * count)


cdef void sum_rows_serially(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Job* job = <Job*>state
    cdef Scratch scratch
    cdef Reader r = reader(&job.g.out, &scratch, False)
    cdef int64_t v, j
    cdef Span s
    for v in range(lo, hi):
        s, job.cells[v] = row(&r, v), 0
        while advance(&r, &s):
            for j in range(s.count):
                job.cells[v] += s.targets[j]


def serial_rows(graph):
    cdef Job job = new_job(graph, graph.n, 0)
    parallel_for(job.g.n, 100, sum_rows_serially, &job)


cdef void copy_for_each(void* state, int64_t lo, int64_t hi) noexcept nogil:
    for _ in range(lo, hi):
        nested_for((<Job*>state).width, 1 << 20, copy_targets, state)


def quadratic(graph):
    cdef Job job = new_job(graph, graph.n, graph.n // 64)
    parallel_for(job.g.n, 100, copy_for_each, &job)


def sweep_twice(graph):
    """Writes the same cells in two passes."""
    cdef Job job = new_job(graph, graph.arcs, 0)
    with nogil:
        memset(job.cells, 0, 4 * job.g.out.count)
        memset(job.cells, 1, 4 * job.g.out.count)
