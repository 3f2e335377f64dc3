"""A cluster near some seeds: a sweep cut of the scores from local_pagerank.pxi (Andersen, Chung and Lang, 2006)."""
from libc.math cimport INFINITY


cdef int64_t best_prefix(const Touched* t, const vertex* order, int64_t count, double* least) except -1 nogil:
    """Returns the length of the first prefix of least conductance; or `count`, if none has arcs on both sides."""
    cdef Scratch scratch
    cdef Reader r = reader(&t.g.out, &scratch, False)
    cdef int64_t i, j, smaller, best = count, cut = 0, volume = 0
    cdef Span s
    least[0] = INFINITY
    for i in range(count):
        breathe(i)
        s = row(&r, order[i])
        volume += degree(&r, order[i])
        while advance(&r, &s):
            for j in range(s.count):
                cut += -1 if t.entries[place_in(&t.map, s.targets[j])].link < i else 1
        smaller = min(volume, t.g.out.active - volume)
        if smaller and <double>cut / smaller < least[0]:
            best = i + 1
            least[0] = <double>cut / smaller
    if least[0] == INFINITY:
        least[0] = 0
    return best


def local_cluster(graph, seeds, double damping, double epsilon):
    """`seeds` are distinct rows. Returns the sweep's order, its scores, the best size and its conductance."""
    cdef Touched t = spread_from(graph, seeds, damping, epsilon, False)
    cdef int64_t size, count
    cdef vertex* order = NULL
    cdef double* scores = NULL
    cdef double conductance = 0
    with nogil:
        count = rank_scored(&t, &order, &scores)
        size = best_prefix(&t, order, count, &conductance)
    return as_array(order, count, "uint32"), as_array(scores, count, "float64"), size, conductance
