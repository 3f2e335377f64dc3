"""Each vertex's triangles, and its clustering coefficient.

A triangle is found from its lowest vertex, which tallies it for the other two, so that there is an
atomic add for each edge and not for each triangle. In a directed graph, neighbours are joined either
way, and the coefficient counts the arcs among them (as in LDBC Graphalytics).
O(m**1.5) work, and a log factor more if directed.

The lists of higher neighbours come from oriented.pxi, and are intersected through neighborhood.pxi.
"""
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset

from ...adjacency cimport Graph, Reader, Scratch, Span, count_row, degree, graph_of, has_arc, reader
from ...memory cimport allocate, allocate_zeros, as_array
from ...native cimport fetch_add, prefetch, vertex
from ...parallel cimport ROW_GRAIN, parallel_for, report, thread_count, thread_index

cdef extern from *:
    """
    struct sage_oriented;
    static int64_t sage_tally_wedges(const struct sage_oriented*, uint32_t, const uint32_t*, int64_t) SAGE_CLONED;
    """

cdef enum:
    COUNT_WORDS = 2     # Each array of 64-bit counts takes this much of the room for lists.

cdef struct Corners:
    const Graph* g
    int64_t* triangles
    int64_t* mutual     # These are the triangles whose far side has arcs both ways. It is NULL if undirected.
    double* coefficient
    Neighborhoods neighborhoods
    uint32_t* room      # Each thread has two lists.
    int64_t stride


cdef inline bint is_mutual(const Graph* g, vertex u, vertex v) noexcept nogil:
    return has_arc(&g.out, u, v) and has_arc(&g.into, u, v)


cdef void count_mutual(const Corners* c, vertex u, vertex v, const vertex* higher, const uint32_t* places,
                       int64_t count) noexcept nogil:
    cdef int64_t j, at_u = 0, at_v = 0
    cdef bint base = is_mutual(c.g, u, v)
    for j in range(count):
        at_u += is_mutual(c.g, v, higher[places[j]])
        at_v += is_mutual(c.g, u, higher[places[j]])
        if base:
            fetch_add(c.mutual + higher[places[j]], 1)
    fetch_add(c.mutual + u, at_u)
    fetch_add(c.mutual + v, at_v)


cdef int64_t tally_wedges "sage_tally_wedges"(const Oriented* o, vertex u, const vertex* higher,
                                              int64_t count) noexcept nogil:
    cdef const Corners* c = <Corners*>o.state
    cdef uint32_t* tally = c.room + thread_index() * c.stride
    cdef uint32_t* places = tally + count
    cdef Neighborhood near = enter_neighborhood(&c.neighborhoods, higher, count)
    cdef int64_t i, j, common, found = 0
    memset(tally, 0, count * sizeof(uint32_t))
    prefetch_lists(o, higher, count)
    for i in range(count):
        if in_batch(o, higher[i]):
            common = find_members(&near, list_of(o, higher[i]), list_size(o, higher[i]), places)
            for j in range(common):
                tally[places[j]] += 1
            if common:
                prefetch(c.triangles + higher[i])
                tally[i] += common
                found += common
                if c.mutual != NULL:
                    count_mutual(c, u, higher[i], higher, places, common)
    leave_neighborhood(&near)
    if found:
        fetch_add(c.triangles + u, found)
        for i in range(count):
            if tally[i]:
                fetch_add(c.triangles + higher[i], tally[i])
    return found


cdef inline int64_t count_one_way(void* g, vertex v, Span s) noexcept nogil:
    cdef int64_t j, count = 0
    for j in range(s.count):
        count += not has_arc(&(<Graph*>g).out, v, s.targets[j])
    return count


cdef void take_coefficients(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Corners c = (<Corners*>state)[0]
    cdef Scratch scratch
    cdef Reader out = reader(&c.g.out, NULL, False)
    cdef Reader into = reader(&c.g.into, &scratch, False)
    cdef int64_t v, arcs
    cdef double neighbours
    for v in range(lo, hi):
        neighbours = degree(&out, v)
        arcs = c.triangles[v] + (c.triangles[v] if c.mutual == NULL else c.mutual[v])
        if arcs and c.mutual != NULL:
            neighbours += count_row(&into, <vertex>v, count_one_way, <void*>c.g)
        c.coefficient[v] = arcs / (neighbours * (neighbours - 1)) if arcs else 0


def clustering(graph, bint mirrored):
    cdef Corners c
    cdef Oriented o
    c.g = graph_of(graph)
    c.mutual = NULL
    cdef int64_t n = c.g.n
    cdef int64_t count_arrays = 1 if mirrored else 2
    with nogil:
        report(0, n)
        orient(&o, c.g, not mirrored)
        c.triangles = <int64_t*>allocate_zeros(n, sizeof(int64_t), "triangle counts")
        if not mirrored:
            c.mutual = <int64_t*>allocate_zeros(n, sizeof(int64_t), "triangle counts")
        make_neighborhoods(&c.neighborhoods, n, o.longest)
        c.stride = 2 * o.longest + LINE_WORDS
        c.room = <uint32_t*>allocate(thread_count() * c.stride, sizeof(uint32_t), "each thread's tallies")
        close_in_batches(&o, LIST_WORDS - count_arrays * COUNT_WORDS, tally_wedges, &c)
        c.coefficient = <double*>allocate(n, sizeof(double), "coefficients")
        parallel_for(n, ROW_GRAIN, take_coefficients, &c)
    return as_array(c.triangles, n, "int64"), as_array(c.coefficient, n, "float64")
