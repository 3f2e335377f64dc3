# Making a Reader, and taking degrees, rows and spans from it. adjacency.pxd includes this file.

cdef inline Index local_index(const Arcs* arcs) noexcept nogil:
    if arcs.succinct.entries == NULL or arcs.shifts == NULL:
        return arcs.succinct
    cdef int64_t shift = shift_of_this_cpu(arcs)
    return Index(arcs.succinct.entries + shift, <const Anchor*>(<const char*>arcs.succinct.anchors + shift),
                 arcs.succinct.entry_size)


cdef inline Reader reader(const Arcs* arcs, Scratch* scratch, bint weighted) noexcept nogil:
    cdef Reader r
    if scratch != NULL:
        require_sections(arcs, weighted)
    r.arcs = arcs
    r.offsets = <const int64_t*>local(arcs, arcs.offsets)
    r.targets = <const vertex*>local(arcs, arcs.targets)
    r.index = <const int64_t*>local(arcs, arcs.starts if arcs.compressed else arcs.offsets)
    r.index_bits = 0 if arcs.compressed else 2
    r.succinct = local_index(arcs)
    r.masked = arcs.mask.rows
    r.spreads = simd_spreads if arcs.quick and arcs.mask.rows == NULL else NULL
    r.decoded = not is_plain(arcs)
    r.count = arcs.count
    r.scratch = scratch
    r.weighted = weighted
    r.ends = arcs.ends
    return r


cdef inline Reader plain_reader(const Arcs* arcs) noexcept nogil:
    """For arcs that are `is_plain`. The compiler then drops the branches for other layouts."""
    cdef Reader r = reader(arcs, NULL, False)
    r.index = r.offsets
    r.index_bits = 2
    r.masked = NULL
    r.spreads = NULL
    r.decoded = False
    return r


cdef inline vertex first_target(const Reader* plain, int64_t v) noexcept nogil:
    """The smallest target of a row that has one, through a plain_reader."""
    return plain.targets[plain.offsets[v]]


cdef inline bint is_succinct(const Reader* r) noexcept nogil:
    return unlikely(r.decoded) and r.succinct.entries != NULL


cdef inline const char* entry_address(const Reader* r, int64_t v) noexcept nogil:
    return <const char*>entry_of(&r.succinct, v) if is_succinct(r) else <const char*>(r.offsets + v)


cdef inline const char* row_address(const Reader* r, int64_t v) noexcept nogil:
    """Where a row's targets or code start. Row n marks the end of the last."""
    return <const char*>r.targets + (indexed_byte(&r.succinct, v) if is_succinct(r) else r.index[v] << r.index_bits)


cdef inline int64_t first_arc(const Reader* r, int64_t v) noexcept nogil:
    """The place of a row's first weight, in a graph that has weights."""
    return indexed_arc(&r.succinct, v) if is_succinct(r) else r.offsets[v]


cdef inline int64_t block_from(const Reader* r, int64_t v, int64_t rank) noexcept nogil:
    """In a decoded row, the first block that starts at or after the arc of this rank."""
    if r.masked != NULL:
        return block_at(r.arcs, v, rank)
    return (rank + (1 << r.arcs.block_bits) - 1) >> r.arcs.block_bits


cdef inline int64_t degree(const Reader* r, int64_t v) noexcept nogil:
    if unlikely(r.decoded):
        if r.masked != NULL:
            return r.masked[v].degree
        if is_succinct(r):
            return indexed_degree(&r.succinct, v)
    if COUNTED and r.ends != NULL:
        return r.ends[v] - r.offsets[v]
    return r.offsets[v + 1] - r.offsets[v]


cdef inline uint64_t with_arcs(const Reader* r, int64_t word) noexcept nogil:
    """One word of the bitmap of rows that are not empty."""
    cdef uint64_t bits = 0
    cdef int64_t v
    for v in range(word * 64, min(word * 64 + 64, r.arcs.n)):
        bits |= <uint64_t>(degree(r, v) > 0) << (v & 63)
    return bits


cdef inline bint is_hub(const Reader* r, int64_t v) noexcept nogil:
    return unlikely(degree(r, v) > hub_arcs())


cdef inline bint decodes_inline(const Reader* r, int64_t v) noexcept nogil:
    return INLINES_BARE and likely(r.spreads != NULL) and is_usual(entry_of(&r.succinct, v))


cdef inline Span row(const Reader* r, int64_t v) noexcept nogil:
    if unlikely(r.decoded):
        if decodes_inline(r, v):
            return Span(NULL, NULL, 0, 0, v, BARE_END - <int64_t>entry_of(&r.succinct, v).degree, BARE_END)
        if r.masked != NULL:
            return Span(NULL, NULL, 0, 0, v, r.masked[v].first, r.masked[v].first + r.masked[v].blocks)
        return Span(NULL, NULL, 0, 0, v, 0, block_from(r, v, degree(r, v)))
    return Span(NULL, NULL, 0, 0, v, r.offsets[v],
                r.ends[v] if COUNTED and r.ends != NULL else r.offsets[v + 1])


cdef inline Span row_part(const Reader* r, int64_t v, int64_t first, int64_t last) noexcept nogil:
    """About arcs first..last-1 of a row, where 0 <= first <= last <= degree.

    A layout may move each cut forward to the start of a block. Parts that share their cuts still cover each arc once.
    """
    if unlikely(r.decoded):
        if first == 0 and last > 0 and decodes_inline(r, v):
            return row(r, v)
        return Span(NULL, NULL, 0, 0, v, block_from(r, v, first), block_from(r, v, last))
    return Span(NULL, NULL, 0, 0, v, r.offsets[v] + first, r.offsets[v] + last)


cdef inline Span row_head(const Reader* r, int64_t v, int64_t last) noexcept nogil:
    """row_part(r, v, 0, last), for a loop that will probably leave early: its first span is cheap."""
    cdef Span s = row_part(r, v, 0, last)
    if unlikely(r.decoded) and r.masked == NULL and s.end > 0:
        s.at = AT_HEAD
    return s


cdef inline Decoded as_decoded(int64_t count, int64_t at) noexcept nogil:
    return at * (1 << COUNT_BITS) + count


cdef inline int64_t count_of(Decoded decoded) noexcept nogil:
    return decoded & ((1 << COUNT_BITS) - 1)


cdef inline void advance_inline(const Reader* r, Span* s) noexcept nogil:
    """Decode a whole usual row (see `is_usual`), which is one span."""
    s.count = s.end - s.at
    s.readable = 0
    s.at = s.end
    decode_bare_inline(r.spreads, <const uint8_t*>r.targets + near_byte(&r.succinct, s.row), s.count, <vertex>s.row,
                       r.scratch.targets)
    if r.weighted:
        widen(r.arcs, indexed_arc(&r.succinct, s.row), s.count, r.scratch.weights)


cdef inline bint advance_by(const Reader* r, Span* s, int64_t most) noexcept nogil:
    """As `advance`, for at most `most` arcs. That must be SPAN for a weighted Reader, and at least SPAN otherwise."""
    cdef Decoded decoded
    if s.at >= s.end:
        return False
    if unlikely(r.decoded):
        s.targets = r.scratch.targets
        s.weights = r.scratch.weights
        if INLINES_BARE and likely(s.end == BARE_END):
            advance_inline(r, s)
            return True
        decoded = decode(r.arcs, s.row, s.at, s.end, r.scratch, r.weighted)
        s.count = count_of(decoded)
        s.readable = SPAN + AHEAD if s.count > AHEAD else 0
        s.at = decoded >> COUNT_BITS
        return s.count > 0
    s.targets = r.targets + s.at
    s.count = min(s.end - s.at, most)
    s.readable = r.count - s.at
    if r.weighted:
        s.weights = r.scratch.weights
        widen(r.arcs, s.at, s.count, r.scratch.weights)
    s.at += s.count
    return True


cdef inline bint advance(const Reader* r, Span* s) noexcept nogil:
    """Move to the next span, which is never empty. False at the end."""
    return advance_by(r, s, <int64_t>SPAN if r.weighted else INT64_MAX)


cdef inline Span next_short_row(const Reader* r, int64_t v, int64_t* widened) noexcept nogil:
    """All of a row of up to SPAN arcs, in a weighted scan of rising rows that `is_plain`. It needs no `advance`.

    The weights of many rows are widened at once. `widened` is their first arc, or -SPAN if the Scratch has none.
    """
    cdef int64_t first = r.offsets[v], end = r.offsets[v + 1]
    if unlikely(end > widened[0] + SPAN):
        widened[0] = first
        widen(r.arcs, first, min(<int64_t>SPAN, r.count - first), r.scratch.weights)
    cdef Span s = Span(r.targets + first, NULL, end - first, r.count - first, v, end, end)
    s.weights = &r.scratch.weights[first - widened[0]]
    return s


cdef inline void start_walk(Walk* walk, const Arcs* arcs, const vertex* rows, int64_t lo, int64_t hi,
                            bint weighted) noexcept nogil:
    """Start a walk in which `next_batch` lists the arcs of rows[lo] to rows[hi - 1], in order."""
    walk.arcs = arcs
    walk.weighted = weighted
    walk.rows = rows
    walk.next = lo
    walk.end = hi
    walk.rest = walk.last = Span(NULL, NULL, 0, 0, 0, 0, 0)
