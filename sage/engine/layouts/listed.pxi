"""A loop over listed rows that are read through a cache: they are asked for ahead of the threads."""
from libc.stdint cimport INT64_MAX

from .layouts.cache cimport Blocks, ask, collect, has_room, most_ahead, try_lock, unlock
from .native cimport fetch_add, load64
from .parallel cimport parallel_for

cdef enum:
    STEP_COST = 1 << 14     # arcs that a thread reads between two chances to ask for more
    REFILL_SHARE = 8        # it asks once this fraction of the rows that were asked for has been read
    SAMPLES = 64            # rows from which a list's mean cost is judged

cdef struct Pacing:         # a row costs 1 + its degree
    const Arcs* arcs
    const vertex* rows
    int64_t size
    bint by_blocks          # an iteration is block_arcs() of the cost, and not a row
    Body body
    void* state
    int64_t window          # the cost that is asked for ahead of the threads
    int64_t next            # the first row that has not been asked for,
    int64_t asked           # and the cost of those before it
    int64_t begun           # the cost that the threads have started on


cdef void ask_for_arcs(const Arcs* arcs, int64_t v, int64_t first, int64_t last) noexcept nogil:
    """Arcs first..last-1 of a row. In compressed code, their place is estimated."""
    cdef Extent targets = targets_extent(arcs, v)
    cdef double each = <double>(targets.end - targets.start) / stored_degree(arcs, v)
    cdef int64_t start = <int64_t>(first * each)
    cdef int64_t end = min(<int64_t>(last * each + 0.5), <int64_t>(targets.end - targets.start))
    ask(cache_of(arcs), targets.start + start, end - start)
    if reads_weights(arcs):
        ask(cache_of(arcs), weights_extent(arcs, v).start + first * arcs.weight_size, (last - first) * arcs.weight_size)


cdef void ask_for_row(const Arcs* arcs, int64_t v, int64_t most) noexcept nogil:
    """Up to `most` of its arcs. Of a filtered row of plain targets, only the blocks that are still in use."""
    cdef int64_t b, first, size = stored_degree(arcs, v)
    cdef int64_t step = 64 * arcs.mask.words
    cdef const uint64_t* block
    if arcs.mask.rows == NULL or arcs.compressed:
        ask_for_arcs(arcs, v, 0, min(size, most))
        return
    for b in range(arcs.mask.rows[v].first, arcs.mask.rows[v].first + arcs.mask.rows[v].blocks):
        block = arcs.mask.blocks + b * (arcs.mask.words + 1)
        if most > 0 and any_active(block, arcs.mask.words):
            first = <uint32_t>block[0] * step
            ask_for_arcs(arcs, v, first, min(size, first + step))
            most -= step


cdef inline int64_t reading_cost(const Reader* r, const Pacing* p, int64_t i) noexcept nogil:
    """A filter may leave one arc to a block, and the block is read all the same."""
    cdef int64_t v = p.rows[i]
    if p.by_blocks or p.arcs.mask.rows == NULL:
        return 1 + degree(r, v)
    return 1 + p.arcs.mask.rows[v].blocks * 64 * p.arcs.mask.words


cdef void ask_ahead(Pacing* p, int64_t place) noexcept nogil:
    """Threads have started on the rows up to `place`, a cost. If one of them is asking already, that will do."""
    cdef Blocks* cache = cache_of(p.arcs)
    cdef Reader r = reader(p.arcs, NULL, False)
    cdef int64_t cost, asked = <int64_t>load64(<uint64_t*>&p.asked)
    if asked > place + p.window - p.window // REFILL_SHARE or not try_lock(cache):
        return
    collect(cache)
    while p.next < p.size and p.asked < place + p.window and has_room(cache):
        cost = reading_cost(&r, p, p.next)
        if degree(&r, p.rows[p.next]) and p.asked + cost + p.window > place:  # or else it has been read
            ask_for_row(p.arcs, p.rows[p.next], p.window)
        p.asked += cost
        p.next += 1
    if p.next == p.size:
        p.asked = INT64_MAX
    unlock(cache)


cdef void run_paced(void* pacing, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pacing* p = <Pacing*>pacing
    cdef Reader r = reader(p.arcs, NULL, False)
    cdef int64_t end, cost
    if p.by_blocks:
        ask_ahead(p, lo * block_arcs())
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


cdef int for_cached_rows(Pacing p, int64_t count, int64_t grain) except -1 nogil:
    """The threads' pieces are kept short, so that together they stay inside the window."""
    cdef Blocks* cache = cache_of(p.arcs)
    cdef Reader r = reader(p.arcs, NULL, False)
    cdef int64_t i, sampled = 0
    p.window = most_ahead(cache) // (sizeof(vertex) + p.arcs.weight_size * reads_weights(p.arcs))
    if not p.by_blocks and count > grain:  # a loop of one piece may count on having one thread
        for i in range(SAMPLES):
            sampled += reading_cost(&r, &p, i * p.size // SAMPLES)
        grain = min(grain, 1 + STEP_COST * SAMPLES // sampled)
    cache.listing = True
    parallel_for(count, grain, run_paced, &p)
    cache.listing = False
    return 0
