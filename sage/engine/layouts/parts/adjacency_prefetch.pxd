# Prefetching degrees, rows and the state of their targets. adjacency.pxd includes this file.

cdef inline void prefetch_degree(const Reader* r, int64_t v) noexcept nogil:
    prefetch(entry_address(r, v))
    if unlikely(r.decoded):
        prefetch(<const void*>(r.succinct.anchors + (v >> GROUP_BITS)) if is_succinct(r) else r.index + v)
        if r.masked != NULL:
            prefetch(r.masked + v)


cdef inline Strided degree_table(const Arcs* arcs) noexcept nogil:
    """What `degree` reads at each vertex, for a primitive to prefetch."""
    if arcs.mask.rows != NULL:
        return Strided(arcs.mask.rows, sizeof(MaskRow))
    if arcs.succinct.entries != NULL:
        return Strided(local(arcs, arcs.succinct.entries), arcs.succinct.entry_size)
    return Strided(local(arcs, arcs.offsets), sizeof(int64_t))


cdef inline void prefetch_row(const Reader* r, int64_t v) noexcept nogil:
    if unlikely(r.decoded) and r.spreads == NULL and is_cached(r.arcs):
        prefetch_cached(r.arcs, v)
    elif not IDEAL:
        prefetch(row_address(r, v))


cdef inline void prefetch_whole_row(const Reader* r, int64_t v) noexcept nogil:
    """For a loop that will not leave the row early. The hardware follows the rest of a long one."""
    cdef const char* start
    cdef const char* last
    if unlikely(r.decoded) and r.spreads == NULL and is_cached(r.arcs):
        prefetch_cached(r.arcs, v)
    elif not IDEAL:
        start = row_address(r, v)
        last = start + USUAL_BYTES * entry_of(&r.succinct, v).degree if is_succinct(r) else row_address(r, v + 1) - 1
        prefetch(start)
        prefetch(min(start + LINE_BYTES, last))
        prefetch(min(start + 2 * LINE_BYTES, last))
        if r.weighted:
            prefetch(<const char*>local(r.arcs, r.arcs.weights) + first_arc(r, v) * r.arcs.weight_size)
        if unlikely(r.masked != NULL):
            prefetch(r.arcs.mask.blocks + r.masked[v].first * (r.arcs.mask.words + 1))


cdef inline void prefetch_listed(const Reader* r, const vertex* rows, int64_t i, int64_t end) noexcept nogil:
    """At rows[i] of a list that ends before `end`, prefetch a row that comes soon, and the place of a later one."""
    if not IDEAL:
        prefetch_degree(r, rows[soon(i + PREFETCH_STEPS, end)])
        prefetch_whole_row(r, rows[soon(i, end)])


cdef inline void prefetch_targets(Span s, const void* array, int64_t size) noexcept nogil:
    """Start all of a span's random reads at once, ahead of a loop whose branches would stall them."""
    cdef int64_t j
    if not IDEAL:
        for j in range(min(s.count, <int64_t>BURST)):
            prefetch(<const char*>array + s.targets[j] * size)


cdef inline void prefetch_degrees(const Reader* r, Span s) noexcept nogil:
    """As prefetch_targets, for a loop that asks the degree of each."""
    prefetch_targets(s, entry_address(r, 0), r.succinct.entry_size if is_succinct(r) else sizeof(int64_t))


cdef inline const vertex* lookahead(Span s) noexcept nogil:
    """In a scan of all rows, the targets that come some way after s.targets; for prefetching."""
    return s.targets + (AHEAD if s.count + AHEAD <= s.readable else 0)


cdef inline bint nearby(vertex u, vertex v) noexcept nogil:
    """Whether an arc suggests that the ids have locality, as those of meshes and web crawls do."""
    return <vertex>(u - v + NEAR_ROWS) < 2 * NEAR_ROWS
