from libc.stdint cimport int64_t

from ..native cimport vertex

cdef tuple describe_blocks(int64_t n, vertex* parent, vertex* label)
