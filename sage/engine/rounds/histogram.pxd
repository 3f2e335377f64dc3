"""The degrees that remain as vertices are peeled off a graph. histogram.pyx describes the method."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..layouts.adjacency cimport Arcs
from ..rounds.edge_map cimport Traversal
from ..native cimport vertex
from ..rounds.round cimport Round

cdef struct Histogram:
    Traversal t         # t.frontier is each round's input and output
    uint32_t* degree    # each vertex's neighbours that have not been removed
    # The rest is private to the engine.
    uint64_t* removed   # a bit for each vertex that `peel` has removed
    uint64_t* reported
    uint32_t floor
    bint every_change
    int threads
    int64_t hot         # above this degree, threads are likely to contend for a vertex's count
    Round round         # of `peel_level`
    uint32_t least      # `peel_level` has removed every vertex of a lower degree
    vertex* lines       # the cache lines of `degree` in which the last `select_low` left a vertex; NULL for all
    int64_t line_count
    vertex* spare
    char[64] apart      # threads add to the next fields while they read the others
    int64_t left        # the cost of the rows that have not been removed
    int64_t lowered     # the sum by which the last `peel` lowered the degrees

cdef int new_histogram(Histogram* h, const Arcs* arcs) except -1 nogil
cdef int peel(Histogram* h, uint32_t floor, bint every_change) except -1 nogil
cdef bint select_low(Histogram* h, uint32_t floor) except -1 nogil
cdef int64_t least_degree(Histogram* h) except -1 nogil
cdef int peel_level(Histogram* h) except -1 nogil
