"""The paper's micro-benchmark: read every arc once, and write a word for each vertex."""
from libc.stdint cimport int64_t, uint32_t, uintptr_t

from ..layouts.adjacency cimport Graph, Reader, Scratch, Span, count_row, graph_of, reader, row_address
from ..memory cimport allocate, as_array
from ..native cimport ceil_div, vertex
from ..threads.parallel cimport ROW_GRAIN, parallel_for, thread_index

cdef extern from "<sched.h>" nogil:
    int sched_getcpu()

cdef struct Visit:
    int64_t thread, cpu, address

cdef struct Scan:
    const Graph* g
    uint32_t* lower
    Visit* visits


cdef inline int64_t count_lower(void* state, vertex v, Span s) noexcept nogil:
    cdef uint32_t count = 0
    cdef int64_t j
    for j in range(s.count):
        count += s.targets[j] < v
    return count


cdef void scan_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scan s = (<Scan*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&s.g.out, &scratch, False)
    cdef int64_t v
    s.visits[lo // ROW_GRAIN] = Visit(thread_index(), sched_getcpu(), <uintptr_t>row_address(&r, 0))
    for v in range(lo, hi):
        s.lower[v] = count_row(&r, <vertex>v, count_lower, NULL)


def scan(graph):
    """Each vertex's count of smaller neighbours; and for each piece, its thread, CPU and targets' address."""
    cdef const Graph* g = graph_of(graph)
    cdef int64_t pieces = ceil_div(g.n, ROW_GRAIN)
    cdef Scan s = Scan(g, <uint32_t*>allocate(g.n, sizeof(uint32_t), "counts"),
                       <Visit*>allocate(pieces, sizeof(Visit), "visits"))
    with nogil:
        parallel_for(g.n, ROW_GRAIN, scan_rows, &s)
    return as_array(s.lower, g.n, "uint32"), as_array(s.visits, 3 * pieces, "int64").reshape(pieces, 3)
