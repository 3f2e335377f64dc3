from libc.stdint cimport int64_t, uint64_t

from ..adjacency cimport Arcs
from ..frontier cimport Subset
from ..marks cimport Marks
from ..native cimport vertex

cdef struct Sweep:
    const Arcs* arcs
    Subset* frontier
    uint64_t* claimed
    vertex* parent
    int64_t marked      # the first so many of the frontier have marked their neighbours
    bint adopting
    Marks marks

cdef bint suits_sweep(const Sweep* s) except -1 nogil
cdef int sweep_round(Sweep* s) except -1 nogil
