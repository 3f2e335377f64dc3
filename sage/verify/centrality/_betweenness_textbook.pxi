"""Computes Brandes's dependencies by a serial search."""
from libc.math cimport frexp, ldexp
from libc.stdint cimport int64_t, uint32_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, expect_jumps, graph_of, reader, row
from ..engine.memory cimport address_of, allocate, allocate_zeros
from ..engine.native cimport vertex
from ..engine.parallel cimport breathe

cdef enum:
    VANISHING_SHIFT = -2000     # This already scales a count to 0, and it fits the int that ldexp takes.

# The count is fraction * 2**exponent, since a number of paths can overflow a double.
cdef struct PathCount:
    double fraction
    int64_t exponent


cdef inline double in_units(PathCount count, int64_t exponent) noexcept nogil:
    return ldexp(count.fraction, max(count.exponent - exponent, <int64_t>VANISHING_SHIFT))


def add_dependencies(graph, vertex source, scores):
    """Brandes's algorithm, with a queue, pushing counts along out-arcs."""
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef double* score = <double*>address_of(scores)
    cdef PathCount* paths = <PathCount*>allocate_zeros(g.n, sizeof(PathCount), "path counts")
    cdef double* share = <double*>allocate_zeros(g.n, sizeof(double), "dependencies")
    cdef uint32_t* level = <uint32_t*>allocate_zeros(g.n, sizeof(uint32_t), "levels")
    cdef vertex* queue = <vertex*>allocate(g.n, sizeof(vertex), "a queue")
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, False)
    cdef int64_t j, top, head = 0, tail = 1
    cdef int shift
    cdef vertex u, v
    cdef Span s
    queue[0] = source
    level[source] = 1
    paths[source].fraction = 1
    with nogil:
        while head < tail:
            u = queue[head]
            head += 1
            breathe(head)
            paths[u].fraction = frexp(paths[u].fraction, &shift)
            paths[u].exponent += shift
            s = row(&r, u)
            while advance(&r, &s):
                for j in range(s.count):
                    v = s.targets[j]
                    if level[v] == 0:
                        queue[tail] = v
                        level[v] = level[u] + 1
                        tail += 1
                    if level[v] == level[u] + 1:
                        top = max(paths[u].exponent, paths[v].exponent)
                        paths[v] = PathCount(in_units(paths[u], top) + in_units(paths[v], top), top)
        for head in range(tail - 1, 0, -1):
            breathe(head)
            u = queue[head]
            s = row(&r, u)
            while advance(&r, &s):
                for j in range(s.count):
                    v = s.targets[j]
                    if level[v] == level[u] + 1:
                        share[u] += in_units(paths[u], paths[v].exponent) / paths[v].fraction * (1 + share[v])
            score[u] += share[u]


def add_dependencies_in_order(graph, nearest_first, distances, scores):
    """Brandes's algorithm on a weighted graph, given the distances, and the reached vertices sorted by distance."""
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef const vertex* order = <vertex*>address_of(nearest_first)
    cdef const double* distance = <double*>address_of(distances)
    cdef double* score = <double*>address_of(scores)
    cdef long double* paths = <long double*>allocate_zeros(g.n, sizeof(long double), "path counts")
    cdef double* share = <double*>allocate_zeros(g.n, sizeof(double), "dependencies")
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, True)
    cdef int64_t step, j, count = len(nearest_first)
    cdef vertex u, v
    cdef Span s
    paths[order[0]] = 1
    with nogil:
        for step in range(2 * count - 1):  # outwards, and then back to just short of the source
            breathe(step)
            u = order[step if step < count else 2 * count - 1 - step]
            s = row(&r, u)
            while advance(&r, &s):
                for j in range(s.count):
                    v = s.targets[j]
                    if distance[u] + s.weights[j] != distance[v]:
                        continue
                    if step < count:
                        paths[v] += paths[u]
                    else:
                        share[u] += paths[u] / paths[v] * (1 + share[v])
            score[u] += share[u]
