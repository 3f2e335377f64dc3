"""What the verifiers that scan every row have in common."""
from libc.stdint cimport int64_t, uint32_t

from ..engine.adjacency cimport Span
from ..engine.native cimport vertex

cdef enum:
    FEW_TARGETS = 8     # To spare some of these their random reads costs more than it saves.


cdef inline int64_t targets_below(Span s, vertex v) noexcept nogil:
    """How many of a span's first targets are below v. An undirected edge is among those of just one end."""
    cdef uint32_t count = 0
    cdef int64_t j
    for j in range(s.count):
        count += s.targets[j] < v
    return count
