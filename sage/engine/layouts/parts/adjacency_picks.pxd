# Reading single arcs of rows, by their ranks. adjacency.pxd includes this file.

cdef inline Picker new_picker() noexcept nogil:
    """A Picker keeps the last block that was decoded, so it is good only until its Reader's next `advance`."""
    return Picker(Span(NULL, NULL, 0, 0, -1, 0, 0), 0)


cdef inline int64_t checked_degree(const Reader* r, int64_t v) noexcept nogil:
    require_rows(r.arcs, v, v + 1, 0)
    return degree(r, v)


cdef inline Span checked_row(const Reader* r, int64_t v) noexcept nogil:
    require_rows(r.arcs, v, v + 1, sections_of(r.weighted))
    return row(r, v)


cdef inline void prefetch_arc(const Reader* r, int64_t v, int64_t rank) noexcept nogil:
    if COUNTED:
        return
    if r.decoded:
        prefetch_whole_row(r, v)
        return
    prefetch(r.targets + r.offsets[v] + rank)
    if r.weighted:
        prefetch(<const char*>local(r.arcs, r.arcs.weights) + (r.offsets[v] + rank) * r.arcs.weight_size)


cdef inline vertex pick(const Reader* r, Picker* p, int64_t v, int64_t rank, double* weight) noexcept nogil:
    """The target of one arc of a row whose degree has been checked. A weighted Reader gives its weight too.

    It reads and checks one block at most, however long the row is.
    """
    if not COUNTED and unlikely(r.arcs.looks_up):
        check_arc(r.arcs, v, rank, sections_of(r.weighted))
    if not r.decoded:
        if r.weighted:
            widen(r.arcs, r.offsets[v] + rank, 1, weight)
        return r.targets[r.offsets[v] + rank]
    if p.block.row != v or not 0 <= rank - p.first < p.block.count:
        if r.masked != NULL:
            p[0] = masked_block(r.arcs, v, rank)
        else:
            p.first = rank >> r.arcs.block_bits << r.arcs.block_bits
            p.block = row_part(r, v, p.first, p.first + 1)
        advance(r, &p.block)
    if r.weighted:
        weight[0] = p.block.weights[rank - p.first]
    return p.block.targets[rank - p.first]


cdef inline bint gains_by_asking(const Arcs* arcs) noexcept nogil:
    """Whether rows come from a disk, so that a loop should name as many as it can before it reads any."""
    return not COUNTED and arcs.paging != RESIDENT
