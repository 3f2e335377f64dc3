"""A breadth-first search that keeps its levels, for sweeps up and down them. 17 n bytes."""
from ..edge_map cimport edge_map, new_traversal, traverse
from ..frontier cimport set_bits, sort_if_large
from ..memory cimport allocate
from ..native cimport ceil_div, claim_bit, has_bit
from ..paging cimport for_rows
from ..sequence cimport copy32, fill64, new_bitmap


cdef int new_levels(Levels* s, const Arcs* forward, const Arcs* backward, bint parents) except -1 nogil:
    s.order = <vertex*>allocate(forward.n, sizeof(vertex), "the order of a search")
    s.ends = <uint32_t*>allocate(forward.n, sizeof(uint32_t), "the ends of levels")
    s.visited, s.parent = new_bitmap(forward.n, "visited bits"), NULL
    if parents:
        s.parent = <vertex*>allocate(forward.n, sizeof(vertex), "parents")
    return new_traversal(&s.t, forward, backward, s)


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


cdef int search_levels(Levels* s) except -1 nogil:
    """Search from the sparse frontier that the caller has put in s.t."""
    cdef int64_t reached = 0
    fill64(s.visited, ceil_div(s.t.frontier.n, 64), 0)
    set_bits(s.visited, s.t.frontier.rows, s.t.frontier.size)
    s.count = 0
    while s.t.frontier.size:
        sort_if_large(&s.t.frontier)
        copy32(s.order + reached, s.t.frontier.rows, s.t.frontier.size)
        reached += s.t.frontier.size
        s.ends[s.count] = <uint32_t>reached
        s.count += 1
        edge_map(&s.t, expand)
    return 0


cdef int for_level(Levels* s, int64_t level, const Arcs* reads, int64_t grain, Body body, void* state) except -1 nogil:
    """A parallel loop over s.rows, which is set to one level. `reads` is NULL if it reads no arcs."""
    s.rows = s.order + (s.ends[level - 1] if level else 0)
    s.size = s.order + s.ends[level] - s.rows
    return for_rows(reads, s.rows, s.size, s.size, grain, body, state)
