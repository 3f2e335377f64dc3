"""Counts cliques by brute force: each vertex's higher neighbours are tested pair by pair for an arc."""
from libc.math cimport sqrt
from libc.stdint cimport int64_t

from ..engine.adjacency cimport (
    Graph, Reader, Scratch, Span, advance, degree, expect_jumps, graph_of, has_arc, reader, row,
)
from ..engine.memory cimport allocate, allocate_zeros, as_array
from ..engine.native cimport fetch_add, vertex
from ..engine.parallel cimport is_stopping, keep_watch, parallel_for, thread_count, thread_index
from ..engine.sequence cimport reduce_sum

cdef enum:
    CLIQUE_GRAIN = 16   # One vertex can cost the square of its degree or more, so a piece has few of them.

cdef enum:  # These are the columns of a vertex's figures.
    NEIGHBOURS_COLUMN, TRIANGLES_COLUMN, ARCS_AMONG_COLUMN, FIGURE_COLUMNS

cdef struct CliqueSearch:
    const Graph* g
    int64_t k, stride
    vertex* lists
    int64_t* figures    # FIGURE_COLUMNS for each vertex, or NULL


cdef int start_clique_search(CliqueSearch* p, const Graph* g, int64_t k) except -1 nogil:
    """Allocate each thread's lists. They are short, as h higher neighbours have at least h * h arcs, in and out."""
    cdef int64_t longest = <int64_t>sqrt(2.0 * g.out.active) + 1
    p.g = g
    p.k = k
    p.stride = longest * min(k, longest + 1)
    p.figures = NULL
    p.lists = <vertex*>allocate(thread_count() * p.stride, sizeof(vertex), "lists")
    expect_jumps(&g.out)
    keep_watch()
    return 0


cdef inline int arcs_between(const Graph* g, vertex u, vertex v) noexcept nogil:
    cdef int forth = has_arc(&g.out, u, v) != 0
    if g.directed:
        return forth + (has_arc(&g.into, u, v) != 0)
    return 2 * forth


cdef int64_t list_higher(const CliqueSearch* p, vertex u, vertex* higher) noexcept nogil:
    cdef Scratch scratch
    cdef Reader out = reader(&p.g.out, &scratch, False)
    cdef Reader into = reader(&p.g.into, &scratch, False)
    cdef int64_t j, side, gap, count = 0
    cdef vertex v
    cdef Span s
    for side in range(1 + p.g.directed):
        s = row(&into if side else &out, u)
        while advance(&into if side else &out, &s):
            for j in range(s.count):
                v = s.targets[j]
                if side and has_arc(&p.g.out, u, v):
                    continue
                if p.figures != NULL:
                    p.figures[FIGURE_COLUMNS * <int64_t>u + NEIGHBOURS_COLUMN] += 1
                gap = degree(&out, v) + degree(&into, v) - degree(&out, u) - degree(&into, u)
                if gap > 0 or (gap == 0 and v > u):
                    higher[count] = v
                    count += 1
    return count


cdef int64_t count_cliques_among(const Graph* g, vertex* among, int64_t size, int64_t k) noexcept nogil:
    if k == 1:
        return size
    if size < k or is_stopping():
        return 0
    cdef int64_t i, j, kept, found = 0
    for i in range(size):
        kept = 0
        for j in range(i + 1, size):
            if has_arc(&g.out, among[i], among[j]):
                among[size + kept] = among[j]
                kept += 1
        found += count_cliques_among(g, among + size, kept, k - 1)
    return found


cdef int64_t count_cliques_at(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef CliqueSearch* p = <CliqueSearch*>state
    cdef vertex* higher = p.lists + thread_index() * p.stride
    cdef int64_t u, size, found = 0
    for u in range(lo, hi):
        if p.k > 1:
            size = list_higher(p, <vertex>u, higher)
            found += count_cliques_among(p.g, higher, size, p.k - 1)
        else:
            found += 1
    return found


def cliques(graph, int64_t k):
    cdef const Graph* g = graph_of(graph)
    cdef CliqueSearch p
    cdef int64_t found
    with nogil:
        start_clique_search(&p, g, k)
        found = reduce_sum(g.n, CLIQUE_GRAIN, count_cliques_at, &p)
    return found


cdef inline void credit_corner(const CliqueSearch* p, int64_t corner, vertex u, vertex v) noexcept nogil:
    fetch_add(p.figures + FIGURE_COLUMNS * corner + TRIANGLES_COLUMN, 1)
    cdef int arcs = arcs_between(p.g, u, v) if p.g.directed else 2
    fetch_add(p.figures + FIGURE_COLUMNS * corner + ARCS_AMONG_COLUMN, arcs)


cdef void credit_corners(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef CliqueSearch* p = <CliqueSearch*>state
    cdef vertex* higher = p.lists + thread_index() * p.stride
    cdef int64_t u, i, j, size
    for u in range(lo, hi):
        size = list_higher(p, <vertex>u, higher)
        for i in range(size):
            for j in range(i):
                if arcs_between(p.g, higher[i], higher[j]):
                    credit_corner(p, u, higher[i], higher[j])
                    credit_corner(p, higher[i], <vertex>u, higher[j])
                    credit_corner(p, higher[j], <vertex>u, higher[i])


def corners(graph):
    """For each vertex: its neighbours, in or out; its triangles; and the arcs among its neighbours."""
    cdef const Graph* g = graph_of(graph)
    cdef CliqueSearch p
    with nogil:
        start_clique_search(&p, g, 1)
        p.figures = <int64_t*>allocate_zeros(FIGURE_COLUMNS * g.n, sizeof(int64_t), "counts")
        parallel_for(g.n, CLIQUE_GRAIN, credit_corners, &p)
    return as_array(p.figures, FIGURE_COLUMNS * g.n, "int64").reshape(g.n, FIGURE_COLUMNS)
