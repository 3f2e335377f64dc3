# Folding a function over a row, on several threads if it is a hub's. adjacency.pxd includes this file.

cdef inline double sum_row(const Reader* r, vertex v, SpanSum fold, void* state) noexcept nogil:
    """Add up `fold` over the spans of a row; in parallel, if it is a hub's."""
    cdef double total = 0
    cdef Span s = row(r, v)
    if is_hub(r, v):
        return fold_hub(r.arcs, r.weighted, v, fold, NULL, state, SUM)
    while advance(r, &s):
        total += fold(state, v, s)
    return total


cdef inline int64_t count_row(const Reader* r, vertex v, SpanCount fold, void* state) noexcept nogil:
    """As sum_row, for a count below 2**53."""
    cdef int64_t total = 0
    cdef Span s = row(r, v)
    if is_hub(r, v):
        return <int64_t>fold_hub(r.arcs, r.weighted, v, NULL, fold, state, SUM)
    while advance(r, &s):
        total += fold(state, v, s)
    return total


cdef inline int64_t max_row(const Reader* r, vertex v, SpanCount fold, void* state) noexcept nogil:
    """As count_row, for the largest of values that are not negative."""
    cdef int64_t most = 0
    cdef Span s = row(r, v)
    if is_hub(r, v):
        return <int64_t>fold_hub(r.arcs, r.weighted, v, NULL, fold, state, MAX)
    while advance(r, &s):
        most = max(most, fold(state, v, s))
    return most
