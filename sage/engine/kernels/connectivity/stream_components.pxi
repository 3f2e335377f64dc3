"""Union-find on edges that are not a graph's, with parents that the caller keeps between batches."""
from libc.stdint cimport int64_t

from ...memory cimport address_of
from ...native cimport prefetch, soon, store32, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport reduce_sum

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
    """It does not halve paths, lest a late write undo another thread's. Returns the number of roots."""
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
