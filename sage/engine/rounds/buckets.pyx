"""Julienne's bucketing (Dhulipala, Blelloch and Shun, SPAA 2017), in 9 n bytes.

A window of 64 buckets is open, and later keys wait in the overflow. The overflow is tiered, by the
highest bit in which a key differs from the current one, as in a radix heap. So a vertex is filed
again at most once for each bit of its key, however sparse the keys are.

All slots share one log. For each slot, each thread fills a chain of segments of its own, which grow
geometrically. A vertex that moves leaves its old entry behind, dead. Once the log is full, new
entries are dropped, and it is written afresh from each vertex's slot before the next bucket opens.
"""
from libc.string cimport memcpy

from ..rounds.frontier cimport CHUNK, Chunk, chunk, clear, emit_if, flush
from ..memory cimport allocate, allocate_zeros, release
from ..native cimport (
    IDEAL, bit, bit_length, cas8, ceil_div, fetch_add, fetch_or, has_bit, load_count, lower64, lowest_bit, prefetch,
    soon,
)
from ..threads.parallel cimport GRAIN, parallel_for, spread_for, thread_count, thread_index
from ..rounds.sequence cimport fill64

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
    int idle                # the slot that a vertex gets when it is taken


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
    b.occupied[0] = b.occupied[1] = 0
    b.log = <vertex*>allocate(b.room, sizeof(vertex), "the buckets")
    b.filers = <Filer*>allocate_zeros(b.threads, sizeof(Filer), "each thread's buckets")
    b.users = <uint64_t*>allocate_zeros(SLOTS * ceil_div(b.threads, 64), sizeof(uint64_t), "the buckets' threads")
    b.segments = <Segment*>allocate(b.threads * CHAIN + 1, sizeof(Segment), "a bucket's segments")
    b.slot = <uint8_t*>allocate(ceil_div(n, 8), 8, "bucket numbers")
    return fill64(<uint64_t*>b.slot, ceil_div(n, 8), all_nowhere)


cdef void release_buckets(Buckets* b) noexcept nogil:
    release(b.log)
    release(b.filers)
    release(b.users)
    release(b.segments)
    release(b.slot)


cdef inline uint64_t* users_of(const Buckets* b, int slot) noexcept nogil:
    return b.users + slot * ceil_div(b.threads, 64)


cdef bint add_segment(Buckets* b, Filer* filer, int slot) noexcept nogil:
    """Extend the thread's chain for this slot. Returns False if the log is full."""
    cdef int64_t thread = filer - b.filers
    cdef int64_t previous = filer.end[slot]
    cdef int64_t length = min(grown(b.log[previous]), <int64_t>LONGEST) if previous else SHORTEST
    cdef int64_t end = load_count(&b.used)
    if end <= b.room:
        end = fetch_add(&b.used, length + FOOTER) + length
    if end + FOOTER > b.room:
        return False
    b.log[end] = <vertex>length
    b.log[end + 1] = <vertex>previous
    b.log[end + 2] = <vertex>(previous >> 32)
    filer.at[slot] = end - length
    filer.end[slot] = end
    if not previous:
        fetch_or(users_of(b, slot) + (thread >> 6), bit(thread))
    if not has_bit(b.occupied, slot):
        fetch_or(b.occupied + (slot >> 6), bit(slot))
    return True


cdef inline int slot_for(uint64_t key, uint64_t current) noexcept nogil:
    """The key's bucket if it lies in the window, or else its tier of the overflow."""
    if key == NO_BUCKET:
        return NOWHERE
    key = max(key, current)
    if key ^ current < WINDOW:
        return key % WINDOW
    return WINDOW + bit_length((key ^ current) // WINDOW)


cdef void file_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Buckets* b = (<Pass*>state).b
    cdef const vertex* rows = (<Pass*>state).rows
    cdef Filer* filer = b.filers + thread_index()
    cdef int64_t i
    cdef vertex v
    cdef int slot
    for i in range(lo, hi):
        if rows != NULL and not IDEAL:
            v = rows[soon(i, hi)]
            prefetch(b.slot + v)
            prefetch(<const char*>b.watched + v * b.watched_size)
        v = <vertex>i if rows == NULL else rows[i]
        slot = slot_for(b.key(b.state, v), b.current)
        if slot != b.slot[v]:
            b.slot[v] = slot
            if slot != NOWHERE:
                enter(b, filer, v, slot)


cdef int update_buckets(Buckets* b, const vertex* rows, int64_t count) except -1 nogil:
    """File distinct rows under their present keys; NULL stands for 0..count-1. O(count) amortized."""
    cdef Pass p = Pass(b=b, rows=rows, out=NULL, least=0, idle=NOWHERE)
    return spread_for(count, FILING_GRAIN, file_rows, &p)


cdef void enter_all(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Buckets* b = <Buckets*>state
    cdef Filer* filer = b.filers + thread_index()
    cdef int64_t v
    for v in range(lo, hi):
        if b.slot[v] < NOWHERE:
            enter(b, filer, <vertex>v, b.slot[v])


cdef inline int first_occupied(const Buckets* b) noexcept nogil:
    if b.occupied[0]:
        return lowest_bit(b.occupied[0])
    return 64 + lowest_bit(b.occupied[1]) if b.occupied[1] else NOWHERE


cdef void drop_chains(Buckets* b) noexcept nogil:
    while first_occupied(b) != NOWHERE:
        open_entries(b, first_occupied(b))
    b.used = 0


cdef int rewrite_log(Buckets* b) except -1 nogil:
    """Write the log afresh, without its dead entries.

    It grows only if the threads' part-filled segments crowd it, as they may where n is small.
    """
    drop_chains(b)
    while True:
        parallel_for(b.n, GRAIN, enter_all, b)
        if b.used + b.n // FREE_SHARE <= b.room:
            return 0
        drop_chains(b)
        release(b.log)
        b.room = grown(b.room)
        b.log = <vertex*>allocate(b.room, sizeof(vertex), "the buckets")


cdef int first_slot(Buckets* b) except -1 nogil:
    """The least slot that has entries, which may all be dead; or NOWHERE."""
    if b.used > b.room:
        rewrite_log(b)
    return first_occupied(b)


cdef inline int64_t take_chain(Buckets* b, Filer* filer, int slot, int64_t count) noexcept nogil:
    """Move a thread's segments to b.segments, which hold `count` entries so far. Returns the new count."""
    cdef int64_t start, at = filer.at[slot], end = filer.end[slot]
    filer.at[slot] = filer.end[slot] = 0
    while end:
        start = end - b.log[end]
        b.segments[b.segment_count] = Segment(b.log + start, count)
        b.segment_count += 1
        count += at - start
        at = end = <int64_t>b.log[end + 2] << 32 | b.log[end + 1]
    return count


cdef int64_t open_entries(Buckets* b, int slot) noexcept nogil:
    """Make the slot's entries the open ones, and count them. It visits only the threads that have filed there."""
    cdef uint64_t* users = users_of(b, slot)
    cdef int64_t word, count = 0
    b.open_slot = slot
    b.occupied[slot >> 6] &= ~bit(slot)
    b.segment_count = 0
    for word in range(ceil_div(b.threads, 64)):
        while users[word]:
            count = take_chain(b, b.filers + 64 * word + lowest_bit(users[word]), slot, count)
            users[word] &= users[word] - 1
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
    cdef int idle = (<Pass*>state).idle
    cdef vertex v
    copy_entries(b, lo, hi, entries)
    for i in range(count):
        prefetch(b.slot + entries[soon(i, count)])
        v = entries[i]
        emit_if(&out, v, b.slot[v] == b.open_slot and cas8(b.slot + v, b.open_slot, idle))
    flush(&out)


cdef int take_entries(Buckets* b, Subset* out, int idle) except -1 nogil:
    """Add the vertices of the open entries to `out`, in no order. Their slot becomes `idle`: NOWHERE or above."""
    cdef Pass p = Pass(b=b, rows=NULL, out=out, least=0, idle=idle)
    return parallel_for(b.segments[b.segment_count].before, CHUNK, take_live, &p)


cdef void find_least(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pass* p = <Pass*>state
    cdef uint64_t least = NO_BUCKET
    cdef int64_t i
    for i in range(lo, hi):
        prefetch(<const char*>p.b.watched + p.out.rows[soon(i, hi)] * p.b.watched_size)
        least = min(least, p.b.key(p.b.state, p.out.rows[i]))
    lower64(&p.least, least)


cdef int spread_tier(Buckets* b, Subset* tier) except -1 nogil:
    """Move the empty window to the least key of a tier that has been taken, and file the tier's vertices again."""
    cdef Pass p = Pass(b=b, rows=NULL, out=tier, least=NO_BUCKET, idle=NOWHERE)
    spread_for(tier.size, KEY_GRAIN, find_least, &p)
    b.current = max(b.current, p.least)
    update_buckets(b, tier.rows, tier.size)
    clear(tier)
    return 0


cdef int64_t next_bucket(Buckets* b, Subset* out) except -1 nogil:
    """Move the vertices with the least key into `out`, in no order. Returns their number.

    A vertex whose key has changed must have been given to update_buckets since.
    """
    cdef uint64_t last = b.current
    clear(out)
    while first_slot(b) != NOWHERE:
        open_entries(b, first_occupied(b))
        take_entries(b, out, NOWHERE)
        if out.size and b.open_slot < WINDOW:
            b.current = b.current // WINDOW * WINDOW + b.open_slot
            return out.size
        if out.size:
            spread_tier(b, out)
    b.current = last
    return 0
