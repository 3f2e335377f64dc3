"""Biconnected components, after Tarjan and Vishkin (1985), with FAST-BCC's fence test (Dong et al., 2023).

In a spanning forest, a tree edge is a fence if no edge leads from the child's subtree out of the parent's.
Without the fences, and the edges to ancestors (which a breadth-first forest lacks), each component that is left,
together with the parent of its topmost vertices, is a block. So a vertex stores one block: that of the edge to its
parent. It takes O(m) work and O(diameter * log n) depth beyond two connectivities.

The paper's method does filter the fences out. But only edges of the forest can be fences, so the default joins the
ends of all the others in the same sweep that finds the fences, and then reads the graph no more.

It uses `connect` from connected_components.pxi, find_fences from biconnected_components_fences.pxi,
and describe_blocks from biconnected_components_blocks.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, graph_of
from ...filter cimport SYMMETRIC, Filter, Word, filter_edges, filtered, make_filter, release_filter, sift
from ...memory cimport release
from ...native cimport has_bit, prefetch, soon, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport all_rows, pack, reduce_sum
from ..levels cimport Levels, allow_any_order, new_levels, release_levels, search_levels

cdef enum:
    # The filter's blocks are as small as they can be, since even a short row takes a whole one.
    SKELETON_BLOCK_ARCS = 64

cdef struct Skeleton:
    const Graph* g
    vertex* parent
    uint64_t* fence
    Filter skeleton
    vertex* label


cdef bint plant_root(void* state, vertex v) noexcept nogil:
    cdef Skeleton* f = <Skeleton*>state
    if f.label[v] == v:
        f.parent[v] = v
    return f.label[v] == v


cdef void join_to_parents(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Skeleton* f = <Skeleton*>state
    cdef int64_t v
    for v in range(lo, hi):
        prefetch(f.label + f.parent[soon(v, hi)])
        if not has_bit(f.fence, v):
            unite(f.label, <vertex>v, f.parent[v])


cdef inline bint is_no_fence(void* state, vertex u, vertex v, double w) noexcept nogil:
    cdef Skeleton* f = <Skeleton*>state
    return not (has_bit(f.fence, u) and f.parent[u] == v or has_bit(f.fence, v) and f.parent[v] == u)


cdef uint64_t sieve_fences(void* state, const Word* word) noexcept nogil:
    return sift(state, word, is_no_fence)


cdef int label_skeleton(Skeleton* f, double beta) except -1 nogil:
    cdef int64_t n = f.g.n
    cdef Levels levels
    connect(f.g, &f.label, NULL, beta)
    new_levels(&levels, &f.g.out, &f.g.out, True)
    f.parent = levels.parent
    levels.t.frontier.size = pack(NULL, n, plant_root, f, levels.t.frontier.rows)
    if not beta:
        allow_any_order(&levels)
    search_levels(&levels)
    cdef vertex* number = f.label
    f.label = <vertex*>NULL if beta else all_rows(n, "union-find parents")
    f.fence = find_fences(&levels, number, f.label)
    release(number)
    release_levels(&levels)
    if not beta:
        parallel_for(n, GRAIN, join_to_parents, f)
        reduce_sum(n, GRAIN, point_at_roots, f.label)
        return 0
    make_filter(&f.skeleton, f.g, SYMMETRIC, SKELETON_BLOCK_ARCS)
    filter_edges(&f.skeleton, sieve_fences, f, False)
    connect(filtered(&f.skeleton), &f.label, NULL, beta)
    release_filter(&f.skeleton)
    return 0


def biconnected_components(graph, double beta):
    cdef Skeleton f
    f.g = graph_of(graph)
    with nogil:
        label_skeleton(&f, beta)
    return describe_blocks(f.g.n, f.parent, f.label)
