"""Every Cython name that a release promised, used with its released signature.

This is compiled and never run. Add to it, but do not edit it to follow a change in the engine.
Callbacks and arguments have their types written out, and pointers to fields pin the fields' types.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from sage.engine.adjacency cimport (
    Graph, Reader, Scratch, Span, advance, count_common, count_row, degree, for_rows, graph_of, has_arc, max_row,
    reader, row, sum_row,
)
from sage.engine.buckets cimport NO_BUCKET, Buckets, new_buckets, next_bucket, update_buckets
from sage.engine.edge_map cimport Traversal, edge_map, new_traversal, traverse
from sage.engine.filter cimport (
    ASYMMETRIC, OUT_ONLY, SYMMETRIC, Filter, Word, edge_map_pack, filter_edges, filtered, make_filter, remove_edge,
    sift,
)
from sage.engine.frontier cimport Subset, add, clear, extend, new_subset, to_sparse
from sage.engine.histogram cimport Histogram, new_histogram, peel
from sage.engine.memory cimport address_of, allocate, allocate_zeros, as_array, release
from sage.engine.native cimport (
    NONE, add_real, cas32, cas64, claim_bit, fetch_add, fetch_add32, has_bit, lower32, mix, vertex,
)
from sage.engine.parallel cimport nested_for, parallel_for, report, thread_count, thread_index
from sage.engine.sequence cimport filled, new_bitmap, pack, reduce_max, reduce_sum, scan


cdef void body(void* state, int64_t lo, int64_t hi) noexcept nogil:
    pass


cdef int64_t terms(void* state, int64_t lo, int64_t hi) noexcept nogil:
    return hi - lo


cdef bint wanted(void* state, vertex v) noexcept nogil:
    return True


cdef bint update(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    return True


cdef double span_sum(void* state, vertex v, Span s) noexcept nogil:
    return s.weights[0]


cdef int64_t span_count(void* state, vertex v, Span s) noexcept nogil:
    return s.count


cdef bint keep_edge(void* state, vertex u, vertex v, double w) noexcept nogil:
    return True


cdef uint64_t sieve(void* state, const Word* word) noexcept nogil:
    return sift(state, word, keep_edge)


cdef uint64_t key(void* state, vertex v) noexcept nogil:
    return NO_BUCKET


cdef void expand(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, wanted, update, False)


cdef int use_parallel(int64_t count, int64_t grain, void* state) except -1 nogil:
    parallel_for(count, grain, body, state)
    nested_for(count, grain, body, state)
    report(grain, count)
    return thread_count() + thread_index()


cdef object use_memory(object array, int64_t count, int64_t size, const char* what):
    cdef void* data
    cdef const void* given = address_of(array)
    with nogil:
        release(given)
        release(allocate(count, size, what))
        data = allocate_zeros(count, size, what)
    return as_array(data, count, "int64")


cdef uint64_t use_native(uint32_t* p32, uint64_t* p64, int64_t* total, double* real, int64_t i) noexcept nogil:
    cdef vertex* rows = p32
    cdef const uint64_t* bits = p64
    rows[0] = NONE
    if has_bit(bits, i) or claim_bit(p64, i, True) or cas32(p32, 0, 1) or cas64(p64, 0, 1):
        add_real(real, 0.5)
    total[1] = fetch_add(total, i)
    p32[1] = fetch_add32(p32, 1) + lower32(p32, 1)
    return mix(p64[0])


cdef const Graph* use_graph(object graph) except NULL:
    return graph_of(graph)


cdef double use_adjacency(const Graph* g, vertex u, vertex v, void* state) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader(&g.out, &scratch, True)
    cdef Reader back = reader(&g.into, &scratch, weighted=False)
    cdef const Reader* fixed = &back
    cdef Span s = row(fixed, v)
    cdef const int64_t* n = &g.n
    cdef const bint* directed = &g.directed
    cdef const vertex** targets = &s.targets
    cdef const double** weights = &s.weights
    cdef int64_t* count = &s.count
    cdef double total = n[0] + directed[0] + degree(fixed, v)
    while advance(&r, &s):
        total += targets[0][0] + weights[0][0] + count[0]
    total += sum_row(fixed, v, span_sum, state)
    total += count_row(fixed, v, span_count, state) + max_row(fixed, v, span_count, state)
    return total + has_arc(&g.out, u, v) + count_common(&g.out, u, v)


cdef int64_t use_sequence(int64_t* sizes, const vertex* items, int64_t count, const char* what) except -1 nogil:
    cdef uint32_t* out = filled(count, 0, what)
    cdef uint64_t* bits = new_bitmap(count, what)
    cdef int64_t total = reduce_sum(count, 1, terms, bits) + reduce_max(count, 1, terms, bits)
    return total + scan(sizes, count) + pack(items, count, wanted, bits, out)


cdef int64_t use_frontier(const vertex* rows, int64_t count, vertex v) except -1 nogil:
    cdef Subset s
    cdef int64_t* size = &s.size
    cdef vertex** members = &s.rows
    new_subset(&s, count)
    clear(&s)
    add(&s, v)
    extend(&s, rows, count)
    to_sparse(&s)
    return size[0] + members[0][0]


cdef int64_t use_edge_map(const Graph* g, void* state) except -1 nogil:
    cdef Traversal t
    cdef Subset* frontier = &t.frontier
    new_traversal(&t, &g.out, &g.into, state)
    edge_map(&t, expand)
    for_rows(&g.out, frontier.rows, frontier.size, 1, body, state)
    return frontier.size


cdef int64_t use_filter(const Graph* g, const vertex* rows, int64_t count, void* state) except -1 nogil:
    cdef Filter f
    make_filter(&f, g, SYMMETRIC, 64)
    make_filter(&f, g, ASYMMETRIC, 64)
    make_filter(&f, g, OUT_ONLY, 64)
    edge_map_pack(&f, rows, count, sieve, state, False)
    remove_edge(&f, rows[0], rows[1])
    g = filtered(&f)
    return filter_edges(&f, sieve, state, True)


cdef int64_t use_buckets(Subset* out, const vertex* rows, int64_t count, void* state) except -1 nogil:
    cdef Buckets b
    cdef uint64_t* current = &b.current
    new_buckets(&b, count, key, state)
    update_buckets(&b, rows, count)
    return next_bucket(&b, out) + current[0]


cdef int64_t use_histogram(const Graph* g, uint32_t floor) except -1 nogil:
    cdef Histogram h
    cdef Subset* frontier = &h.t.frontier
    cdef uint32_t** degrees = &h.degree
    new_histogram(&h, &g.out)
    peel(&h, floor, True)
    return frontier.size + degrees[0][0]
