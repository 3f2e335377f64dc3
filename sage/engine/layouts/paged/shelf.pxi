"""A call's shelf: the short rows that it will need next, packed together in memory that the cache lends it.

A peeling or a colouring takes a few rows from every block in each round, so no choice of blocks serves it. But it
knows roughly in what order it will take them. Once its misses have cost about as much as a scan, one scan packs the
first rows of that order, and it reads nothing more until those run out.

The shelf opens with a Shelved for each 64 rows. That leads to the places of its rows, which their bytes follow:
each row's targets or code, and then its weights if the call reads those.
"""
from libc.stdint cimport uint16_t
from libc.string cimport memset

from ..cache.blocks cimport copy_bytes, lend, lendable
from ..layouts.masked cimport holds_heads
from ..native cimport bit, fetch_add, first_bits, load_count, lowest_bit, popcount
from ..threads.parallel cimport GRAIN, parallel_for

cdef enum:
    LONGEST_SHELVED = 1022  # bytes, so that a place fits 16 bits; a longer row wastes less of the blocks that it takes
    PLACE_BYTES = 2
    SHELF_SLACK = 64        # for a decoder to read past the last row
    RESTOCK_SHARE = 4       # A shelf is packed again once its misses are this fraction of a scan.

cdef struct Stocking:
    const Arcs* arcs
    Turn turn
    void* state
    int last                # The rows of earlier turns fit,
    int64_t last_rows       # and so do those of this one that are below this.
    Shelved* groups
    int64_t[TURNS] sizes


cdef inline const uint8_t* shelved(const Arcs* arcs, int64_t v) noexcept nogil:
    """Where a row's targets or code lie on the shelf; or NULL."""
    if likely(arcs.visit.shelved != arcs.targets):
        return NULL
    cdef Shelved group = arcs.visit.shelf[v >> 6]
    if not group.rows & bit(v):
        return NULL
    cdef const uint8_t* start = <const uint8_t*>arcs.visit.shelf + group.start
    return start + (<const uint16_t*>start)[popcount(group.rows & first_bits(v & 63))]


cdef inline bint needs_graph(const Arcs* arcs, int64_t b) noexcept nogil:
    """Whether a block of a filter keeps an arc that it does not hold itself."""
    cdef const uint64_t* block = arcs.mask.blocks + b * (arcs.mask.words + 1)
    return any_active(block, arcs.mask.words) and not holds_heads(block)


cdef inline int64_t shelf_bytes(const Reader* r, int64_t v) noexcept nogil:
    """What a row would take of the shelf; or 0, if it is not to go there."""
    cdef int64_t b, size = row_address(r, v + 1) - row_address(r, v)
    size += stored_degree(r.arcs, v) * r.arcs.weight_size if sections_read(r.arcs) > 1 else 0
    cdef bint needed = r.masked == NULL
    for b in range(0 if needed else r.masked[v].blocks):
        needed |= needs_graph(r.arcs, r.masked[v].first + b)
    return PLACE_BYTES + size if needed and 0 < size <= LONGEST_SHELVED else 0


cdef void weigh_turns(void* stocking, int64_t lo, int64_t hi) noexcept nogil:
    cdef Stocking* s = <Stocking*>stocking
    cdef Reader r = reader(s.arcs, NULL, False)
    cdef int64_t[TURNS] sizes
    cdef int64_t v, turn
    memset(sizes, 0, sizeof(sizes))
    for v in range(lo, hi):
        turn = s.turn(s.state, <vertex>v)
        if turn != NEVER:
            sizes[min(turn, TURNS - 1)] += shelf_bytes(&r, v)
    for turn in range(TURNS):
        if sizes[turn]:
            fetch_add(s.sizes + turn, sizes[turn])


cdef void choose_shelved(void* stocking, int64_t lo, int64_t hi) noexcept nogil:
    """Each group's `start` gets its size for now."""
    cdef Stocking* s = <Stocking*>stocking
    cdef Reader r = reader(s.arcs, NULL, False)
    cdef int64_t g, v, turn, size
    for g in range(lo, hi):
        s.groups[g] = Shelved(0, 0)
        for v in range(64 * g, min(64 * g + 64, s.arcs.n)):
            turn = s.turn(s.state, <vertex>v)
            if turn != NEVER and min(turn, TURNS - 1) < s.last + (v < s.last_rows):
                size = shelf_bytes(&r, v)
                s.groups[g].rows |= bit(v) if size else 0
                s.groups[g].start += size


cdef bint is_chosen(void* stocking, vertex v) noexcept nogil:
    return (<Stocking*>stocking).groups[v >> 6].rows & bit(v) != 0


cdef void fill_shelf(void* stocking, int64_t lo, int64_t hi) noexcept nogil:
    cdef Stocking* s = <Stocking*>stocking
    cdef Reader r = reader(s.arcs, NULL, False)
    cdef int64_t g, i, at, section
    cdef uint64_t rows
    cdef uint8_t* start
    cdef Extent row
    for g in range(lo >> 6, (hi + 63) >> 6):
        rows, start = s.groups[g].rows, <uint8_t*>s.groups + s.groups[g].start
        at = PLACE_BYTES * popcount(rows)
        for i in range(popcount(rows)):
            (<uint16_t*>start)[i] = at
            for section in range(sections_read(s.arcs)):
                row = read_extent(&r, 64 * g + lowest_bit(rows), 64 * g + lowest_bit(rows) + 1, section)
                copy_bytes(cache_of(s.arcs), row.start, row.end - row.start, row.end, start + at)
                at += row.end - row.start
            rows &= rows - 1


cdef int stock_shelf(Stocking* s) except -1 nogil:
    cdef Visit* visit = s.arcs.visit
    cdef int64_t g, size, groups = (s.arcs.n + 63) >> 6
    cdef int64_t at = groups * sizeof(Shelved), needed = at + groups * PLACE_BYTES + SHELF_SLACK
    cdef int64_t room = visit.shelf_size or lendable(cache_of(s.arcs))
    if 2 * needed > room:
        return 0
    memset(s.sizes, 0, sizeof(s.sizes))
    parallel_for(s.arcs.n, 4 * GRAIN, weigh_turns, s)
    s.last = s.last_rows = 0
    while s.last < TURNS and needed + s.sizes[s.last] <= room:
        needed += s.sizes[s.last]
        s.last += 1
    if s.last < TURNS:
        s.last_rows, needed = <int64_t>(<double>(room - needed) / s.sizes[s.last] * s.arcs.n), room
    if visit.shelf == NULL:
        visit.shelf = <Shelved*>lend(cache_of(s.arcs), needed)
        if visit.shelf == NULL:
            return 0
        visit.shelf_size = needed
    visit.shelved, s.groups = NULL, visit.shelf
    parallel_for(groups, GRAIN // 64, choose_shelved, s)
    for g in range(groups):
        size = (s.groups[g].start + PLACE_BYTES - 1) // PLACE_BYTES * PLACE_BYTES
        if at + size + SHELF_SLACK > visit.shelf_size:
            s.groups[g].rows = size = 0
        s.groups[g].start = at
        at += size
    for_some_rows(s.arcs, is_chosen, GRAIN, fill_shelf, s)
    visit.shelved, visit.shelves_weights = s.arcs.targets, sections_read(s.arcs) > 1
    return s.last


cdef bint shelf_is_due(const Arcs* arcs, int64_t coming) noexcept nogil:
    """Whether expect_order would now pack the shelf."""
    if not is_cached(arcs):
        return False
    cdef int64_t missed = load_count(&cache_of(arcs).serial) - arcs.visit.asked
    cdef double scan = sections_read(arcs) * arcs.n / rows_per_block(arcs)
    if arcs.visit.shelf == NULL:
        return missed > scan + cache_of(arcs).capacity  # Filling the cache was no waste.
    return RESTOCK_SHARE * (missed + coming) > scan


cdef int expect_order(const Arcs* arcs, Turn turn, void* state, int64_t coming) except -1 nogil:
    """Between rounds, say when each row will probably be read, and that `coming` rows are about to be.

    If that packs the shelf, it returns the number of turns that fitted.
    """
    cdef Stocking s
    if not shelf_is_due(arcs, coming):
        return 0
    s.arcs, s.turn, s.state = arcs, turn, state
    cdef int turns = stock_shelf(&s)
    arcs.visit.asked = load_count(&cache_of(arcs).serial)
    return turns
