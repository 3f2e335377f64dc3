"""Counts the vertices at each distance, by a serial search."""
from libc.stdint cimport int64_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, expect_jumps, graph_of, reader, row
from ..engine.memory cimport allocate, allocate_zeros, as_array
from ..engine.native cimport vertex
from ..engine.parallel cimport breathe


def shell_sizes(graph, vertex source, bint incoming):
    cdef const Graph* g = graph_of(graph)
    cdef Scratch scratch
    cdef Reader r = reader(&g.into if incoming else &g.out, &scratch, False)
    expect_jumps(r.arcs)
    cdef vertex* level = <vertex*>allocate_zeros(g.n, sizeof(vertex), "levels")
    cdef vertex* queue = <vertex*>allocate(g.n, sizeof(vertex), "a queue")
    cdef int64_t* sizes = <int64_t*>allocate_zeros(g.n, sizeof(int64_t), "the sizes of shells")
    cdef int64_t j, head = 0, tail = 1
    cdef vertex u = source
    cdef Span s
    queue[0] = source
    level[source] = 1
    with nogil:
        while head < tail:
            u = queue[head]
            head += 1
            breathe(head)
            sizes[level[u] - 1] += 1
            s = row(&r, u)
            while advance(&r, &s):
                for j in range(s.count):
                    if level[s.targets[j]] == 0:
                        level[s.targets[j]] = level[u] + 1
                        queue[tail] = s.targets[j]
                        tail += 1
    return as_array(sizes, level[u], "int64")
