"""What the weighted path kernels share: a label for each vertex, which only falls.

A label is a distance; or, for widest paths (`widest`), minus the least weight on the path.
"""
from libc.stdint cimport uint64_t

from ..edge_map cimport Traversal
from ..native cimport vertex

cdef struct Labels:
    double* label
    uint64_t* queued    # in the next frontier
    double floor        # no label falls below this in the present round
    double unreached
    bint widest
    Traversal t

cdef int new_labels(Labels* s, graph, vertex source, bint widest, double unreached) except -1
cdef int relax_frontier(Labels* s, bint dense) except -1 nogil
cdef object finish_labels(Labels* s)


cdef inline double extended(double label, double w, bint widest) noexcept nogil:
    """The label that an arc offers its head."""
    return max(label, -w) if widest else label + w
