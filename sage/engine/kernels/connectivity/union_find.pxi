"""Lock-free union-find. A parent is always a smaller row, so a root is its set's smallest.

`unite_pairs` and `flatten` apply it to a stream of edges, with no graph. The caller keeps the array of parents.
"""
from libc.stdint cimport int64_t

from ...memory cimport address_of
from ...native cimport NONE, cas32, load32, prefetch, soon, store32, unlikely, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport reduce_sum


cdef inline vertex climb_to_root(vertex* parent, vertex v) noexcept nogil:
    """Return the root of v, and halve the path to it."""
    cdef vertex up = load32(parent + v)
    cdef vertex above = load32(parent + up)
    while up != above:
        store32(parent + v, above)
        v = above
        up = load32(parent + v)
        above = load32(parent + up)
    return up


cdef inline vertex find_root(vertex* parent, vertex v) noexcept nogil:
    """Most paths are short but of uneven lengths, so three steps are taken with no branch to mispredict."""
    cdef vertex up = load32(parent + v)
    cdef vertex top = load32(parent + load32(parent + up))
    if unlikely(load32(parent + top) != top):
        return climb_to_root(parent, up)
    return top


cdef inline vertex unite(vertex* parent, vertex u, vertex v) noexcept nogil:
    """Join two sets. Returns the root that ceased to be one, or NONE if they were one set."""
    while True:
        u, v = find_root(parent, u), find_root(parent, v)
        if u == v:
            return NONE
        if u < v:
            u, v = v, u
        if cas32(parent + u, u, v):
            return u


cdef struct Streamed:
    vertex* parent
    const vertex* tails
    const vertex* heads


cdef void unite_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Streamed s = (<Streamed*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        prefetch(s.parent + s.tails[soon(i, hi)])
        prefetch(s.parent + s.heads[soon(i, hi)])
        if s.parent[s.tails[i]] != s.parent[s.heads[i]]:
            unite(s.parent, s.tails[i], s.heads[i])


cdef int64_t point_at_roots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Point each vertex at its root, and return the number of roots.

    It does not halve paths, because such a write could overwrite a root that another thread had just stored.
    """
    cdef vertex* parent = <vertex*>state
    cdef int64_t v, roots = 0
    cdef vertex root
    for v in range(lo, hi):
        root = parent[v]
        while parent[root] != root:
            root = parent[root]
        store32(parent + v, root)
        roots += root == v
    return roots


def unite_pairs(parents, tails, heads):
    cdef Streamed s = Streamed(<vertex*>address_of(parents), <vertex*>address_of(tails), <vertex*>address_of(heads))
    cdef int64_t count = len(tails)
    with nogil:
        parallel_for(count, GRAIN, unite_ends, &s)


def flatten(parents):
    cdef void* parent = address_of(parents)
    cdef int64_t roots, count = len(parents)
    with nogil:
        roots = reduce_sum(count, GRAIN, point_at_roots, parent)
    return roots
