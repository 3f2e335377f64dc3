"""Renames each class of a partition by the row of its vertex of least rank, which has the smallest id.

So the labels depend on neither the seed nor the threads.
"""
from libc.stdint cimport int64_t

from ...memory cimport release
from ...native cimport NONE, lower32, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport filled, reduce_sum
from ..ranks cimport Ranks, rank_of_row, row_of_rank

cdef struct Classes:
    vertex* label
    vertex* smallest    # the least rank, by label
    Ranks ranks


cdef void find_smallest(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Classes c = (<Classes*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        lower32(c.smallest + c.label[v], rank_of_row(&c.ranks, v))


cdef int64_t take_smallest(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Classes c = (<Classes*>state)[0]
    cdef int64_t v, count = 0
    for v in range(lo, hi):
        c.label[v] = row_of_rank(&c.ranks, c.smallest[c.label[v]])
        count += c.label[v] == v
    return count


cdef int64_t name_by_smallest(vertex* label, int64_t n, Ranks ranks) except -1 nogil:
    """Rename the labels in place, and return the number of classes. Every label must be below n."""
    cdef Classes c = Classes(label, filled(n, NONE, "smallest rows"), ranks)
    parallel_for(n, GRAIN, find_smallest, &c)
    cdef int64_t count = reduce_sum(n, GRAIN, take_smallest, &c)
    release(c.smallest)
    return count
