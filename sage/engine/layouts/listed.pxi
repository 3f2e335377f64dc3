"""A loop over listed rows that are read through a cache: they are asked for ahead of the threads."""
from libc.stdint cimport INT64_MAX
from libc.string cimport memset

from .layouts.cache cimport Blocks, ask, collect, has_room, is_stocked, most_ahead, ring_intake, try_lock, unlock
from .layouts.masked cimport holds_heads
from .native cimport fetch_add, load_count, store_count
from .parallel cimport parallel_for

cdef enum:
    LEGS = 8                # the rows that are asked for ahead come in this many legs, each of a like size in the ring
    STEP_COST = 1 << 14     # arcs that a thread reads between two chances to ask for more,
    STEP_ROWS = 256         # or rows, since even a short one may take a page of the ring
    SCAN_STEP_ROWS = 16     # the same in a scan, which may meet many hubs in a row if they are sorted by degree
    SAMPLES = 64            # rows from which a list's mean cost is judged

cdef struct Pacing:
    const Arcs* arcs
    const vertex* rows
    int64_t size
    bint by_blocks          # an iteration is block_arcs() of the cost, where a row costs 1 + its degree
    WillRead will_read      # in place of `rows`, for a scan; then a row costs 1
    Body body
    void* state
    int64_t next            # the first row that has not been asked for,
    int64_t asked           # and the cost of those before it
    int64_t begun           # the cost that the threads have started on
    int64_t[LEGS] leg_ends  # the cost at which each of the last legs ended, in a circle
    int64_t leg             # the legs that have ended
    int64_t leg_start       # the bytes that the ring had taken by then
    int64_t due             # the cost at which the threads will have finished the oldest leg


cdef void ask_for_arcs(const Arcs* arcs, Extent row, int64_t size, int64_t first, int64_t last) noexcept nogil:
    """Arcs first..last-1 of a row of `size`. In compressed code, their place is estimated."""
    cdef int64_t length = row.end - row.start
    cdef double each = <double>length / size
    cdef int64_t start = <int64_t>(first * each)
    ask(cache_of(arcs), row.start + start, min(<int64_t>(last * each + 0.5), length) - start)


cdef void ask_for_row(const Arcs* arcs, int64_t v, Extent row) noexcept nogil:
    """Ask for a row's targets or weights, as far as the read-ahead goes, and skip any blocks that a filter emptied."""
    cdef int64_t b, first, size = stored_degree(arcs, v)
    cdef int64_t most = most_ahead(cache_of(arcs)) // sizeof(vertex)
    cdef int64_t step = 64 * arcs.mask.words
    cdef const uint64_t* block
    if arcs.mask.rows == NULL:
        ask_for_arcs(arcs, row, size, 0, min(size, most))
        return
    for b in range(arcs.mask.rows[v].first, arcs.mask.rows[v].first + arcs.mask.rows[v].blocks):
        block = arcs.mask.blocks + b * (arcs.mask.words + 1)
        if most > 0 and any_active(block, arcs.mask.words) and not holds_heads(block):
            if arcs.compressed:
                ask_for_arcs(arcs, row, size, 0, min(size, most))
                return
            first = <uint32_t>block[0] * step
            ask_for_arcs(arcs, row, size, first, min(size, first + step))
            most -= step


cdef inline bint is_stocked_row(const Arcs* arcs, int64_t v) noexcept nogil:
    cdef Extent row = targets_extent(arcs, v)
    if not is_stocked(cache_of(arcs), row.start, row.end - row.start):
        return False
    if not reads_weights(arcs):
        return True
    row = weights_extent(arcs, v)
    return is_stocked(cache_of(arcs), row.start, row.end - row.start)


cdef void ask_for_rows(const Reader* r, const vertex* rows, int64_t count) noexcept nogil:
    """Ask for all the rows' targets and then all their weights, so that those that lie together share a request."""
    cdef int64_t i
    for i in range(count):
        if degree(r, rows[i]):
            ask_for_row(r.arcs, rows[i], targets_extent(r.arcs, rows[i]))
    for i in range(count if reads_weights(r.arcs) else 0):
        if degree(r, rows[i]):
            ask_for_row(r.arcs, rows[i], weights_extent(r.arcs, rows[i]))


cdef inline int64_t reading_cost(const Reader* r, const Pacing* p, int64_t i) noexcept nogil:
    """A filter may leave one arc to a block, and the block is read all the same."""
    cdef int64_t v = p.rows[i]
    if p.by_blocks:
        return 1 + degree(r, v)
    if p.arcs.mask.rows == NULL:
        return STEP_COST // STEP_ROWS + degree(r, v)
    return STEP_COST // STEP_ROWS + p.arcs.mask.rows[v].blocks * 64 * p.arcs.mask.words


cdef void take_turn(Pacing* p, int64_t place) noexcept nogil:
    """Ask for the next few rows, unless the threads have come to them first."""
    cdef Reader r = reader(p.arcs, NULL, False)
    cdef vertex[STEP_ROWS] rows
    cdef int64_t end = min(p.size, p.next + STEP_ROWS)
    cdef int64_t count = 0, cost = 0
    while p.next < end and cost < STEP_COST:
        if p.rows != NULL:
            rows[count] = p.rows[p.next]
            count += 1
            cost += reading_cost(&r, p, p.next)
        elif p.next >= place and not is_stocked_row(p.arcs, p.next) and p.will_read(p.state, <vertex>p.next):
            rows[count] = <vertex>p.next
            count += 1
            cost += degree(&r, p.next)
        p.next += 1
    p.asked = p.asked + cost if p.rows != NULL else p.next
    if p.asked > place:
        ask_for_rows(&r, rows, count)


cdef void ask_ahead(Pacing* p, int64_t place) noexcept nogil:
    """Ask for more rows, unless another thread is doing so. `place` is the cost of those that threads have begun."""
    cdef Blocks* cache = cache_of(p.arcs)
    if place < load_count(&p.due) or not try_lock(cache):
        return
    collect(cache)
    while p.next < p.size and p.due <= place and has_room(cache):
        take_turn(p, place)
        while ring_intake(cache) - p.leg_start >= most_ahead(cache) // LEGS:
            p.leg_start += most_ahead(cache) // LEGS
            p.leg_ends[p.leg % LEGS] = p.asked
            p.leg += 1
            store_count(&p.due, p.leg_ends[p.leg % LEGS])
    if p.next == p.size:
        store_count(&p.due, INT64_MAX)
    unlock(cache)


cdef void run_paced(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pacing* p = <Pacing*>state
    cdef Reader r = reader(p.arcs, NULL, False)
    cdef int64_t end, cost
    if p.by_blocks or p.rows == NULL:
        ask_ahead(p, lo * block_arcs() if p.by_blocks else lo)
        p.body(p.state, lo, hi)
        return
    while lo < hi:
        end, cost = lo, 0
        while end < hi and cost < STEP_COST:
            cost += reading_cost(&r, p, end)
            end += 1
        ask_ahead(p, fetch_add(&p.begun, cost))
        p.body(p.state, lo, end)
        lo = end


cdef int64_t step_grain(const Pacing* p, int64_t count) noexcept nogil:
    """About the iterations in a step. Longer pieces would take the threads too far apart."""
    cdef Reader r = reader(p.arcs, NULL, False)
    cdef int64_t i, sampled = 0
    if p.rows == NULL:
        return SCAN_STEP_ROWS
    if p.by_blocks:
        return 1 + min(STEP_COST // block_arcs(), STEP_ROWS * count // p.size)
    for i in range(SAMPLES):
        sampled += reading_cost(&r, p, i * p.size // SAMPLES)
    return 1 + STEP_COST * SAMPLES // sampled


cdef Pacing pacing(const Arcs* arcs, const vertex* rows, int64_t size, Body body, void* state) noexcept nogil:
    cdef Pacing p
    memset(&p, 0, sizeof(p))
    p.arcs = arcs
    p.rows = rows
    p.size = size
    p.body = body
    p.state = state
    p.leg_start = ring_intake(cache_of(arcs))
    return p


cdef int for_paced(Pacing* p, int64_t count, int64_t grain) except -1 nogil:
    cdef Blocks* cache = cache_of(p.arcs)
    if count > grain:  # a loop of one piece may count on having one thread
        grain = min(grain, step_grain(p, count))
    cache.listing = True
    parallel_for(count, grain, run_paced, p)
    cache.listing = False
    return 0
