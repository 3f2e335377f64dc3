"""Breadth-first searches from 64 sources at a time, a bit for each (Then et al., VLDB 2014).

Searches that reach a vertex in the same round share one reading of its row. A source takes O(m) work
at worst, and far less where the diameter is small. A batch takes O(diameter * log n) depth.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ...adjacency cimport Graph, graph_of
from ...edge_map cimport Traversal, edge_map, new_traversal, traverse_costly
from ...frontier cimport add, clear, sort_if_large
from ...memory cimport address_of, allocate, allocate_zeros, as_array
from ...native cimport NONE, bit, fetch_add, fetch_or, load64, lowest_bit, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport fill64, filled

cdef enum:
    VISITS_GRAIN = GRAIN // 8   # settling a vertex takes a step for each search that has just reached it

cdef struct Visits:     # which searches reached a vertex before this round, and in it
    uint64_t seen, fresh

cdef struct Searches:
    int64_t n
    Visits* visits
    uint64_t* now       # by vertex: the searches that have it on their frontier
    uint64_t running    # the searches whose frontier is not empty
    uint32_t level
    uint32_t* depth     # a row for each search; or NULL
    int64_t[64] found   # in this round
    Traversal t


cdef inline bint lacks_any_search(void* state, vertex v) noexcept nogil:
    cdef Searches* s = <Searches*>state
    return s.running & ~(s.visits[v].seen | load64(&s.visits[v].fresh)) != 0


cdef inline bint pass_searches_on(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Visits* visits = (<Searches*>state).visits + v
    cdef uint64_t before = load64(&visits.fresh)
    cdef uint64_t news = (<Searches*>state).now[u] & ~(visits.seen | before)
    if shared:
        if news == 0:
            return False
        return fetch_or(&visits.fresh, news) == 0
    visits.fresh = before | news
    return (news != 0) & (before == 0)


cdef void expand_searches(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse_costly(t, lo, hi, lacks_any_search, pass_searches_on, False)


cdef void settle_visits(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Searches* s = <Searches*>state
    cdef int64_t[64] found
    cdef uint64_t word, touched = 0
    cdef int64_t i
    cdef vertex v
    memset(found, 0, sizeof(found))
    for i in range(lo, hi):
        v = s.t.frontier.rows[i]
        word = s.visits[v].fresh
        s.now[v] = word
        s.visits[v] = Visits(seen=s.visits[v].seen | word, fresh=0)
        touched |= word
        while word:
            found[lowest_bit(word)] += 1
            if s.depth != NULL:
                s.depth[lowest_bit(word) * s.n + v] = s.level
            word &= word - 1
    while touched:
        fetch_add(&s.found[lowest_bit(touched)], found[lowest_bit(touched)])
        touched &= touched - 1


cdef int search_batch(Searches* s, const vertex* sources, int64_t count, int64_t max_depth,
                      int64_t* figures) except -1 nogil:
    """`figures` has three for each source: the vertices reached, their total depth, and the greatest."""
    cdef int64_t i
    fill64(<uint64_t*>s.visits, 2 * s.n, 0)
    clear(&s.t.frontier)
    for i in range(count):
        if s.visits[sources[i]].fresh == 0:
            add(&s.t.frontier, sources[i])
        s.visits[sources[i]].fresh |= bit(i)
    s.level = 0
    while s.t.frontier.size:
        memset(s.found, 0, count * sizeof(int64_t))
        sort_if_large(&s.t.frontier)
        parallel_for(s.t.frontier.size, VISITS_GRAIN, settle_visits, s)
        s.running = 0
        for i in range(count):
            if s.found[i]:
                s.running |= bit(i)
                figures[3 * i] += s.found[i]
                figures[3 * i + 1] += s.found[i] * s.level
                figures[3 * i + 2] = s.level
        if s.level == max_depth:
            break
        s.level += 1
        edge_map(&s.t, expand_searches)
    return 0


def multi_source_bfs(graph, sources, int64_t max_depth, bint with_depths):
    cdef const Graph* g = graph_of(graph)
    cdef const vertex* rows = <const vertex*>address_of(sources)
    cdef int64_t first = 0, count = len(sources)
    cdef uint32_t* depth = NULL
    cdef int64_t* figures
    cdef Searches s
    with nogil:
        figures = <int64_t*>allocate_zeros(3 * count, sizeof(int64_t), "each source's figures")
        if with_depths:
            depth = filled(count * g.n, NONE, "the depths from each source")
        s.n = g.n
        s.visits = <Visits*>allocate(g.n, sizeof(Visits), "visits")
        s.now = <uint64_t*>allocate(g.n, sizeof(uint64_t), "frontier bits")
        new_traversal(&s.t, &g.out, &g.into, &s)
        s.t.watched = s.visits
        s.t.watched_size = sizeof(Visits)
        while first < count:
            report(first, count)
            s.depth = depth + first * g.n if with_depths else depth
            search_batch(&s, rows + first, min(64, count - first), max_depth, figures + 3 * first)
            first += 64
    depths = as_array(depth, count * g.n, "uint32").reshape(count, g.n) if with_depths else None
    return as_array(figures, 3 * count, "int64").reshape(count, 3), depths
