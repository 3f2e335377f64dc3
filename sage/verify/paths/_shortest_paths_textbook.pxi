"""Searches serially for the paths that attain some labels, and for negative cycles."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, expect_jumps, graph_of, reader, row
from ..engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ..engine.native cimport NONE, vertex
from ..engine.parallel cimport breathe

cdef enum FloodRule:
    BY_DISTANCE, BY_WIDTH, BY_ANY_ARC


cdef int flood(const Graph* g, vertex start, const double* label, FloodRule rule, uint8_t* seen,
               vertex* stack) except -1 nogil:
    """Mark what `start` reaches along the arcs that are tight under the rule."""
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, True)
    cdef int64_t j, held = 1, steps = 0
    cdef vertex u, v
    cdef bint tight
    cdef Span s
    stack[0] = start
    seen[start] = True
    while held:
        held -= 1
        steps += 1
        breathe(steps)
        u = stack[held]
        s = row(&r, u)
        while advance(&r, &s):
            for j in range(s.count):
                v = s.targets[j]
                if seen[v]:
                    continue
                if rule == BY_WIDTH:
                    tight = label[v] == min(label[u], s.weights[j])
                else:
                    tight = rule == BY_ANY_ARC or label[v] == label[u] + s.weights[j] or label[v] == -INFINITY
                if tight:
                    stack[held] = v
                    seen[v] = True
                    held += 1
    return 0


def attained(graph, vertex source, labels, bint widths):
    """Mark each vertex whose label is that of some path from the source. For a distance of -inf, any path will do."""
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef const double* label = <const double*>address_of(labels)
    cdef uint8_t* seen = <uint8_t*>allocate_zeros(g.n, 1, "marks")
    cdef vertex* stack
    with nogil:
        stack = <vertex*>allocate(g.n, sizeof(vertex), "a stack")
        flood(g, source, label, BY_WIDTH if widths else BY_DISTANCE, seen, stack)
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
    cdef vertex* stack = queue + g.n
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, True)
    cdef int64_t j, u, v, first_walk, walks = 0, head = 0, tail = 0
    cdef Span s
    with nogil:
        for u in range(g.n):
            parent[u] = NONE
            queued[u] = inside[u]
            queue[tail] = <vertex>u
            tail += inside[u]
        while head < tail:
            u = queue[head % g.n]
            queued[u] = False
            head += 1
            s = row(&r, u)
            breathe(head)
            while not after[u] and advance(&r, &s):
                for j in range(s.count):
                    v = s.targets[j]
                    if inside[v] and not after[v] and label[u] + s.weights[j] < label[v]:
                        label[v] = label[u] + s.weights[j]
                        parent[v] = <vertex>u
                        if not queued[v]:
                            queued[v] = True
                            queue[tail % g.n] = <vertex>v
                            tail += 1
            # Looking for cycles takes O(n) time, so it is done once in every n steps.
            if head % g.n != 0:
                continue
            first_walk = walks + 1
            for u in range(g.n):
                v = u
                walks += 1
                while v != NONE and walk[v] < first_walk and not after[v]:
                    walk[v] = walks
                    v = parent[v]
                if v != NONE and walk[v] == walks:
                    flood(g, <vertex>v, NULL, BY_ANY_ARC, after, stack)
    return as_array(after, g.n, "bool")
