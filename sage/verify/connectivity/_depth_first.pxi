"""Finds blocks and strong components by depth-first search."""
from libc.stdint cimport int64_t, uint32_t

from ..engine.adjacency cimport Graph, Reader, Scratch, Span, advance, degree, expect_jumps, graph_of, reader, row_part
from ..engine.memory cimport allocate, allocate_zeros, as_array
from ..engine.native cimport NONE, vertex
from ..engine.parallel cimport breathe

cdef enum:
    # A search resumes a row at a multiple of this many arcs, so a small step bounds what is read again.
    RESUME_ARCS = 16

cdef struct Frame:
    vertex v
    uint32_t low, at


cdef vertex next_unvisited(const Reader* r, Frame* f, const uint32_t* time) noexcept nogil:
    """Return the frame's next unvisited neighbour, or NONE.

    A few arcs are read again after each child, which is harmless.
    """
    cdef int64_t j, end
    cdef Span s
    while f.at < degree(r, f.v):
        end = min(<int64_t>f.at + RESUME_ARCS, degree(r, f.v))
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
            depth = -1
            v = NONE if time[root] else <vertex>root
            while v != NONE or depth > 0:
                if v != NONE:
                    depth += 1
                    clock += 1
                    breathe(clock)
                    time[v] = clock
                    block[v] = NONE
                    path[depth] = Frame(v=v, low=clock, at=0)
                    waiting[held] = v
                    held += depth > 0
                else:
                    depth -= 1
                    path[depth].low = min(path[depth].low, path[depth + 1].low)
                    if path[depth + 1].low >= time[path[depth].v]:
                        while block[path[depth + 1].v] == NONE:
                            held -= 1
                            block[waiting[held]] = count
                        top[count] = path[depth].v
                        count += 1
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
            depth = -1
            v = NONE if time[root] else <vertex>root
            while v != NONE or depth >= 0:
                breathe(steps)
                if v != NONE:  # A vertex's time is its place on the stack, from 1.
                    waiting[held] = v
                    held += 1
                    depth += 1
                    time[v] = held
                    path[depth] = Frame(v=v, low=held, at=0)
                elif path[depth].low < time[path[depth].v]:
                    depth -= 1
                    path[depth].low = min(path[depth].low, path[depth + 1].low)
                else:
                    first = time[path[depth].v] - 1
                    least = NONE
                    for i in range(first, held):
                        least = min(least, waiting[i])
                    for i in range(first, held):
                        label[waiting[i]] = least
                        time[waiting[i]] = NONE
                    held = first
                    depth -= 1
                v = next_unvisited(&r, path + depth, time) if depth >= 0 else NONE
                steps += 1
    return as_array(label, g.n, "uint32")
