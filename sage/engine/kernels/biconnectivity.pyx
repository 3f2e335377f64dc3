"""Biconnected components, after Tarjan and Vishkin (1985), with FAST-BCC's fence test (Dong et al., 2023).

In a breadth-first forest, a tree edge is a fence if no edge leads from the child's subtree out of
the parent's. With the fences filtered out, each component that is left, together with the parent of
its topmost vertices, is a block. So a vertex stores one block: that of the edge to its parent.
O(m) work and O(diameter * log n) depth beyond two connectivities; 45 n + m / 4 bytes.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..adjacency cimport Graph, Reader, Scratch, Span, count_row, graph_of, lookahead, reader
from ..filter cimport SYMMETRIC, Filter, filtered, make_filter, release_filter, remove_edge
from ..memory cimport allocate_zeros, release
from ..native cimport NONE, bit_length, claim_bit, fetch_add32, has_bit, lower32, mix, prefetch, raise32, vertex
from ..parallel cimport GRAIN, ROW_GRAIN, parallel_for
from ..sequence cimport new_bitmap, pack
from .blocks cimport describe_blocks
from .components cimport connect
from .levels cimport Levels, for_level, new_levels, release_levels, search_levels

cdef enum:
    TABLE = 64

cdef struct Siblings:
    vertex parent
    uint32_t size

cdef struct Subtree:
    uint32_t first, size    # its root's number, and the count of that root's descendants
    uint32_t low, high      # the range of numbers that its edges reach

cdef struct Forest:
    const Graph* g
    Levels levels
    vertex* parent
    uint32_t* number        # in preorder
    Subtree* tree
    uint64_t* fence
    Filter skeleton
    vertex* label


cdef bint is_root(void* state, vertex v) noexcept nogil:
    cdef Forest* f = <Forest*>state
    if f.label[v] == v:
        f.parent[v] = v
    return f.label[v] == v


cdef void add_sizes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Leaves in `number` the size of a vertex's elder siblings' subtrees.

    Children of one parent are first summed in a table, so that threads do not contend for a hub.
    """
    cdef Forest* f = <Forest*>state
    cdef const vertex* rows = f.levels.rows
    cdef Siblings[TABLE] table
    cdef Siblings* entry
    cdef int64_t i, slots = min(<int64_t>TABLE, 1 << bit_length(hi - lo))
    for i in range(slots):
        table[i] = Siblings(NONE, 0)
    for i in range(lo, hi):
        prefetch(f.tree + f.parent[rows[min(i + 16, hi - 1)]])
        entry = table + (mix(f.parent[rows[i]]) & (slots - 1))
        entry.parent = f.parent[rows[i]] if entry.parent == NONE else entry.parent
        if entry.parent == f.parent[rows[i]]:
            f.number[rows[i]], entry.size = entry.size, entry.size + f.tree[rows[i]].size + 1
        else:
            f.number[rows[i]] = fetch_add32(&f.tree[f.parent[rows[i]]].size, f.tree[rows[i]].size + 1)
    for i in range(slots):
        if table[i].parent != NONE:
            table[i].size = fetch_add32(&f.tree[table[i].parent].size, table[i].size)
    for i in range(lo, hi):
        entry = table + (mix(f.parent[rows[i]]) & (slots - 1))
        f.number[rows[i]] += entry.size if entry.parent == f.parent[rows[i]] else 0


cdef void give_numbers(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Each tree is numbered from 0, as no edge leaves it."""
    cdef Forest* f = <Forest*>state
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        prefetch(f.number + f.parent[f.levels.rows[min(i + 16, hi - 1)]])
        v = f.levels.rows[i]
        f.number[v] = 0 if f.parent[v] == v else f.number[f.parent[v]] + 1 + f.number[v]
        f.tree[v].low = f.tree[v].high = f.tree[v].first = f.number[v]


cdef inline int64_t reach_span(void* state, vertex v, Span s) noexcept nogil:
    cdef Forest* f = <Forest*>state
    cdef const vertex* ahead = lookahead(s)
    cdef uint32_t low = NONE, high = 0
    cdef int64_t j
    for j in range(s.count):
        prefetch(f.number + ahead[j])
        low, high = min(low, f.number[s.targets[j]]), max(high, f.number[s.targets[j]])
    lower32(&f.tree[v].low, low)
    raise32(&f.tree[v].high, high)
    return 0


cdef void reach_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(&(<Forest*>state).g.out, &scratch, False)
    cdef int64_t v
    for v in range(lo, hi):
        count_row(&r, <vertex>v, reach_span, state)


cdef void find_fences(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Forest* f = <Forest*>state
    cdef int64_t i
    cdef vertex v
    cdef Subtree* above
    for i in range(lo, hi):
        prefetch(f.tree + f.parent[f.levels.rows[min(i + 16, hi - 1)]])
        v = f.levels.rows[i]
        above = f.tree + f.parent[v]
        lower32(&above.low, f.tree[v].low)
        raise32(&above.high, f.tree[v].high)
        if above.first <= f.tree[v].low and f.tree[v].high <= above.first + above.size:
            claim_bit(f.fence, v, True)


cdef void cut_fences(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Forest* f = <Forest*>state
    cdef int64_t v
    for v in range(lo, hi):
        if has_bit(f.fence, v):
            remove_edge(&f.skeleton, <vertex>v, f.parent[v])


cdef int label_skeleton(Forest* f, double beta) except -1 nogil:
    cdef int64_t level, n = f.g.n
    connect(f.g, &f.label, NULL, beta)
    new_levels(&f.levels, &f.g.out, &f.g.out, True)
    f.parent = f.levels.parent
    f.levels.t.frontier.size = pack(NULL, n, is_root, f, f.levels.t.frontier.rows)
    search_levels(&f.levels)
    f.number, f.fence = f.label, new_bitmap(n, "fence bits")
    f.tree = <Subtree*>allocate_zeros(n, sizeof(Subtree), "subtrees")
    for level in range(f.levels.count - 1, 0, -1):
        for_level(&f.levels, level, NULL, GRAIN // 4, add_sizes, f)
    for level in range(f.levels.count):
        for_level(&f.levels, level, NULL, GRAIN // 4, give_numbers, f)
    parallel_for(n, ROW_GRAIN, reach_rows, f)
    for level in range(f.levels.count - 1, 0, -1):
        for_level(&f.levels, level, NULL, GRAIN // 4, find_fences, f)
    release(f.tree)
    release(f.number)
    release_levels(&f.levels)
    make_filter(&f.skeleton, f.g, SYMMETRIC, 64)
    parallel_for(n, GRAIN // 4, cut_fences, f)
    connect(filtered(&f.skeleton), &f.label, NULL, beta)
    release_filter(&f.skeleton)
    return 0


def biconnectivity(graph, double beta):
    cdef Forest f
    f.g = graph_of(graph)
    with nogil:
        label_skeleton(&f, beta)
    return describe_blocks(f.g.n, f.parent, f.label)
