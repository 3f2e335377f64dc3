"""What the verifiers that scan every row have in common."""
from libc.stdint cimport int64_t, uint32_t

from ..engine.adjacency cimport Span
from ..engine.native cimport vertex

cdef enum:
    # A row with no more targets than this is read whole. Skipping some of them would cost more than it saves.
    FEW_TARGETS = 8


cdef inline int64_t targets_below(Span s, vertex v) noexcept nogil:
    """Count a span's targets that are below v.

    They come first, and an undirected edge is among them at one end only.
    """
    cdef uint32_t count = 0
    cdef int64_t j
    for j in range(s.count):
        count += s.targets[j] < v
    return count
