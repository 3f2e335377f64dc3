"""Julienne's bucketing (Dhulipala, Blelloch and Shun, SPAA 2017), in 9 n bytes.

A window of 64 buckets is open, and later keys wait in the overflow. The overflow is tiered, by the
highest bit in which a key differs from the current one, as in a radix heap. So a vertex is filed
again at most once for each bit of its key, however sparse the keys are.

All slots share one log. For each slot, each thread fills a chain of segments of its own, which grow
geometrically. A vertex that moves leaves its old entry behind, dead. Once the log is full, new
entries are dropped, and it is written afresh from each vertex's slot before the next bucket opens.
"""
from libc.string cimport memcpy, memset

from .frontier cimport CHUNK, Chunk, chunk, clear, emit_if, flush
from .memory cimport allocate, allocate_zeros, release
from .native cimport COUNTED, bit, ceil_div, fetch_add, lower64, lowest_bit, prefetch, soon
from .parallel cimport GRAIN, parallel_for, thread_count, thread_index
from .sequence cimport fill64

cdef enum:
    FOOTER = 3      # after a segment: its length, and the end of the one before it in its chain
    SHORTEST = 29   # entries in a chain's first segment, which with its footer is the size of two cache lines
    LONGEST = 1 << 30   # entries in a segment at most, so that its length fits in its footer
    CHAIN = 52      # segments enough for 2**32 entries
    LOG_PER_VERTEX = 2      # room for a live entry and a dead one, so that moves pay for each rewrite
    LOG_SLACK = 8 * SLOTS   # room for some first segments, however small n is
    FREE_SHARE = 4          # a rewrite must leave room for n / 4 entries, or the next would come too soon
    FILING_GRAIN = GRAIN // 8   # filing a row calls `key`, and touches its slot and the log
    KEY_GRAIN = GRAIN // 4      # finding the least key only calls `key`

cdef struct Pass:
    Buckets* b
    const vertex* rows      # NULL for all
    Subset* out
    uint64_t least


cdef inline int64_t grown(int64_t size) noexcept nogil:
    """Segments and the log grow by half: geometrically, but leaving less unused than doubling would."""
    return size + size // 2


cdef int new_buckets(Buckets* b, int64_t n, Key key, void* state) except -1 nogil:
    """Empty buckets over 0..n-1, to be taken in rising order of `key`."""
    cdef uint64_t all_nowhere = NO_BUCKET // 255 * NOWHERE  # NOWHERE in each of a word's bytes
    b.n = n
    b.key = key
    b.state = state
    b.current = 0
    b.watched = NULL
    b.watched_size = 0
    b.threads = thread_count()
    b.room = LOG_PER_VERTEX * n + LOG_SLACK
    b.used = 0
    b.log = <vertex*>allocate(b.room, sizeof(vertex), "the buckets")
    b.filers = <Filer*>allocate_zeros(b.threads, sizeof(Filer), "each thread's buckets")
    b.segments = <Segment*>allocate(b.threads * CHAIN + 1, sizeof(Segment), "a bucket's segments")
    b.slot = <uint8_t*>allocate(ceil_div(n, 8), 8, "bucket numbers")
    return fill64(<uint64_t*>b.slot, ceil_div(n, 8), all_nowhere)


cdef bint add_segment(Buckets* b, Filer* filer, int slot) noexcept nogil:
    """Extend the thread's chain for this slot. Returns False if the log is full."""
    cdef int64_t previous = filer.end[slot]
    cdef int64_t length = min(grown(b.log[previous]), <int64_t>LONGEST) if previous else SHORTEST
    cdef int64_t end = b.used
    if end <= b.room:
        end = fetch_add(&b.used, length + FOOTER) + length
    if end + FOOTER > b.room:
        return False
    b.log[end] = <vertex>length
    b.log[end + 1] = <vertex>previous
    b.log[end + 2] = <vertex>(previous >> 32)
    filer.at[slot] = end - length
    filer.end[slot] = end
    filer.occupied[slot >> 6] |= bit(slot)
    return True


cdef void file_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Buckets* b = (<Pass*>state).b
    cdef const vertex* rows = (<Pass*>state).rows
    cdef Filer* filer = b.filers + thread_index()
    cdef int64_t i
    cdef vertex v
    cdef int slot
    for i in range(lo, hi):
        if rows != NULL and not COUNTED:
            v = rows[soon(i, hi)]
            prefetch(b.slot + v)
            prefetch(<const char*>b.watched + v * b.watched_size)
        v = <vertex>i if rows == NULL else rows[i]
        slot = slot_for(b.key(b.state, v), b.current)
        if move(b, v, slot):
            enter(b, filer, v, slot)


cdef int update_buckets(Buckets* b, const vertex* rows, int64_t count) except -1 nogil:
    """File distinct rows under their present keys; NULL stands for 0..count-1. O(count) amortized."""
    cdef Pass p = Pass(b=b, rows=rows, out=NULL, least=0)
    return parallel_for(count, FILING_GRAIN, file_rows, &p)


cdef void enter_all(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Buckets* b = <Buckets*>state
    cdef Filer* filer = b.filers + thread_index()
    cdef int64_t v
    for v in range(lo, hi):
        if b.slot[v] != NOWHERE:
            enter(b, filer, <vertex>v, b.slot[v])


cdef int rewrite_log(Buckets* b) except -1 nogil:
    """Write the log afresh, without its dead entries.

    It grows only if the threads' part-filled segments crowd it, as they may where n is small.
    """
    while True:
        b.used = 0
        memset(b.filers, 0, b.threads * sizeof(Filer))
        parallel_for(b.n, GRAIN, enter_all, b)
        if b.used + b.n // FREE_SHARE <= b.room:
            return 0
        release(b.log)
        b.room = grown(b.room)
        b.log = <vertex*>allocate(b.room, sizeof(vertex), "the buckets")


cdef int64_t open_first_slot(Buckets* b) except -1 nogil:
    """Move the first occupied slot's segments from the threads' chains to b.segments, and count their entries."""
    cdef uint64_t low = 0, high = 0
    cdef int64_t thread, at, end, start, count = 0
    cdef Filer* filer
    if b.used > b.room:
        rewrite_log(b)
    for thread in range(b.threads):
        low |= b.filers[thread].occupied[0]
        high |= b.filers[thread].occupied[1]
    if low:
        b.open_slot = lowest_bit(low)
    elif high:
        b.open_slot = 64 + lowest_bit(high)
    else:
        b.open_slot = NOWHERE
    b.segment_count = 0
    for thread in range(b.threads):
        filer = b.filers + thread
        at = filer.at[b.open_slot]
        end = filer.end[b.open_slot]
        filer.at[b.open_slot] = filer.end[b.open_slot] = 0
        filer.occupied[b.open_slot >> 6] &= ~bit(b.open_slot)
        while end:
            start = end - b.log[end]
            b.segments[b.segment_count] = Segment(b.log + start, count)
            b.segment_count += 1
            count += at - start
            at = end = <int64_t>b.log[end + 2] << 32 | b.log[end + 1]
    b.segments[b.segment_count] = Segment(NULL, count)
    return count


cdef void copy_entries(const Buckets* b, int64_t lo, int64_t hi, vertex* out) noexcept nogil:
    """Copy entries lo..hi-1 of the open bucket, dead ones included. Each thread's entries lie together."""
    cdef int64_t middle, count, k = 0, last = b.segment_count
    while last - k > 1:
        middle = (k + last) // 2
        if b.segments[middle].before <= lo:
            k = middle
        else:
            last = middle
    while lo < hi:
        count = min(hi, b.segments[k + 1].before) - lo
        memcpy(out, b.segments[k].rows + (lo - b.segments[k].before), count * sizeof(vertex))
        out += count
        lo += count
        k += 1


cdef void take_live(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Buckets* b = (<Pass*>state).b
    cdef vertex[CHUNK] entries, held
    cdef Chunk out = chunk((<Pass*>state).out, held)
    cdef int64_t i, count = hi - lo
    copy_entries(b, lo, hi, entries)
    for i in range(count):
        prefetch(b.slot + entries[soon(i, count)])
        emit_if(&out, entries[i], claim_entry(b, entries[i]))
    flush(&out)


cdef int64_t take_bucket(Buckets* b, Subset* out) except -1 nogil:
    """Move the open bucket's vertices into `out`, in no order. Returns their number."""
    cdef Pass p = Pass(b=b, rows=NULL, out=out, least=0)
    clear(out)
    parallel_for(b.segments[b.segment_count].before, CHUNK, take_live, &p)
    return out.size


cdef void find_least(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pass* p = <Pass*>state
    cdef uint64_t least = NO_BUCKET
    cdef int64_t i
    for i in range(lo, hi):
        prefetch(<const char*>p.b.watched + p.out.rows[soon(i, hi)] * p.b.watched_size)
        least = min(least, p.b.key(p.b.state, p.out.rows[i]))
    lower64(&p.least, least)


cdef int64_t open_bucket(Buckets* b, Subset* spare) except -1 nogil:
    """Open the bucket with the least key, and return its entries, which may all be dead; 0 at the end."""
    cdef Pass p = Pass(b=b, rows=NULL, out=spare, least=0)
    cdef int64_t count = open_first_slot(b)
    while count and b.open_slot >= WINDOW:  # the window is spent: move it to this tier's least key
        if take_bucket(b, spare):
            p.least = NO_BUCKET
            parallel_for(spare.size, KEY_GRAIN, find_least, &p)
            b.current = max(b.current, p.least)
            update_buckets(b, spare.rows, spare.size)
        count = open_first_slot(b)
    if count:
        b.current = b.current // WINDOW * WINDOW + b.open_slot
    clear(spare)
    return count


cdef int64_t next_bucket(Buckets* b, Subset* out) except -1 nogil:
    """Move the vertices with the least key into `out`, in no order. Returns their number.

    A vertex whose key has changed must have been given to update_buckets since.
    """
    cdef uint64_t last = b.current
    while open_bucket(b, out):
        if take_bucket(b, out):
            return out.size
    b.current = last
    return 0
