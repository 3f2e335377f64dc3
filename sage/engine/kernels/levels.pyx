"""A breadth-first search that keeps its levels, for sweeps up and down them. 17 n bytes."""
from ..edge_map cimport MARK, edge_map, new_traversal, traverse, traverse_marking
from ..frontier cimport add_members, sort_if_large
from ..memory cimport allocate
from ..native cimport ceil_div, claim_bit, has_bit, store32
from ..paging cimport for_rows
from ..parallel cimport even_grain
from ..sequence cimport copy32, fill64, new_bitmap


cdef int new_levels(Levels* s, const Arcs* forward, const Arcs* backward, bint parents) except -1 nogil:
    s.order = <vertex*>allocate(forward.n, sizeof(vertex), "the order of a search")
    s.ends = <uint32_t*>allocate(forward.n, sizeof(uint32_t), "the ends of levels")
    s.visited, s.parent = new_bitmap(forward.n, "visited bits"), NULL
    if parents:
        s.parent = <vertex*>allocate(forward.n, sizeof(vertex), "parents")
    new_traversal(&s.t, forward, backward, s)
    s.t.marker, s.t.watched, s.t.watched_size = expand_widely, s.parent, sizeof(vertex) * parents
    return 0


cdef inline bint unvisited(void* state, vertex v) noexcept nogil:
    return not has_bit((<Levels*>state).visited, v)


cdef inline bint visit(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef Levels* s = <Levels*>state
    if not claim_bit(s.visited, v, shared):
        return False
    if s.parent != NULL:
        s.parent[v] = u
    return True


cdef void expand(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, unvisited, visit, False)


cdef inline bint propose(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    if (<Levels*>state).parent != NULL:
        store32((<Levels*>state).parent + v, u)
    return True


cdef void expand_widely(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse_marking(t, lo, hi, unvisited, propose)


cdef int keep_level(Levels* s) except -1 nogil:
    cdef int64_t reached = s.ends[s.count - 1] if s.count else 0
    sort_if_large(&s.t.frontier)
    copy32(s.order + reached, s.t.frontier.rows, s.t.frontier.size)
    s.ends[s.count] = <uint32_t>(reached + s.t.frontier.size)
    s.count += 1
    return 0


cdef int start_levels(Levels* s) except -1 nogil:
    """The first level is the sparse frontier that the caller has put in s.t."""
    fill64(s.visited, ceil_div(s.t.frontier.n, 64), 0)
    add_members(s.visited, &s.t.frontier)
    s.count = 0
    return keep_level(s) if s.t.frontier.size else 0


cdef int next_level(Levels* s) except -1 nogil:
    """Returns whether there was one."""
    if s.count == 0 or s.ends[s.count - 1] == s.t.frontier.n:
        return False
    edge_map(&s.t, expand)
    if s.t.step == MARK:
        add_members(s.visited, &s.t.frontier)
    if s.t.frontier.size:
        keep_level(s)
    return s.t.frontier.size > 0


cdef int search_levels(Levels* s) except -1 nogil:
    start_levels(s)
    while next_level(s):
        pass
    return 0


cdef int for_level(Levels* s, int64_t level, const Arcs* reads, int64_t grain, Body body, void* state) except -1 nogil:
    """A parallel loop over s.rows, which is set to one level. `reads` is NULL if it reads no arcs."""
    s.rows = s.order + (s.ends[level - 1] if level else 0)
    s.size = s.order + s.ends[level] - s.rows
    return for_rows(reads, s.rows, s.size, s.size, even_grain(s.size, 64, grain), body, state)
