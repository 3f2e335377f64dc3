"""One source's dependencies, given its distances.

An arc is *tight*, and on a shortest path, if its tail's distance plus its weight is its head's, in floating point.
Those arcs form a DAG, which is taken in waves: a vertex joins the next wave when all the arcs into it have been passed.
Path counts are pushed down the waves, and dependencies pulled back up. Counts are long doubles, for their range.

The scan that counts the tight arcs also keeps as many as it has room for, and the waves do not read those rows again.
"""
from libc.float cimport LDBL_MAX
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint32_t
from libc.string cimport memcpy

from ...adjacency cimport (
    Asker, Graph, Reader, Scratch, Span, advance, ask_rows, for_asking, graph_of, prefetch_listed, prefetch_targets,
    reader, row, scan_grain,
)
from ...memory cimport address_of, allocate, allocate_zeros
from ...native cimport NONE, cas32, fetch_add, fetch_add32, load32, prefetch, publish32, soon, vertex
from ...parallel cimport ROW_GRAIN, Body
from ...sequence cimport filled, reduce_sum

cdef extern from "<sched.h>" nogil:
    int sched_yield()

cdef enum:
    WAVE_GRAIN = ROW_GRAIN // 4
    WAVE_BUFFER = 256       # vertices that a piece gathers before it takes their places in the next wave
    KEPT_BUFFER = 4096      # heads that a piece gathers before it keeps them; a row with half as many is not kept

cdef struct Waves:
    const Graph* g
    bint weighted           # If not, `distance` is read as uint32 depths.
    const double* distance
    uint32_t* waiting       # the tight arcs into a vertex that have not been passed; NONE while one is being
    long double* paths      # once swept upwards, (1 + dependency) / their count
    uint32_t* first         # or NULL; where a vertex's tight heads start in `kept`, or NONE if they are not there
    vertex* kept            # lists that end with NONE, of which the first is empty
    int64_t room
    vertex* order           # wave after wave
    const vertex* wave
    double* score
    char[64] apart
    int64_t used, ordered, overflows

cdef struct Passing:        # one piece's
    Waves* w
    vertex tail
    int64_t count, lost
    long double shares
    vertex[KEPT_BUFFER] heads

ctypedef void (*TightVisit)(Passing* p, vertex head) noexcept nogil


cdef inline void visit_tight(Passing* p, const Reader* r, vertex v, bint may_be_kept, TightVisit visit) noexcept nogil:
    cdef const Waves* w = p.w
    cdef const uint32_t* depth = <const uint32_t*>w.distance
    cdef int64_t j
    p.tail = v
    if may_be_kept and w.first != NULL and w.first[v] != NONE:
        j = w.first[v]
        while w.kept[j] != NONE:
            visit(p, w.kept[j])
            j += 1
        return
    cdef Span s = row(r, v)
    while advance(r, &s):
        prefetch_targets(s, w.distance, sizeof(double) if r.weighted else sizeof(uint32_t))
        for j in range(s.count):
            if (w.distance[v] + s.weights[j] == w.distance[s.targets[j]] if r.weighted
                    else depth[v] + 1 == depth[s.targets[j]]):
                visit(p, s.targets[j])


cdef inline void count_tight(Passing* p, vertex head) noexcept nogil:
    fetch_add32(p.w.waiting + head, 1)
    p.lost += p.w.weighted and p.w.distance[head] == p.w.distance[p.tail]
    p.heads[min(p.count, KEPT_BUFFER - 1)] = head
    p.count += 1


cdef void keep_heads(Passing* p, int64_t lo, int64_t hi) noexcept nogil:
    """Move the lists of rows lo..hi-1 from the buffer, to which `first` has pointed until now, from 1."""
    cdef Waves* w = p.w
    cdef int64_t v, at = fetch_add(&w.used, p.count)
    if at + p.count <= w.room:
        memcpy(w.kept + at, p.heads, p.count * sizeof(vertex))
    for v in range(lo, hi):
        if w.first[v] != 0 and w.first[v] != NONE:
            w.first[v] = at + w.first[v] - 1 if at + p.count <= w.room else NONE
    p.count = 0


cdef int64_t count_tight_arcs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Returns the number of tight arcs whose weight is so small that adding it leaves a distance unchanged."""
    cdef Passing p
    p.w, p.count, p.lost = <Waves*>state, 0, 0
    cdef Scratch scratch
    cdef Reader r = reader(&p.w.g.out, &scratch, p.w.weighted)
    cdef int64_t v, start
    for v in range(lo, hi):
        start = p.count
        if p.w.distance[v] < INFINITY if r.weighted else (<const uint32_t*>p.w.distance)[v] != NONE:
            visit_tight(&p, &r, <vertex>v, False, count_tight)
        if p.w.first == NULL or p.count - start >= KEPT_BUFFER // 2:
            p.count = start
        else:
            p.w.first[v] = start + 1 if p.count > start else 0
            p.heads[p.count] = NONE
            p.count += p.count > start
        if p.count >= KEPT_BUFFER // 2 or p.count and v + 1 == hi:
            keep_heads(&p, lo, v + 1)
            lo = v + 1
    return p.lost


cdef inline void join_next_wave(Passing* p) noexcept nogil:
    memcpy(p.w.order + fetch_add(&p.w.ordered, p.count), p.heads, p.count * sizeof(vertex))
    p.count = 0


cdef inline void pass_arc(Passing* p, vertex head) noexcept nogil:
    """No atomic adds a long double, so a thread holds the head's count while it adds. It reads no row meanwhile."""
    cdef Waves* w = p.w
    cdef uint32_t waiting = load32(w.waiting + head)
    while waiting == NONE or not cas32(w.waiting + head, waiting, NONE):
        sched_yield()  # The holder may have lost its CPU.
        waiting = load32(w.waiting + head)
    w.paths[head] += w.paths[p.tail]
    publish32(w.waiting + head, waiting - 1)
    p.heads[p.count] = head
    p.count += waiting == 1
    if p.count == WAVE_BUFFER:
        join_next_wave(p)


cdef inline void prefetch_wave(const Waves* w, const Reader* r, int64_t i, int64_t end) noexcept nogil:
    prefetch(w.paths + w.wave[soon(i, end)])
    if w.first == NULL:
        prefetch_listed(r, w.wave, i, end)
    else:
        prefetch(w.first + w.wave[soon(soon(i, end), end)])
        prefetch(w.kept + w.first[w.wave[soon(i, end)]])


cdef void pass_wave(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Pass on the counts of the paths to the vertices of a wave, and list the next wave."""
    cdef Passing p
    p.w, p.count = <Waves*>state, 0
    cdef Scratch scratch
    cdef Reader r = reader(&p.w.g.out, &scratch, p.w.weighted)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_wave(p.w, &r, i, hi)
        if p.w.paths[p.w.wave[i]] > LDBL_MAX:
            fetch_add(&p.w.overflows, 1)
        visit_tight(&p, &r, p.w.wave[i], True, pass_arc)
    join_next_wave(&p)


cdef inline void add_share(Passing* p, vertex head) noexcept nogil:
    p.shares += p.w.paths[head]


cdef void return_wave(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Passing p
    cdef Waves* w = <Waves*>state
    cdef Scratch scratch
    cdef Reader r = reader(&w.g.out, &scratch, w.weighted)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_wave(w, &r, i, hi)
        p.w, p.shares = w, 0
        visit_tight(&p, &r, w.wave[i], True, add_share)
        w.score[p.tail] += w.paths[p.tail] * p.shares
        w.paths[p.tail] = 1 / w.paths[p.tail] + p.shares


cdef void ask_wave(void* state, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Waves* w = <Waves*>state
    cdef int64_t i
    for i in range(lo, hi):
        if w.first == NULL or w.first[w.wave[i]] == NONE:
            ask_rows(a, w.wave + i, 1, INT64_MAX)


cdef int for_wave(Waves* w, const vertex* bounds, Body body) except -1 nogil:
    cdef int64_t size = bounds[1] - bounds[0]
    w.wave = w.order + bounds[0]
    return for_asking(&w.g.out, size if w.used > w.room else 0, ask_wave, w, size, WAVE_GRAIN, 1, body, w)


def add_dependencies(graph, vertex source, distance, score, bint weighted, int64_t room):
    """Add the source's dependencies to `score`. It keeps about `room` tight arcs, and ends of their lists.

    Returns two counts that are 0 if all went well: of the weights that rounding lost, and of the path counts that
    overflowed.
    """
    cdef Waves w
    cdef int64_t waves = 1, lost, n = len(score)
    w.g, w.weighted, w.room = graph_of(graph), weighted, min(room, <int64_t>NONE)
    w.distance = <double*>address_of(distance)
    w.score = <double*>address_of(score)
    with nogil:
        w.waiting = filled(n, 0, "counts of arcs")
        w.paths = <long double*>allocate_zeros(n, sizeof(long double), "path counts")
        w.order = <vertex*>allocate(n, sizeof(vertex), "waves")
        w.first = filled(n, NONE, "kept arcs") if room else <uint32_t*>NULL
        w.kept = <vertex*>allocate(w.room + 1, sizeof(vertex), "kept arcs")
    cdef vertex* starts = <vertex*>allocate(n + 2, sizeof(vertex), "the starts of waves")
    with nogil:
        w.kept[0], w.order[0], w.paths[source] = NONE, source, 1
        w.used = w.ordered = 1
        w.overflows = starts[0] = 0
        lost = reduce_sum(n, scan_grain(&w.g.out), count_tight_arcs, &w)
        while starts[waves - 1] < w.ordered and not lost:
            starts[waves] = w.ordered
            for_wave(&w, starts + waves - 1, pass_wave)
            waves += 1
        while waves > 2 and not w.overflows:
            waves -= 1
            for_wave(&w, starts + waves - 1, return_wave)
    return lost, w.overflows
