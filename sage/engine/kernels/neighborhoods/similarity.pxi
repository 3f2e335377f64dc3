"""How alike the neighbours of two vertices are.

Rows of about one length are merged. If one is far the shorter, its targets are looked up in the other.
"""
from ...adjacency cimport ask_rows, prefetch_listed

cdef enum Measure:
    COMMON, JACCARD, ADAMIC_ADAR

cdef enum:
    SKEW = 64       # A look-up costs about as much as merging this many arcs.

cdef struct Likeness:
    const Graph* g
    const vertex* us
    const vertex* vs
    Measure measure
    double* scores


cdef inline double worth_of(const Likeness* k, const Reader* into, vertex shared) noexcept nogil:
    if k.measure != ADAMIC_ADAR:
        return 1
    cdef int64_t size = checked_degree(into, shared)
    return 1 / log(size) if size > 1 else 0


cdef inline double shared_worth(const Likeness* k, vertex few, vertex many) noexcept nogil:
    cdef Scratch ours, theirs
    cdef Reader left = reader(&k.g.out, &ours, False), right = reader(&k.g.out, &theirs, False)
    cdef Reader into = reader(&k.g.into, NULL, False)
    cdef Span a = checked_row(&left, few), b = checked_row(&right, many)
    cdef bint looks_up = degree(&left, many) > SKEW * degree(&left, few)
    cdef int64_t i, j = 0
    cdef double total = 0
    while advance(&left, &a):
        for i in range(a.count):
            if looks_up:
                total += worth_of(k, &into, a.targets[i]) if has_arc(left.arcs, many, a.targets[i]) else 0
                continue
            while b.count == 0 or b.targets[b.count - 1] < a.targets[i]:
                j = 0
                if not advance(&right, &b):
                    return total
            while b.targets[j] < a.targets[i]:
                j += 1
            if b.targets[j] == a.targets[i]:
                total += worth_of(k, &into, a.targets[i])
    return total


cdef void score_pairs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Likeness k = (<Likeness*>state)[0]
    cdef Reader r = reader(&k.g.out, NULL, False)
    cdef int64_t i, first, second
    cdef double shared
    for i in range(lo, hi):
        if not r.arcs.looks_up:
            prefetch_listed(&r, k.us, i, hi)
            prefetch_listed(&r, k.vs, i, hi)
        first, second = checked_degree(&r, k.us[i]), checked_degree(&r, k.vs[i])
        shared = shared_worth(&k, k.us[i], k.vs[i]) if first < second else shared_worth(&k, k.vs[i], k.us[i])
        k.scores[i] = shared / (first + second - shared) if k.measure == JACCARD and shared else shared


cdef void ask_pairs(void* state, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    ask_rows(a, (<Likeness*>state).us + lo, hi - lo, INT64_MAX)
    ask_rows(a, (<Likeness*>state).vs + lo, hi - lo, INT64_MAX)


def similarity(graph, us, vs, Measure measure):
    cdef int64_t count = len(us)
    cdef Likeness k = Likeness(graph_for_rows(graph, 2 * count), <vertex*>address_of(us), <vertex*>address_of(vs),
                               measure, NULL)
    with nogil:
        k.scores = <double*>allocate(count, sizeof(double), "scores")
        for_asking(&k.g.out, 2 * count, ask_pairs, &k, count, SAMPLE_GRAIN, 1, score_pairs, &k)
    return as_array(k.scores, count, "float64")
