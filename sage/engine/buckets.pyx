"""Julienne's bucketing (Dhulipala, Blelloch and Shun, SPAA 2017), in 11 n bytes.

A window of 64 buckets is open, and later keys wait in the overflow. The overflow is tiered, by the
highest bit in which a key differs from the current one, as in a radix heap. So a vertex is filed
again at most once for each bit of its key, however sparse the keys are.

All slots share one log. An update appends a segment for each slot that gains vertices, and leaves
their old entries behind, dead. When the log is full, the live entries are packed into a new one.
"""
from libc.string cimport memset

from .frontier cimport CHUNK, Chunk, chunk, clear, emit, flush
from .memory cimport allocate, release
from .native cimport bit, bit_length, ceil_div, lower64, lowest_bit, prefetch
from .parallel cimport GRAIN, parallel_for
from .sequence cimport fill64, scan

cdef enum:
    WINDOW = 64
    NOWHERE = SLOTS - 1
    HEADER = 3      # before a segment: its length, and the place of its slot's previous segment
    STRIPE = 1024
    FEW = 4

cdef struct Filing:
    Buckets* b
    const vertex* rows      # NULL for all
    const uint8_t* slots    # of rows[i]
    int64_t count, stripes
    int64_t* starts         # by slot, then by stripe
    int64_t[SLOTS] shift    # from a start to a place in the log

cdef struct Taking:
    Buckets* b
    const vertex* rows
    Subset* out
    int slot
    uint64_t least


cdef int new_buckets(Buckets* b, int64_t n, Key key, void* state) except -1 nogil:
    """Empty buckets over 0..n-1, to be taken in rising order of `key`."""
    b.n, b.key, b.state, b.current = n, key, state, 0
    b.room = 2 * n + 4 * HEADER * SLOTS
    b.log = <vertex*>allocate(b.room, sizeof(vertex), "the buckets")
    b.moves = <uint8_t*>allocate(n, 1, "bucket moves")
    b.slot = <uint8_t*>allocate(ceil_div(n, 8), 8, "bucket numbers")
    fill64(<uint64_t*>b.slot, ceil_div(n, 8), NO_BUCKET // 255 * NOWHERE)
    b.used = b.occupied[0] = b.occupied[1] = 0
    return 0


cdef inline int slot_for(uint64_t key, uint64_t current) noexcept nogil:
    if key == NO_BUCKET:
        return NOWHERE
    key = max(key, current)
    return key % WINDOW if key ^ current < WINDOW else WINDOW + bit_length((key ^ current) // WINDOW)


cdef void choose_slots(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Buckets* b = (<Filing*>state).b
    cdef const vertex* rows = (<Filing*>state).rows
    cdef int64_t i
    cdef vertex v
    cdef int slot
    for i in range(lo, hi):
        v = <vertex>i if rows == NULL else rows[i]
        slot = slot_for(b.key(b.state, v), b.current)
        b.moves[i] = NOWHERE if slot == b.slot[v] else slot
        b.slot[v] = slot


cdef void count_stripes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Filing* f = <Filing*>state
    cdef int[SLOTS] counts
    cdef int64_t stripe, i
    for stripe in range(lo, hi):
        memset(counts, 0, sizeof(counts))
        for i in range(stripe * STRIPE, min(f.count, (stripe + 1) * STRIPE)):
            counts[f.slots[i]] += 1
        counts[<int>NOWHERE] = 0
        for i in range(SLOTS):
            f.starts[i * f.stripes + stripe] = counts[i]


cdef void write_stripes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Filing* f = <Filing*>state
    cdef int64_t[SLOTS] places
    cdef int64_t i
    cdef int slot
    for i in range(SLOTS):
        places[i] = f.starts[i * f.stripes + lo] + f.shift[i]
    for i in range(lo * STRIPE, min(f.count, hi * STRIPE)):
        slot = f.slots[i]
        if slot != NOWHERE:
            f.b.log[places[slot]] = <vertex>i if f.rows == NULL else f.rows[i]
            places[slot] += 1


cdef int64_t new_segment(Buckets* b, int slot, int64_t length) noexcept nogil:
    """Returns the place of its entries, which is never 0."""
    cdef int64_t previous = b.last[slot] if b.occupied[slot >> 6] & bit(slot) else 0
    b.log[b.used], b.log[b.used + 1], b.log[b.used + 2] = <vertex>length, <vertex>previous, <vertex>(previous >> 32)
    b.last[slot] = b.used + HEADER
    b.occupied[slot >> 6] |= bit(slot)
    b.used += HEADER + length
    return b.last[slot]


cdef int update_buckets(Buckets* b, const vertex* rows, int64_t count) except -1 nogil:
    """File distinct rows under their present keys; NULL stands for 0..count-1. O(count) amortized."""
    cdef Filing f
    cdef int64_t i, start, length
    f.b, f.rows, f.slots, f.count = b, rows, b.moves, count
    parallel_for(count, GRAIN // 4, choose_slots, &f)
    if b.used + count + HEADER * SLOTS > b.room:
        b.used = b.occupied[0] = b.occupied[1] = 0
        f.rows, f.slots, f.count = NULL, b.slot, b.n
    elif count <= FEW and rows != NULL:
        for i in range(count):
            if b.moves[i] != NOWHERE:
                b.log[new_segment(b, b.moves[i], 1)] = rows[i]
        return 0
    if f.count == 0:
        return 0
    f.stripes = ceil_div(f.count, STRIPE)
    f.starts = <int64_t*>allocate(SLOTS * f.stripes, sizeof(int64_t), "bucket offsets")
    parallel_for(f.stripes, GRAIN // STRIPE, count_stripes, &f)
    scan(f.starts, SLOTS * f.stripes)
    for i in range(NOWHERE):
        start = f.starts[i * f.stripes]
        length = f.starts[(i + 1) * f.stripes] - start
        f.shift[i] = new_segment(b, i, length) - start if length else 0
    f.shift[<int>NOWHERE] = 0
    parallel_for(f.stripes, GRAIN // STRIPE, write_stripes, &f)
    release(f.starts)
    return 0


cdef void take_live(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Taking t = (<Taking*>state)[0]
    cdef uint8_t* slot = t.b.slot
    cdef vertex[CHUNK] held
    cdef Chunk out = chunk(t.out, held)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch(slot + t.rows[min(i + 16, hi - 1)])
        if slot[t.rows[i]] == t.slot:
            slot[t.rows[i]] = NOWHERE
            emit(&out, t.rows[i])
    flush(&out)


cdef void find_least(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Taking* t = <Taking*>state
    cdef uint64_t least = NO_BUCKET
    cdef int64_t i
    for i in range(lo, hi):
        least = min(least, t.b.key(t.b.state, t.out.rows[i]))
    lower64(&t.least, least)


cdef int64_t next_bucket(Buckets* b, Subset* out) except -1 nogil:
    """Move the vertices with the least key into `out`, in no order. Returns their number.

    A vertex whose key has changed must have been given to update_buckets since.
    """
    cdef Taking t = Taking(b, NULL, out, 0, NO_BUCKET)
    cdef int64_t at
    clear(out)
    while out.size == 0 and b.occupied[0] | b.occupied[1]:
        t.slot = lowest_bit(b.occupied[0]) if b.occupied[0] else 64 + lowest_bit(b.occupied[1])
        b.occupied[t.slot >> 6] &= ~bit(t.slot)
        at = b.last[t.slot]
        while at:
            t.rows = b.log + at
            parallel_for(b.log[at - 3], GRAIN // 4, take_live, &t)
            at = <int64_t>b.log[at - 1] << 32 | b.log[at - 2]
        if out.size and t.slot < WINDOW:
            b.current = b.current // WINDOW * WINDOW + t.slot
        elif out.size:  # the window is spent: open it on this tier's least key
            t.least = NO_BUCKET
            parallel_for(out.size, GRAIN // 4, find_least, &t)
            b.current = t.least
            update_buckets(b, out.rows, out.size)
            clear(out)
    return out.size
