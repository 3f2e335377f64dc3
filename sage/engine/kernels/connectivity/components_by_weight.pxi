"""The components of the edges of at least a weight, for every weight at once.

They are those of the heaviest spanning forest. Its edges are sorted and joined, the heaviest first, and each join
makes the smaller of the two sides' smallest vertices the parent of the larger, and records the weight. At a
threshold, a vertex has its parent's label if that weight is at least the threshold, and otherwise is its own label.
Everything here is by rank, so a parent comes before its child. The joining is in components_by_weight_joins.pxi.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ...memory cimport address_of, allocate, as_array, release
from ...native cimport vertex
from ...parallel cimport GRAIN, breathe, parallel_for
from ...sequence cimport filled_real
from ...rounds.sort cimport Pairs, sort_pairs
from ..ranks cimport Ranks, rank_of_row, ranks_of, row_of_rank

cdef struct Keying:
    Ranks ranks
    uint64_t* keys      # The weights become these for the sort, and then become weights again.
    vertex* ends


cdef void to_sort_keys(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Keying j = (<Keying*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        j.keys[i] ^= <uint64_t>(<int64_t>j.keys[i] >> 63) | <uint64_t>1 << 63
        j.ends[2 * i] = rank_of_row(&j.ranks, j.ends[2 * i])
        j.ends[2 * i + 1] = rank_of_row(&j.ranks, j.ends[2 * i + 1])


cdef void from_sort_keys(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Turn the keys back into weights, and undo the negation that the heaviest forest was found with."""
    cdef Keying j = (<Keying*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        j.keys[i] ^= <uint64_t>(<int64_t>~j.keys[i] >> 63) >> 1


def components_by_weight(graph, bint streams):
    """Returns `parent` and `weight`, by rank; and by join, its weight, `largest` and `joined`."""
    edges, weights, _ = minimum_spanning_forest(graph, streams, -1)
    cdef int64_t n = graph.n, count = len(weights)
    cdef Keying k = Keying(ranks_of(graph), <uint64_t*>address_of(weights), <vertex*>address_of(edges))
    cdef Joins j
    cdef Pairs spare
    j.count, j.ends, j.weights = count, k.ends, <double*>k.keys
    with nogil:
        spare = Pairs(<uint64_t*>allocate(count, 8, "sorted edges"), <uint64_t*>allocate(count, 8, "sorted edges"))
        parallel_for(count, GRAIN, to_sort_keys, &k)
        if count:
            sort_pairs(Pairs(k.keys, <uint64_t*>k.ends), spare, count)
        parallel_for(count, GRAIN, from_sort_keys, &k)
        release(spare.keys)
        release(spare.values)
        join_in_order(&j, n)
    by_join = weights, as_array(j.largest, count, "uint32"), as_array(j.joined, count, "uint32")
    return as_array(j.parent, n, "uint32"), as_array(j.weight, n, "float64"), *by_join


def labels_at(parents, weights, double least):
    """Return the labels at a threshold. Parents come first, so this is one pass in order, with no branch."""
    cdef const vertex* parent = <vertex*>address_of(parents)
    cdef const double* weight = <double*>address_of(weights)
    cdef int64_t v, n = len(parents)
    cdef vertex* label = <vertex*>allocate(n, sizeof(vertex), "labels")
    with nogil:
        for v in range(n):
            breathe(v)
            label[v] = v
            label[v] = label[parent[v] if weight[v] >= least else v]
    return as_array(label, n, "uint32")


def widths_from(graph, vertex source):
    """Each row's widest path from the source of an undirected graph: the least join on their path in the tree."""
    parents, weights, *_ = components_by_weight(graph, True)
    cdef const vertex* parent = <vertex*>address_of(parents)
    cdef const double* weight = <double*>address_of(weights)
    cdef Ranks ranks = ranks_of(graph)
    cdef int64_t v = rank_of_row(&ranks, source), n = len(parents)
    cdef double* width = filled_real(n, -INFINITY, "widths")
    with nogil:
        width[source] = INFINITY
        while parent[v] != v:
            width[row_of_rank(&ranks, parent[v])] = weight[v] + 0
            v = parent[v]
        for v in range(n):
            breathe(v)
            if width[row_of_rank(&ranks, v)] == -INFINITY:
                width[row_of_rank(&ranks, v)] = min(weight[v] + 0, width[row_of_rank(&ranks, parent[v])])
    return as_array(width, n, "float64")
