"""Serial searches for the paths that attain some labels, and for negative cycles."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, expect_jumps, graph_of, reader, row
from ..engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ..engine.native cimport NONE, vertex
from ..engine.parallel cimport breathe

cdef enum Rule:
    SUM, LEAST, ANY


cdef int flood(const Graph* g, vertex start, const double* label, Rule rule, uint8_t* seen,
               vertex* stack) except -1 nogil:
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, True)
    cdef int64_t j, held = 1, steps = 0
    cdef vertex u, v
    cdef bint tight
    cdef Span s
    stack[0], seen[start] = start, True
    while held:
        held, steps = held - 1, steps + 1
        breathe(steps)
        u = stack[held]
        s = row(&r, u)
        while advance(&r, &s):
            for j in range(s.count):
                v = s.targets[j]
                if seen[v]:
                    continue
                if rule == LEAST:
                    tight = label[v] == min(label[u], s.weights[j])
                else:
                    tight = rule == ANY or label[v] == label[u] + s.weights[j] or label[v] == -INFINITY
                if tight:
                    stack[held], seen[v], held = v, True, held + 1
    return 0


def attained(graph, vertex source, labels, bint widths):
    """Which vertices some path reaches with just their label; or at all, for a distance of -inf."""
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef const double* label = <const double*>address_of(labels)
    cdef uint8_t* seen = <uint8_t*>allocate_zeros(g.n, 1, "marks")
    with nogil:
        flood(g, source, label, LEAST if widths else SUM, seen, <vertex*>allocate(g.n, sizeof(vertex), "a stack"))
    return as_array(seen, g.n, "bool")


def after_negative_cycles(graph, suspects):
    """The vertices that a negative cycle among `suspects` reaches.

    A queue-based Bellman-Ford from all of them at once. Any cycle of its parents is negative.
    """
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef const uint8_t* inside = <const uint8_t*>address_of(suspects)
    cdef uint8_t* after = <uint8_t*>allocate_zeros(g.n, 1, "marks")
    cdef uint8_t* queued = <uint8_t*>allocate_zeros(g.n, 1, "marks")
    cdef double* label = <double*>allocate_zeros(g.n, sizeof(double), "potentials")
    cdef int64_t* walk = <int64_t*>allocate_zeros(g.n, sizeof(int64_t), "walk numbers")
    cdef vertex* parent = <vertex*>allocate(3 * g.n, sizeof(vertex), "parents, a queue and a stack")
    cdef vertex* queue = parent + g.n
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, True)
    cdef int64_t j, u, v, first_walk, walks = 0, head = 0, tail = 0
    cdef Span s
    with nogil:
        for u in range(g.n):
            parent[u], queued[u], queue[tail] = NONE, inside[u], <vertex>u
            tail += inside[u]
        while head < tail:
            u = queue[head % g.n]
            queued[u], head, s = False, head + 1, row(&r, u)
            breathe(head)
            while not after[u] and advance(&r, &s):
                for j in range(s.count):
                    v = s.targets[j]
                    if inside[v] and not after[v] and label[u] + s.weights[j] < label[v]:
                        label[v], parent[v] = label[u] + s.weights[j], <vertex>u
                        if not queued[v]:
                            queued[v], queue[tail % g.n], tail = True, <vertex>v, tail + 1
            first_walk = walks + 1
            for u in range(g.n if head % g.n == 0 else 0):
                v, walks = u, walks + 1
                while v != NONE and walk[v] < first_walk and not after[v]:
                    walk[v], v = walks, parent[v]
                if v != NONE and walk[v] == walks:
                    flood(g, <vertex>v, NULL, ANY, after, queue + g.n)
    return as_array(after, g.n, "bool")
