from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..adjacency cimport Arcs
from ..edge_map cimport Traversal
from ..native cimport vertex
from ..parallel cimport Body
from ..round cimport Round

cdef struct Levels:
    vertex* order       # the vertices reached, level by level
    uint32_t* ends      # where each level ends in `order`
    vertex* parent      # NULL unless asked for; not set for the first level
    int64_t count
    const vertex* rows  # the level that for_level is on
    int64_t size
    uint64_t* visited
    Traversal t
    Round round         # see allow_any_order

cdef int new_levels(Levels* s, const Arcs* forward, const Arcs* backward, bint parents) except -1 nogil
cdef void release_levels(Levels* s) noexcept nogil
cdef int start_levels(Levels* s) except -1 nogil
cdef int allow_any_order(Levels* s) except -1 nogil
cdef int add_level(Levels* s) except -1 nogil
cdef int search_levels(Levels* s) except -1 nogil
cdef int for_level(Levels* s, int64_t level, const Arcs* reads, int64_t grain, Body body, void* state) except -1 nogil
cdef int64_t level_cost(Levels* s, int64_t level, const Arcs* arcs) except -1 nogil
cdef int push_level(Levels* s, int64_t level, int64_t to, const Arcs* arcs, const double* values,
                    double* sums) except -1 nogil


cdef inline int64_t level_size(const Levels* s, int64_t level) noexcept nogil:
    return s.ends[level] - (s.ends[level - 1] if level else 0)
