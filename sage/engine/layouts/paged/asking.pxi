"""Parallel loops that ask for their rows some way ahead of the threads, if those have to come from a disk.

A mapping that has no cache expects scans, for which a page fault reads megabytes. So only a loop over few rows asks
Linux for them. If the file fits in memory, that stops once a call has asked for as many rows as a scan would read.
"""
from libc.stdint cimport uintptr_t
from libc.string cimport memset
from posix.mman cimport MADV_NOHUGEPAGE, MADV_NORMAL, MADV_RANDOM, MADV_WILLNEED, madvise

from ..cache.blocks cimport (
    announce, ask, end_asking, holds, is_sated, most_ahead, most_asked, prefetch_bytes, start_asking, thrashes, tick,
)
from ..native cimport ceil_div, fetch_add, load_count
from ..threads.parallel cimport parallel_for

cdef extern from "<unistd.h>" nogil:
    int getpagesize()

cdef enum:
    STEPS = 256             # A loop asks at most this many of its steps ahead,
    STEP_SHARE = 4          # and a step is cut to need about this fraction of the blocks that may be under way.
    LISTED = 1024           # rows that a scan lists at a time
    MAPPED_AHEAD = 1 << 12  # requests that are made of Linux in advance
    MAPPED_GAP = 1 << 15    # with fewer bytes than this between rows, reading them all is quicker
    MAPPED_REQUEST = 1 << 17    # the most that one of those requests is sure to read

cdef struct Pacing:
    const Arcs* arcs
    Ask ask
    void* wants
    Body body
    void* state
    int64_t count, step, most
    int64_t next            # the first step that has not been asked for
    int64_t ahead           # the blocks that have been asked for, for steps that no thread has begun,
    int64_t[STEPS] blocks   # and those of each such step, in a circle

cdef struct Scan:
    WillRead will_read
    void* state
    int64_t arcs


cdef void advise(const uint8_t* start, const uint8_t* end, int advice) noexcept nogil:
    cdef const uint8_t* page = start - <uintptr_t>start % getpagesize()
    if end > start:
        madvise(<void*>page, end - page, advice)


cdef inline Extent whole_extent(const Arcs* arcs) noexcept nogil:
    return Extent(<const uint8_t*>arcs.targets, <const uint8_t*>arcs.targets + arcs.bytes)


cdef void expect_jumps(const Arcs* arcs) noexcept nogil:
    """Until the next call, a page fault reads one page."""
    cdef Extent bytes
    cdef int weights
    for weights in range(1 + (arcs.weights != NULL) if arcs.paging and not is_cached(arcs) else 0):
        bytes = extent_of(arcs, 0, arcs.n, weights)
        advise(bytes.start, bytes.end, MADV_RANDOM)
        advise(bytes.start, bytes.end, MADV_NOHUGEPAGE)


cdef inline void ask_bytes(Asker* a, const uint8_t* start, const uint8_t* end) noexcept nogil:
    if is_cached(a.arcs):
        ask(<Asking*>a.asking, start, end)
        return
    while start < end:
        advise(start, min(start + MAPPED_REQUEST, end), MADV_WILLNEED)
        start += MAPPED_REQUEST
        (<Asking*>a.asking).asked += 1


cdef inline void ask_share(Asker* a, Extent row, int64_t size, int64_t first, int64_t last) noexcept nogil:
    """Arcs first..last-1 of a row that stores `size`. In compressed code, their place is estimated."""
    cdef int64_t unit = 1 << a.arcs.block_bits, slack = 0
    first, last = first // unit * unit, ceil_div(min(last, size), unit) * unit
    if a.arcs.compressed and not a.weights and size > unit:  # The row opens with the places of its blocks.
        ask_bytes(a, row.start + sizeof(uint32_t) * max(0, first // unit - 1),
                  row.start + sizeof(uint32_t) * (last // unit))
        row.start += sizeof(uint32_t) * ((size - 1) // unit)
        slack = unit // 2
    cdef double each = <double>(row.end - row.start) / size
    ask_bytes(a, row.start + <int64_t>(max(0, first - slack) * each),
              row.end if last + slack >= size else row.start + <int64_t>((last + slack) * each))


cdef void ask_part(Asker* a, int64_t v, int64_t first, int64_t last) noexcept nogil:
    """Ask for what row_part would read. Of a filtered row, that is only the blocks that still need the graph."""
    cdef const Arcs* arcs = a.arcs
    cdef Extent row = extent_of(arcs, v, v + 1, a.weights)
    cdef int64_t b, step = 64 * arcs.mask.words
    if row.start == row.end or shelved(arcs, v) != NULL:
        return
    if arcs.mask.rows == NULL:
        ask_share(a, row, stored_degree(arcs, v), first, last)
        return
    for b in range(block_at(arcs, v, first), block_at(arcs, v, last)):
        if needs_graph(arcs, b):
            first = <uint32_t>arcs.mask.blocks[b * (arcs.mask.words + 1)] * step
            ask_share(a, row, stored_degree(arcs, v), first, first + step)


cdef void ask_rows(Asker* a, const vertex* rows, int64_t count, int64_t most) noexcept nogil:
    """Ask for the first `most` arcs of each row."""
    cdef Reader r = reader(a.arcs, NULL, False)
    cdef Extent row
    cdef int64_t i
    for i in range(count):
        prefetch_degree(&r, rows[soon(i, count)])
        require_rows(a.arcs, rows[i], rows[i] + 1, 0)
        if is_cached(a.arcs) and is_sated(<Asking*>a.asking):
            return
        if r.masked != NULL or degree(&r, rows[i]) > most:
            ask_part(a, rows[i], 0, most)
        elif shelved(a.arcs, rows[i]) == NULL:
            row = read_extent(&r, rows[i], rows[i] + 1, a.weights)
            ask_bytes(a, row.start, row.end)


cdef int64_t ask_now(const Arcs* arcs, Ask asks, void* wants, int64_t lo, int64_t hi) noexcept nogil:
    """Ask for all the targets and then all the weights, so that those that lie together share a request."""
    cdef Asking asking
    cdef Asker a = Asker(arcs, &asking, False)
    cdef int section
    start_asking(&asking, cache_of(arcs))
    for section in range(sections_read(arcs)):
        a.weights = section
        asks(wants, &a, lo, hi)
    return end_asking(&asking) if is_cached(arcs) else asking.asked


cdef int64_t ask_ahead(Pacing* p, int64_t begun) noexcept nogil:
    """Returns the blocks that were asked for, for the step that has begun."""
    cdef int64_t asked, step = load_count(&p.next)
    while step * p.step < p.count and (step <= begun or step < begun + STEPS and load_count(&p.ahead) < p.most):
        step = fetch_add(&p.next, 1)
        if step * p.step < p.count:
            asked = ask_now(p.arcs, p.ask, p.wants, step * p.step, min(p.count, (step + 1) * p.step))
            fetch_add(p.blocks + step % STEPS, asked)
            fetch_add(&p.ahead, asked)
        step = load_count(&p.next)
    asked = load_count(p.blocks + begun % STEPS)
    fetch_add(p.blocks + begun % STEPS, -asked)
    fetch_add(&p.ahead, -asked)
    return asked


cdef void run_paced(void* pacing, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pacing* p = <Pacing*>pacing
    while lo < hi:
        announce(ask_ahead(p, lo // p.step) < p.most)  # The asking for a larger step may have been cut short.
        p.body(p.state, lo, min(hi, lo + p.step))
        lo += p.step
    announce(False)


cdef int for_asking(const Arcs* arcs, int64_t rows, Ask asks, void* wants, int64_t count, int64_t grain, int64_t unit,
                    Body body, void* state) except -1 nogil:
    """parallel_for(count, ...), for a loop that reads about this many rows. `asks` names those of some iterations.

    Pieces may be cut to a multiple of `unit`. A loop of one piece still stays on one thread.
    """
    if COUNTED or not arcs.paging or count == 0:
        return parallel_for(count, grain, body, state)
    cdef Pacing p
    cdef Extent whole = whole_extent(arcs)
    cdef double needed = rows, size = whole.end - whole.start
    memset(&p, 0, sizeof(p))
    p.arcs, p.ask, p.wants, p.body, p.state, p.count, p.most = arcs, asks, wants, body, state, count, MAPPED_AHEAD
    if is_cached(arcs):
        tick(cache_of(arcs))
        size /= 1 << cache_of(arcs).bits
        needed = sections_read(arcs) * min(size, rows * (1 + size / arcs.n))
        p.most = most_ahead(cache_of(arcs))
    else:
        arcs.visit.asked = rows + (arcs.visit.asked if arcs.paging == COLD else 0)
        if arcs.visit.asked > size / MAPPED_GAP:
            return parallel_for(count, grain, body, state)
    p.step = max(1, min(grain, unit * (1 + <int64_t>(count / (needed + 1) * p.most / STEP_SHARE) // unit)))
    return parallel_for(count, p.step if count > grain else count, run_paced, &p)


cdef void ask_listed(void* rows, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    ask_rows(a, <const vertex*>rows + lo, hi - lo, INT64_MAX)


cdef int for_rows(const Arcs* arcs, const vertex* rows, int64_t count, int64_t grain, Body body,
                  void* state) except -1 nogil:
    """parallel_for(count, ...), where iteration i reads the row rows[i]. With NULL for either, it is a plain loop.

    A list of more than n / 64 rows should be sorted.
    """
    cdef Cutting cutting = Cutting(arcs, rows, 0, 1, NULL, NULL)
    if arcs == NULL or rows == NULL:
        return parallel_for(count, grain, body, state)
    cut_by_arcs(&cutting, count, grain, &body, &state)
    return for_asking(arcs, count, ask_listed, <void*>rows, count, grain, 1, body, state)


cdef double rows_per_block(const Arcs* arcs) noexcept nogil:
    cdef Extent whole = whole_extent(arcs)
    return <double>(arcs.n << cache_of(arcs).bits) / (whole.end - whole.start + 1)


cdef int64_t most_expected(const Arcs* arcs) noexcept nogil:
    """The blocks that can be asked for at once."""
    return most_asked(cache_of(arcs))


cdef int rereading(const Arcs* arcs) noexcept nogil:
    """0 while blocks are read about once; 1 when some are read again; 2 when most are, several times."""
    return thrashes(cache_of(arcs))


cdef int64_t expect_rows(const Arcs* arcs, const vertex* rows, int64_t count) noexcept nogil:
    """Ask at once for rows that are about to be read. Returns the number of blocks that were missing."""
    return ask_now(arcs, ask_listed, <void*>rows, 0, count)


cdef void expect_look_ups(const Arcs* arcs, const vertex* rows, int64_t count) noexcept nogil:
    """The same for any graph. Once a mapping has been asked for many rows, its page faults read ahead again."""
    if not gains_by_asking(arcs):
        return
    cdef Extent whole = whole_extent(arcs)
    cdef int64_t many = (whole.end - whole.start) // MAPPED_GAP if arcs.paging == COLD else INT64_MAX
    cdef int64_t before = 0 if is_cached(arcs) else fetch_add(&arcs.visit.asked, count)
    if before <= many:
        expect_rows(arcs, rows, count)
        if before + count > many and not is_cached(arcs):
            advise(whole.start, whole.end, MADV_NORMAL)


cdef void prefetch_cached(const Arcs* arcs, int64_t v) noexcept nogil:
    cdef Reader r = reader(arcs, NULL, False)
    if shelved(arcs, v) != NULL:
        prefetch(shelved(arcs, v))
    else:
        prefetch_bytes(cache_of(arcs), row_address(&r, v))
    if sections_read(arcs) > 1:
        prefetch_bytes(cache_of(arcs), <const char*>arcs.weights + first_arc(&r, v) * arcs.weight_size)


cdef void mark_missing(const Arcs* arcs, const vertex* rows, int64_t count, bint* missing) noexcept nogil:
    """Say which rows are short and not in the cache. A long row is worth its own read whenever it is wanted."""
    cdef Reader r = reader(arcs, NULL, False)
    cdef Extent row
    cdef int64_t i, longest = max(<int64_t>LONGEST_SHELVED, (1 << cache_of(arcs).bits) // 2)
    for i in range(count):
        prefetch_degree(&r, rows[soon(i, count)])
        row = read_extent(&r, rows[i], rows[i] + 1, False)
        if row.end - row.start > longest or shelved(arcs, rows[i]) != NULL:
            missing[i] = False
            continue
        missing[i] = not holds(cache_of(arcs), row.start, row.end)
        if sections_read(arcs) > 1 and not missing[i]:
            row = read_extent(&r, rows[i], rows[i] + 1, True)
            missing[i] = not holds(cache_of(arcs), row.start, row.end)


cdef void ask_scanned(void* scan, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scan s = (<Scan*>scan)[0]
    cdef vertex[LISTED] rows
    cdef Extent bytes = extent_of(a.arcs, lo, hi, a.weights)
    cdef int64_t v, count = 0
    if holds(cache_of(a.arcs), bytes.start, bytes.end):
        return
    if s.will_read == NULL and s.arcs == INT64_MAX and a.arcs.mask.rows == NULL:
        ask_bytes(a, bytes.start, bytes.end)
        return
    for v in range(lo, hi):
        rows[count] = <vertex>v
        count += s.will_read == NULL or s.will_read(s.state, <vertex>v)
        if count == LISTED or v + 1 == hi:
            ask_rows(a, rows, count, s.arcs)
            count = 0


cdef int for_heads(const Arcs* arcs, WillRead will_read, int64_t most, int64_t grain, Body body,
                   void* state) except -1 nogil:
    """As for_some_rows, where a row is probably left within its first `most` arcs."""
    cdef Scan scan = Scan(will_read, state, most)
    cdef Cutting cutting = Cutting(arcs, NULL, 0, 64, NULL, NULL)
    if most == INT64_MAX:
        cut_by_arcs(&cutting, arcs.n, grain, &body, &state)
    if not is_cached(arcs):
        return parallel_for(arcs.n, grain, body, state)
    return for_asking(arcs, arcs.n, ask_scanned, &scan, arcs.n, grain, 64, body, state)


cdef int for_some_rows(const Arcs* arcs, WillRead will_read, int64_t grain, Body body, void* state) except -1 nogil:
    """parallel_for(arcs.n, ...), where iteration v reads all of row v if will_read(state, v), and else none of it.

    `will_read` is only a hint, and NULL stands for every row. It may be called some time before the iteration.
    """
    return for_heads(arcs, will_read, INT64_MAX, grain, body, state)
