"""One source's dependencies on a weighted graph, given its distances.

An arc is on a shortest path if its tail's distance plus its weight is its head's, in floating point. Those arcs
form a DAG, which is taken in waves: a vertex joins the next wave when all the arcs into it have been passed.
Path counts are pulled down the waves, and dependencies back up. Counts are long doubles, for their range.
"""
from libc.float cimport LDBL_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, advance, for_rows, graph_of, prefetch_listed, prefetch_targets, reader, row,
    scan_grain,
)
from ...memory cimport address_of, allocate
from ...native cimport NONE, fetch_add, fetch_add32, vertex
from ...parallel cimport ROW_GRAIN
from ...sequence cimport reduce_sum

cdef enum:
    WAVE_GRAIN = ROW_GRAIN // 4
    WAVE_BUFFER = 256       # vertices that a piece gathers before it takes their places in the next wave

cdef struct Waves:
    const Graph* g
    const double* distance
    uint32_t* waiting       # the arcs into a vertex, on shortest paths, that have not been passed
    long double* paths      # once swept upwards, (1 + dependency) / their count
    vertex* order           # wave after wave
    const vertex* wave
    int64_t ordered, overflows
    double* score


cdef int64_t count_tight_arcs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Count each vertex's in-arcs that lie on shortest paths.

    Returns the number of such arcs whose weight is so small that adding it leaves a distance unchanged.
    """
    cdef Waves w = (<Waves*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(&w.g.into, &scratch, True)
    cdef int64_t v, j, lost = 0
    cdef uint32_t count
    cdef bint is_tight
    cdef Span s
    for v in range(lo, hi):
        count = 0
        s = row(&r, v)
        while w.distance[v] < INFINITY and advance(&r, &s):
            for j in range(s.count):
                is_tight = w.distance[s.targets[j]] + s.weights[j] == w.distance[v]
                count += is_tight
                lost += is_tight & (w.distance[s.targets[j]] == w.distance[v])
        w.waiting[v] = count
    return lost


cdef inline void join_next_wave(Waves* w, const vertex* ready, int64_t count) noexcept nogil:
    cdef int64_t i, at = fetch_add(&w.ordered, count) if count else 0
    for i in range(count):
        w.order[at + i] = ready[i]


cdef inline long double pull_paths(const Waves* w, const Reader* into, vertex v) noexcept nogil:
    cdef long double paths = 0
    cdef Span s = row(into, v)
    cdef int64_t j
    while advance(into, &s):
        prefetch_targets(s, w.distance, sizeof(double))
        for j in range(s.count):
            if w.distance[s.targets[j]] + s.weights[j] == w.distance[v]:
                paths += w.paths[s.targets[j]]
    return paths if paths else 1  # Only the source has no arc into it.


cdef void pass_wave(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Count the paths to the vertices of a wave, and list the next wave. Adding NONE to a count subtracts 1."""
    cdef Waves w = (<Waves*>state)[0]
    cdef Scratch scratch
    cdef Reader out = reader(&w.g.out, &scratch, True), into = reader(&w.g.into, &scratch, True)
    cdef vertex[WAVE_BUFFER] ready
    cdef int64_t i, j, count = 0
    cdef vertex v, head
    cdef Span s
    for i in range(lo, hi):
        prefetch_listed(&out, w.wave, i, hi)
        v = w.wave[i]
        w.paths[v] = pull_paths(&w, &into, v)
        if w.paths[v] > LDBL_MAX:
            fetch_add(&(<Waves*>state).overflows, 1)
        s = row(&out, v)
        while advance(&out, &s):
            for j in range(s.count):
                head = s.targets[j]
                if w.distance[v] + s.weights[j] == w.distance[head] and fetch_add32(w.waiting + head, NONE) == 1:
                    ready[count] = head
                    count += 1
                    if count == WAVE_BUFFER:
                        join_next_wave(<Waves*>state, ready, count)
                        count = 0
    join_next_wave(<Waves*>state, ready, count)


cdef void return_wave(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Waves w = (<Waves*>state)[0]
    cdef Scratch scratch
    cdef Reader out = reader(&w.g.out, &scratch, True)
    cdef int64_t i, j
    cdef long double shares
    cdef vertex v
    cdef Span s
    for i in range(lo, hi):
        prefetch_listed(&out, w.wave, i, hi)
        v = w.wave[i]
        shares = 0
        s = row(&out, v)
        while advance(&out, &s):
            prefetch_targets(s, w.distance, sizeof(double))
            for j in range(s.count):
                if w.distance[v] + s.weights[j] == w.distance[s.targets[j]]:
                    shares += w.paths[s.targets[j]]
        w.score[v] += w.paths[v] * shares
        w.paths[v] = 1 / w.paths[v] + shares


def add_weighted_dependencies(graph, vertex source, distance, score):
    """Add the source's dependencies to `score`, and return two counts that are 0 if all went well.

    The first is of the weights that rounding lost, and the second of the path counts that overflowed.
    """
    cdef Waves w
    cdef int64_t waves = 1, lost, start, n = len(score)
    w.g = graph_of(graph)
    w.distance = <double*>address_of(distance)
    w.score = <double*>address_of(score)
    w.waiting = <uint32_t*>allocate(n, sizeof(uint32_t), "counts of arcs")
    w.paths = <long double*>allocate(n, sizeof(long double), "path counts")
    w.order = <vertex*>allocate(n, sizeof(vertex), "waves")
    cdef vertex* starts = <vertex*>allocate(n + 2, sizeof(vertex), "the starts of waves")
    with nogil:
        lost = reduce_sum(n, scan_grain(&w.g.into), count_tight_arcs, &w)
        w.order[0] = source
        w.ordered = 1
        w.overflows = starts[0] = 0
        while starts[waves - 1] < w.ordered and not lost:
            start, starts[waves] = starts[waves - 1], w.ordered
            w.wave = w.order + start
            for_rows(&w.g.out, w.wave, starts[waves] - start, WAVE_GRAIN, pass_wave, &w)
            waves += 1
        while waves > 2 and not w.overflows:
            waves -= 1
            w.wave = w.order + starts[waves - 1]
            for_rows(&w.g.out, w.wave, starts[waves] - starts[waves - 1], WAVE_GRAIN, return_wave, &w)
    return lost, w.overflows
