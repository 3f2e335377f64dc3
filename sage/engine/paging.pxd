from libc.stdint cimport int64_t

from .adjacency cimport Arcs
from .native cimport vertex
from .parallel cimport Body

cdef void expect_jumps(const Arcs* arcs) noexcept nogil
cdef int for_rows(const Arcs* arcs, const vertex* rows, int64_t size, int64_t count, int64_t grain, Body body,
                  void* state) except -1 nogil
