"""Textbook algorithms, for answers that only recomputing can prove. O(n) memory each."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint32_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, degree, graph_of, reader, row, row_part
from ..engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ..engine.native cimport NONE, vertex
from ..engine.paging cimport expect_jumps
from ..engine.parallel cimport breathe, thread_count, thread_index
from ..engine.sequence cimport filled, filled_real, reduce_sum

cdef struct Frame:
    vertex v
    uint32_t low, at

cdef struct Marks:
    const Graph* g
    uint8_t* bits


cdef vertex next_unvisited(const Reader* r, Frame* f, const uint32_t* time) noexcept nogil:
    """A few arcs are read again after each child, which lowers `low` no further."""
    cdef int64_t j, end
    cdef Span s
    while f.at < degree(r, f.v):
        end = min(<int64_t>f.at + 16, degree(r, f.v))
        s = row_part(r, f.v, f.at, end)
        while advance(r, &s):
            for j in range(s.count):
                if time[s.targets[j]] == 0:
                    return s.targets[j]
                f.low = min(f.low, time[s.targets[j]])
        f.at = end
    return NONE


def blocks(graph):
    """Hopcroft and Tarjan's depth-first search. An edge is in the block of its end found later.

    Returns each vertex's time of discovery and block (NONE for a root), and each block's top vertex.
    """
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef uint32_t* time = <uint32_t*>allocate_zeros(g.n, sizeof(uint32_t), "times")
    cdef uint32_t* block = <uint32_t*>allocate(g.n, sizeof(uint32_t), "blocks")
    cdef vertex* top = <vertex*>allocate(g.n, sizeof(vertex), "the tops of blocks")
    cdef vertex* waiting = <vertex*>allocate(g.n, sizeof(vertex), "a stack")
    cdef Frame* path = <Frame*>allocate(g.n, sizeof(Frame), "a path")
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, False)
    cdef int64_t root, depth, held = 0, clock = 0, count = 0
    cdef vertex v
    with nogil:
        for root in range(g.n):
            depth, v = -1, NONE if time[root] else <vertex>root
            while v != NONE or depth > 0:
                if v != NONE:
                    depth, clock = depth + 1, clock + 1
                    breathe(clock)
                    time[v], block[v], path[depth] = clock, NONE, Frame(v, clock, 0)
                    waiting[held], held = v, held + (depth > 0)
                else:
                    depth -= 1
                    path[depth].low = min(path[depth].low, path[depth + 1].low)
                    if path[depth + 1].low >= time[path[depth].v]:
                        while block[path[depth + 1].v] == NONE:
                            held -= 1
                            block[waiting[held]] = count
                        top[count], count = path[depth].v, count + 1
                v = next_unvisited(&r, path + depth, time)
    return as_array(time, g.n, "uint32"), as_array(block, g.n, "uint32"), as_array(top, count, "uint32")


def strong_components(graph):
    """Tarjan's depth-first search. Returns each vertex's component, named by its smallest row."""
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef uint32_t* time = <uint32_t*>allocate_zeros(g.n, sizeof(uint32_t), "times")  # NONE once in a component
    cdef vertex* label = <vertex*>allocate(g.n, sizeof(vertex), "labels")
    cdef vertex* waiting = <vertex*>allocate(g.n, sizeof(vertex), "a stack")
    cdef Frame* path = <Frame*>allocate(g.n, sizeof(Frame), "a path")
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, False)
    cdef int64_t root, depth, i, first, held = 0, steps = 0
    cdef vertex v, least
    with nogil:
        for root in range(g.n):
            depth, v = -1, NONE if time[root] else <vertex>root
            while v != NONE or depth >= 0:
                breathe(steps)
                if v != NONE:  # a vertex's time is its place on the stack, from 1
                    waiting[held], held, depth = v, held + 1, depth + 1
                    time[v], path[depth] = held, Frame(v, held, 0)
                elif path[depth].low < time[path[depth].v]:
                    depth -= 1
                    path[depth].low = min(path[depth].low, path[depth + 1].low)
                else:
                    first, least = time[path[depth].v] - 1, NONE
                    for i in range(first, held):
                        least = min(least, waiting[i])
                    for i in range(first, held):
                        label[waiting[i]], time[waiting[i]] = least, NONE
                    held, depth = first, depth - 1
                v, steps = next_unvisited(&r, path + depth, time) if depth >= 0 else NONE, steps + 1
    return as_array(label, g.n, "uint32")


def join_in_order(int64_t n, edges, weights):
    """Union by size, with no compression, of a forest's edges: each vertex's parent, and at what weight."""
    cdef const vertex* ends = <const vertex*>address_of(edges)
    cdef const double* weight = <const double*>address_of(weights)
    cdef vertex* up = filled(n, NONE, "parents")
    cdef uint32_t* size = filled(n, 1, "sizes")
    cdef double* joined_at = filled_real(n, INFINITY, "weights")
    cdef int64_t i, count = len(edges)
    cdef vertex u, v
    with nogil:
        for i in range(count):
            breathe(i)
            u, v = ends[2 * i], ends[2 * i + 1]
            while up[u] != NONE:
                u = up[u]
            while up[v] != NONE:
                v = up[v]
            if size[u] > size[v]:
                u, v = v, u
            up[u], joined_at[u], size[v] = v, weight[i], size[u] + size[v]
    return as_array(up, n, "uint32"), as_array(joined_at, n, "float64")


def cores(graph):
    """Batagelj and Zaversnik's peeling, on one array that is kept sorted by degree."""
    cdef const Graph* g = graph_of(graph)
    expect_jumps(&g.out)
    cdef uint32_t* core = <uint32_t*>allocate(g.n, sizeof(uint32_t), "degrees")
    cdef uint32_t* start = <uint32_t*>allocate_zeros(g.n + 1, sizeof(uint32_t), "bins")
    cdef uint32_t* place = <uint32_t*>allocate(g.n, sizeof(uint32_t), "places")
    cdef vertex* order = <vertex*>allocate(g.n, sizeof(vertex), "the order")
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, False)
    cdef int64_t i, j
    cdef vertex v, other
    cdef Span s
    with nogil:
        for i in range(g.n):
            core[i] = degree(&r, i)
            start[core[i]] += 1
        for i in range(g.n):
            start[i + 1] += start[i]
        for i in range(g.n):
            start[core[i]] -= 1
            place[i], order[start[core[i]]] = start[core[i]], <vertex>i
        for i in range(g.n):
            breathe(i)
            s = row(&r, order[i])
            while advance(&r, &s):
                for j in range(s.count):
                    v = s.targets[j]
                    if core[v] > core[order[i]]:
                        other = order[start[core[v]]]
                        order[place[v]], place[other] = other, place[v]
                        order[start[core[v]]], place[v] = v, start[core[v]]
                        start[core[v]] += 1
                        core[v] -= 1
    return as_array(core, g.n, "uint32")


cdef inline bint is_below(const Reader* r, int64_t v, int64_t u) noexcept nogil:
    return degree(r, v) < degree(r, u) or degree(r, v) == degree(r, u) and v < u


cdef int64_t count_at(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The edges among each vertex's lower neighbours. Each is seen from its end with the larger row."""
    cdef Marks m = (<Marks*>state)[0]
    cdef uint8_t* bits = m.bits + thread_index() * (m.g.n // 8 + 64)
    cdef Scratch outer, inner
    cdef Reader r = reader(&m.g.out, &outer, False), other = reader(&m.g.out, &inner, False)
    cdef int64_t u, v, i, j, found = 0
    cdef Span s, t
    for u in range(lo, hi):
        s = row(&r, u)
        while advance(&r, &s):
            for i in range(s.count):
                v = s.targets[i]
                if is_below(&r, v, u):
                    t = row(&other, v)
                    while advance(&other, &t):
                        j = 0
                        while j < t.count and t.targets[j] < v:
                            found += bits[t.targets[j] >> 3] >> (t.targets[j] & 7) & 1
                            j += 1
                    bits[v >> 3] |= 1 << (v & 7)
        s = row(&r, u)
        while advance(&r, &s):
            for i in range(s.count):
                bits[s.targets[i] >> 3] = 0
    return found


def triangles(graph):
    """Chiba and Nishizeki's count, at each triangle's vertex of highest degree; in parallel."""
    cdef Marks m = Marks(graph_of(graph), NULL)
    cdef int64_t found
    with nogil:
        expect_jumps(&m.g.out)
        m.bits = <uint8_t*>allocate_zeros(thread_count(), m.g.n // 8 + 64, "marks")
        found = reduce_sum(m.g.n, 16, count_at, &m)
    return found
