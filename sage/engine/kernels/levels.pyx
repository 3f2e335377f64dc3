"""A breadth-first search that keeps its levels, for sweeps up and down them. It takes 17 n bytes."""
from libc.string cimport memset

from ..adjacency cimport Reader, Scratch, Span, count_row, degree, for_rows, prefetch_listed, prefetch_targets, reader
from ..edge_map cimport edge_map, find_once, new_traversal, release_traversal, traverse, traverse_marking
from ..frontier cimport add_members, set_bits, sort_if_large
from ..memory cimport allocate, release
from ..native cimport add_real, claim_bit, fetch_add, has_bit, store32
from ..parallel cimport GRAIN, even_grain
from ..round cimport new_levels_round, next_round, release_round
from ..sequence cimport copy32, new_bitmap

cdef extern from *:
    """
    static void sage_expand(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_expand_widely(void*, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    LEAST_GRAIN = 64    # fewer vertices of a level are not worth handing to another thread
    PUSH_GRAIN = 256    # below ROW_GRAIN, since a row that is pushed may take an atomic for each arc

cdef struct Flow:
    const Levels* levels
    const Arcs* arcs
    uint64_t* heads
    const double* values
    double* sums
    int64_t cost


cdef int new_levels(Levels* s, const Arcs* forward, const Arcs* backward, bint parents) except -1 nogil:
    s.order = <vertex*>allocate(forward.n, sizeof(vertex), "the order of a search")
    s.ends = <uint32_t*>allocate(forward.n, sizeof(uint32_t), "the ends of levels")
    s.visited = new_bitmap(forward.n, "visited bits")
    s.parent = NULL
    memset(&s.round, 0, sizeof(s.round))
    if parents:
        s.parent = <vertex*>allocate(forward.n, sizeof(vertex), "parents")
    new_traversal(&s.t, forward, backward, s)
    s.t.marker = expand_widely
    s.t.watched = s.parent
    s.t.watched_size = sizeof(vertex) * parents
    return 0


cdef void release_levels(Levels* s) noexcept nogil:
    """Release all but the parents."""
    release_traversal(&s.t)
    release_round(&s.round)
    release(s.order)
    release(s.ends)
    release(s.visited)


cdef inline bint unvisited(void* state, vertex v) noexcept nogil:
    return not has_bit((<Levels*>state).visited, v)


cdef inline bint visit(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Levels* s = <Levels*>state
    if not claim_bit(s.visited, v, shared):
        return False
    if s.parent != NULL:
        s.parent[v] = u
    return True


cdef void expand "sage_expand"(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, unvisited, visit, False)


cdef inline bint propose(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    if (<Levels*>state).parent != NULL:
        store32((<Levels*>state).parent + v, u)
    return True


cdef void expand_widely "sage_expand_widely"(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse_marking(t, lo, hi, unvisited, propose, False)


cdef int keep_level(Levels* s) except -1 nogil:
    cdef int64_t reached = s.ends[s.count - 1] if s.count else 0
    sort_if_large(&s.t.frontier)
    copy32(s.order + reached, s.t.frontier.rows, s.t.frontier.size)
    s.ends[s.count] = <uint32_t>(reached + s.t.frontier.size)
    s.count += 1
    return 0


cdef int start_levels(Levels* s) except -1 nogil:
    """The first level is the sparse frontier in s.t. Vertices in s.visited are passed by."""
    add_members(s.visited, &s.t.frontier)
    find_once(&s.t, s.visited)
    s.count = 0
    if s.t.frontier.size:
        keep_level(s)
    return 0


cdef int allow_any_order(Levels* s) except -1 nogil:
    """Let the next search put rows off. A vertex's parent is then in some earlier level, which need not be the last."""
    release_round(&s.round)
    return new_levels_round(&s.round, s.t.forward, NULL, NULL)


cdef int add_level(Levels* s) except -1 nogil:
    """Returns whether there was one."""
    if s.count == 0 or s.ends[s.count - 1] == s.t.frontier.n:
        return False
    while next_round(&s.round, &s.t.frontier):
        edge_map(&s.t, expand)
        if s.t.marked:
            add_members(s.visited, &s.t.frontier)
        if s.t.frontier.size:
            keep_level(s)
            return True
    return False


cdef int search_levels(Levels* s) except -1 nogil:
    start_levels(s)
    while add_level(s):
        pass
    return 0


cdef int for_level(Levels* s, int64_t level, const Arcs* reads, int64_t grain, Body body, void* state) except -1 nogil:
    """A parallel loop over s.rows, which is set to one level. `reads` is NULL if it reads no arcs."""
    s.size = level_size(s, level)
    s.rows = s.order + s.ends[level] - s.size
    return for_rows(reads, s.rows, s.size, even_grain(s.size, LEAST_GRAIN, grain), body, state)


cdef void add_costs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Flow* f = <Flow*>state
    cdef Reader r = reader(f.arcs, NULL, False)
    cdef int64_t i, cost = 0
    for i in range(lo, hi):
        cost += 1 + degree(&r, f.levels.rows[i])
    fetch_add(&f.cost, cost)


cdef int64_t level_cost(Levels* s, int64_t level, const Arcs* arcs) except -1 nogil:
    """Returns the level's size plus its degrees."""
    cdef Flow f = Flow(levels=s, arcs=arcs, heads=NULL, values=NULL, sums=NULL, cost=0)
    for_level(s, level, NULL, GRAIN, add_costs, &f)
    return f.cost


cdef inline int64_t push_span(void* state, vertex u, Span s) noexcept nogil:
    cdef Flow* f = <Flow*>state
    cdef int64_t j
    prefetch_targets(s, f.sums, sizeof(double))
    for j in range(s.count):
        if has_bit(f.heads, s.targets[j]):
            add_real(f.sums + s.targets[j], f.values[u])
    return 0


cdef void push_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Flow* f = <Flow*>state
    cdef Scratch scratch
    cdef Reader r = reader(f.arcs, &scratch, False)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_listed(&r, f.levels.rows, i, hi)
        count_row(&r, f.levels.rows[i], push_span, f)


cdef int push_level(Levels* s, int64_t level, int64_t to, const Arcs* arcs, const double* values,
                    double* sums) except -1 nogil:
    """Along each arc from one level to another, add the tail's value to the head's sum."""
    cdef uint64_t* heads = new_bitmap(arcs.n, "a level's bits")
    cdef Flow f = Flow(levels=s, arcs=arcs, heads=heads, values=values, sums=sums, cost=0)
    set_bits(f.heads, s.order + s.ends[to] - level_size(s, to), level_size(s, to))
    for_level(s, level, arcs, PUSH_GRAIN, push_rows, &f)
    release(f.heads)
    return 0
