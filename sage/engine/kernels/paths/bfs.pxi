"""Breadth-first search: each vertex's parent and depth.

The search is direction-optimizing (Beamer, Asanovic and Patterson, SC 2012), over edge_map.
It takes O(m) work and O(diameter * log n) depth.
If the round finds that whole levels are too costly to read, the search goes on in the order that the round gives.
It then corrects the depths that turn out to be too great.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...edge_map cimport Direction, Traversal, edge_map, find_once, new_traversal, traverse, traverse_marking, watch
from ...frontier cimport clear, extend
from ...memory cimport address_of, as_array
from ...native cimport NONE, ceil_div, claim_bit, has_bit, lower32, lowest_bit, store32, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for, report, spread_for
from ...round cimport Round, keeps_levels, new_levels_round, next_level
from ...sequence cimport filled, new_bitmap, reduce_sum

cdef extern from *:
    """
    static void sage_expand(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_expand_widely(void*, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    PLANT_GRAIN = 16 * ROW_GRAIN    # planting a source reads no row, so a piece takes many

cdef struct Bfs:
    uint64_t* visited   # 32 times smaller than `parent`, so the random reads stay in cache
    vertex* parent
    uint32_t* depth
    uint32_t level


cdef inline bint unvisited(void* state, vertex v) noexcept nogil:
    return not has_bit((<Bfs*>state).visited, v)


cdef inline bint adopt_parent(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Bfs* s = <Bfs*>state
    if not claim_bit(s.visited, v, shared):
        return False
    s.parent[v] = u
    s.depth[v] = s.level
    return True


cdef void expand_bfs "sage_expand"(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, unvisited, adopt_parent, False)


cdef inline bint propose_parent(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    store32((<Bfs*>state).parent + v, u)
    return True


cdef void expand_bfs_widely "sage_expand_widely"(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse_marking(t, lo, hi, unvisited, propose_parent, False)


cdef void settle_marked(void* traversal, int64_t lo, int64_t hi) noexcept nogil:
    """Finishes, in order of row, what `propose_parent` began."""
    cdef Bfs s = (<Bfs*>(<Traversal*>traversal).state)[0]
    cdef int64_t w
    cdef uint64_t word
    for w in range(lo, hi):
        word = (<Traversal*>traversal).frontier.bits[w]
        s.visited[w] |= word
        while word:
            s.depth[w * 64 + lowest_bit(word)] = s.level
            word &= word - 1


cdef void plant_sources(void* traversal, int64_t lo, int64_t hi) noexcept nogil:
    cdef Traversal* t = <Traversal*>traversal
    cdef int64_t i
    for i in range(lo, hi):
        adopt_parent(t.state, t.frontier.rows[i], t.frontier.rows[i], 1, True)


cdef uint32_t depth_of(void* state, vertex v) noexcept nogil:
    return (<Bfs*>state).depth[v]


cdef inline bint is_deeper(void* state, vertex v) noexcept nogil:
    return (<Bfs*>state).depth[v] > (<Bfs*>state).level


cdef inline bint adopt_nearer(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Bfs* s = <Bfs*>state
    if lower32(s.depth + v, s.level) <= s.level:
        return False
    s.parent[v] = u
    return True


cdef void correct_depths(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_deeper, adopt_nearer, False)


cdef int64_t count_reached(void* depth, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t v, count = 0
    for v in range(lo, hi):
        count += (<uint32_t*>depth)[v] != NONE
    return count


cdef int search_out_of_order(Bfs* s, Traversal* t, Round* order, int64_t max_depth) except -1 nogil:
    t.direction, t.marker = Direction.SPARSE, NULL
    while next_level(order, &t.frontier, &s.level):
        s.level += 1
        if s.level > max_depth:
            clear(&t.frontier)
        edge_map(t, correct_depths)
    return 0


def bfs(graph, sources, int64_t max_depth, Direction direction):
    """`sources` are distinct rows."""
    cdef const Graph* g = graph_of(graph)
    cdef const vertex* rows = <const vertex*>address_of(sources)
    cdef Bfs s
    cdef Traversal t
    cdef Round order
    cdef int64_t reached = len(sources)
    with nogil:
        s.visited = new_bitmap(g.n, "visited bits")
        s.parent = filled(g.n, NONE, "parents")
        s.depth = filled(g.n, NONE, "depths")
        s.level = 0
        new_traversal(&t, &g.out, &g.into, &s)
        find_once(&t, s.visited)
        t.direction = direction
        t.marker = expand_bfs_widely
        watch(&t, s.parent, s.depth, sizeof(vertex))
        extend(&t.frontier, rows, reached)
        parallel_for(reached, PLANT_GRAIN, plant_sources, &t)
        report(reached, g.n)
        new_levels_round(&order, &g.out, depth_of, &s)
        while t.frontier.size and s.level < max_depth and reached < g.n:
            if not keeps_levels(&order):
                search_out_of_order(&s, &t, &order, max_depth)
                reached = reduce_sum(g.n, GRAIN, count_reached, s.depth)
                break
            s.level += 1
            edge_map(&t, expand_bfs)
            if t.marked:
                spread_for(ceil_div(g.n, 64), ROW_GRAIN, settle_marked, &t)
            reached += t.frontier.size
            report(reached, g.n)
    return as_array(s.parent, g.n, "uint32"), as_array(s.depth, g.n, "uint32"), reached
