"""Finds which edges of a forest are fences, from each subtree's range of preorder numbers."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Reader, Scratch, Span, count_row, lookahead, reader
from ...memory cimport allocate_zeros, release
from ...native cimport (
    NONE, bit_length, claim_bit, fetch_add32, load32, lower32, mix, prefetch, raise32, soon, store32, vertex,
)
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for
from ...sequence cimport new_bitmap
from ..levels cimport Levels, for_level

cdef enum:
    # Only the few parents with many children are contended, and each piece clears and flushes the table.
    SIBLING_SLOTS = 64
    # A step reaches a vertex's parent at a random place, which costs several plain steps.
    FOREST_GRAIN = GRAIN // 4

cdef struct Siblings:
    vertex parent
    uint32_t size

cdef struct Subtree:
    uint32_t first, size    # its root's number, and the count of that root's descendants
    uint32_t low, high      # the range of numbers that its edges reach

cdef struct Numbering:
    const Levels* levels
    const vertex* parent
    uint32_t* number        # in preorder
    Subtree* tree
    uint64_t* fence
    vertex* sets            # or NULL; union-find, in which to join the ends of the edges that lead to no ancestor


cdef void add_subtree_sizes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Leaves in `number` the size of a vertex's elder siblings' subtrees.

    Children of one parent are first summed in a table, so that threads do not contend for a hub.
    """
    cdef Numbering* f = <Numbering*>state
    cdef const vertex* rows = f.levels.rows
    cdef Siblings[SIBLING_SLOTS] table
    cdef Siblings* entry
    cdef int64_t slots = min(<int64_t>SIBLING_SLOTS, 1 << bit_length(hi - lo))
    cdef int64_t i
    cdef vertex v, up
    for i in range(slots):
        table[i] = Siblings(NONE, 0)
    for i in range(lo, hi):
        prefetch(f.tree + f.parent[rows[soon(i, hi)]])
        v = rows[i]
        up = f.parent[v]
        entry = table + (mix(up) & (slots - 1))
        entry.parent = up if entry.parent == NONE else entry.parent
        if entry.parent == up:
            f.number[v] = entry.size
            entry.size += f.tree[v].size + 1
        else:
            f.number[v] = fetch_add32(&f.tree[up].size, f.tree[v].size + 1)
    for i in range(slots):
        if table[i].parent != NONE:
            table[i].size = fetch_add32(&f.tree[table[i].parent].size, table[i].size)
    for i in range(lo, hi):
        v = rows[i]
        up = f.parent[v]
        entry = table + (mix(up) & (slots - 1))
        f.number[v] += entry.size if entry.parent == up else 0


cdef void number_in_preorder(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Each tree is numbered from 0, as no edge leaves it."""
    cdef Numbering* f = <Numbering*>state
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        prefetch(f.number + f.parent[f.levels.rows[soon(i, hi)]])
        v = f.levels.rows[i]
        f.number[v] = 0 if f.parent[v] == v else f.number[f.parent[v]] + 1 + f.number[v]
        f.tree[v].low = f.tree[v].high = f.tree[v].first = f.number[v]


cdef inline bint is_ancestor(const Numbering* f, vertex u, vertex v) noexcept nogil:
    return <uint32_t>(f.number[v] - f.tree[u].first) <= f.tree[u].size


cdef inline void join_across(const Numbering* f, vertex v, Span s) noexcept nogil:
    """Each edge is taken at its larger end. Most lead to a vertex that points straight at the same root."""
    cdef vertex u, root = find_root(f.sets, v)
    cdef int64_t j
    for j in range(s.count):
        u = s.targets[j]
        if u > v:
            return
        if load32(f.sets + u) != root and not is_ancestor(f, u, v) and not is_ancestor(f, v, u):
            unite(f.sets, u, v)
            root = climb_to_root(f.sets, u)
            if root != u:
                store32(f.sets + u, root)


cdef inline int64_t reach_span(void* state, vertex v, Span s) noexcept nogil:
    cdef Numbering* f = <Numbering*>state
    cdef const vertex* ahead = lookahead(s)
    cdef uint32_t low = NONE, high = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch(f.number + ahead[j])
        low = min(low, f.number[s.targets[j]])
        high = max(high, f.number[s.targets[j]])
    lower32(&f.tree[v].low, low)
    raise32(&f.tree[v].high, high)
    if f.sets != NULL:
        join_across(f, v, s)
    return 0


cdef void reach_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader((<Numbering*>state).levels.t.forward, &scratch, False)
    cdef int64_t v
    for v in range(lo, hi):
        count_row(&r, <vertex>v, reach_span, state)


cdef void mark_fences(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Numbering* f = <Numbering*>state
    cdef int64_t i
    cdef vertex v
    cdef Subtree* above
    for i in range(lo, hi):
        prefetch(f.tree + f.parent[f.levels.rows[soon(i, hi)]])
        v = f.levels.rows[i]
        above = f.tree + f.parent[v]
        lower32(&above.low, f.tree[v].low)
        raise32(&above.high, f.tree[v].high)
        if above.first <= f.tree[v].low and f.tree[v].high <= above.first + above.size:
            claim_bit(f.fence, v, True)


cdef uint64_t* find_fences(Levels* levels, uint32_t* number, vertex* sets) except NULL nogil:
    """Return a bit for each vertex, set if the edge to its parent is a fence. `number` is room for n."""
    cdef int64_t level, n = levels.t.forward.n
    cdef Numbering f
    f.levels = levels
    f.parent = levels.parent
    f.number = number
    f.sets = sets
    f.tree = <Subtree*>allocate_zeros(n, sizeof(Subtree), "subtrees")
    f.fence = new_bitmap(n, "fence bits")
    for level in range(levels.count - 1, 0, -1):
        for_level(levels, level, NULL, FOREST_GRAIN, add_subtree_sizes, &f)
    for level in range(levels.count):
        for_level(levels, level, NULL, FOREST_GRAIN, number_in_preorder, &f)
    parallel_for(n, ROW_GRAIN, reach_rows, &f)
    for level in range(levels.count - 1, 0, -1):
        for_level(levels, level, NULL, FOREST_GRAIN, mark_fences, &f)
    release(f.tree)
    return f.fence
