from libc.stdint cimport int64_t

from ..native cimport vertex

cdef int64_t name_by_smallest(vertex* label, int64_t n) except -1 nogil
