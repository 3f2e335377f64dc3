"""A stable parallel radix sort of 64-bit keys, each with an optional 64-bit value.

One parallel pass on the top bits splits the keys into buckets that fit the cache, and each bucket
is then sorted by one thread from its low bits up. An oversized bucket is split again. The model has a thread for
each stripe, however many there are, so for its depth every pass is a parallel one, from the low bits up.
"""
from libc.stdint cimport UINT64_MAX
from libc.string cimport memcpy, memset

from ..memory cimport allocate, release
from ..native cimport IDEAL, bit_length, ceil_div, first_bits, lower64, prefetch
from ..threads.parallel cimport GRAIN, parallel_for, thread_count
from ..rounds.sequence cimport scan

cdef enum:
    DIGIT = 11              # bits in a pass at most, so that its 16 KiB of counters fit the first-level cache
    LEAST_DIGIT = 4         # a small bucket takes fewer, to have fewer counters; below this, passes would abound
    RADIX = 1 << DIGIT
    BUCKET = 1 << 13        # the size that a split aims for, so that a bucket is sorted within the cache
    OVERSIZED = 1 << 18     # a larger bucket would outgrow the cache and hold up its thread, so it is split again
    LINE_KEYS = 8           # keys in a cache line; a scatter prefetches the next line of each bucket
    LEAST_STRIPE = 4 * GRAIN    # a stripe has RADIX counters of its own, which its keys must far outnumber
    STRIPES_PER_THREAD = 8      # several, so that a thread that finishes early can help the others
    RANGE_GRAIN = 4 * GRAIN     # finding the range only reads the keys, in order

cdef struct Split:
    Pairs items, spare
    int64_t count, stripe, stripes, radix
    uint64_t low, high_inverted
    int shift, ignored
    int64_t* starts         # by bucket, then by stripe


cdef inline Pairs shifted(Pairs p, int64_t by) noexcept nogil:
    p.keys += by
    if p.values != NULL:
        p.values += by
    return p


cdef inline void copy(Pairs to, Pairs source, int64_t count) noexcept nogil:
    memcpy(to.keys, source.keys, count * 8)
    if source.values != NULL:
        memcpy(to.values, source.values, count * 8)


cdef inline void tally(const uint64_t* keys, int64_t count, uint64_t low, int shift, uint64_t mask,
                       int64_t* counts) noexcept nogil:
    cdef int64_t i
    memset(counts, 0, (mask + 1) * sizeof(int64_t))
    for i in range(count):
        counts[(keys[i] - low) >> shift & mask] += 1


cdef inline void scatter(Pairs source, Pairs to, int64_t count, uint64_t low, int shift, uint64_t mask,
                         int64_t* starts, bint far) noexcept nogil:
    cdef int64_t i, at
    cdef uint64_t key
    for i in range(count):
        key = source.keys[i]
        at = starts[(key - low) >> shift & mask]
        starts[(key - low) >> shift & mask] = at + 1
        to.keys[at] = key
        if far:
            prefetch(to.keys + at + LINE_KEYS)
        if source.values != NULL:
            to.values[at] = source.values[i]


cdef inline int digit_for(int64_t count) noexcept nogil:
    """The most bits in a pass over `count` keys, so that there are about as many counters as keys."""
    return max(<int>LEAST_DIGIT, min(<int>DIGIT, bit_length(count)))


cdef void sort_bucket(Pairs source, Pairs to, int64_t count, uint64_t low, int bits, int ignored) noexcept nogil:
    """Sort keys that differ only in the low `bits` of key - low, from `source` into `to`."""
    cdef int64_t[RADIX] starts
    cdef int64_t i, total, size
    cdef int step, passes = 0
    bits = max(0, bits - ignored)
    if count > 1:
        passes = ceil_div(bits, digit_for(count))
    cdef int width = ceil_div(bits, max(passes, 1))
    for step in range(passes):
        tally(source.keys, count, low, ignored + step * width, (1 << width) - 1, starts)
        total = 0
        for i in range(1 << width):
            size = starts[i]
            starts[i] = total
            total += size
        scatter(source, to, count, low, ignored + step * width, (1 << width) - 1, starts, False)
        source, to = to, source
    if passes % 2 == 0:
        copy(to, source, count)


cdef void find_range(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Split* s = <Split*>state
    cdef uint64_t low = UINT64_MAX, high = 0
    cdef int64_t i
    for i in range(lo, hi):
        low = min(low, s.items.keys[i])
        high = max(high, s.items.keys[i])
    lower64(&s.low, low)
    lower64(&s.high_inverted, ~high)


cdef void tally_stripes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Split s = (<Split*>state)[0]
    cdef int64_t[RADIX] counts
    cdef int64_t i, b, first, count
    for i in range(lo, hi):
        first = i * s.stripe
        count = min(s.stripe, s.count - first)
        tally(s.items.keys + first, count, s.low, s.shift, s.radix - 1, counts)
        for b in range(s.radix):
            s.starts[b * s.stripes + i] = counts[b]


cdef void scatter_stripes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Split s = (<Split*>state)[0]
    cdef int64_t[RADIX] starts
    cdef int64_t i, b, first, count
    for i in range(lo, hi):
        for b in range(s.radix):
            starts[b] = s.starts[b * s.stripes + i]
        first = i * s.stripe
        count = min(s.stripe, s.count - first)
        scatter(shifted(s.items, first), s.spare, count, s.low, s.shift, s.radix - 1, starts, True)


cdef void finish_buckets(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Bring each bucket back from the spare array; sorted, unless it is oversized."""
    cdef Split s = (<Split*>state)[0]
    cdef int64_t b, first, count
    cdef int bits
    for b in range(lo, hi):
        first = s.starts[b * s.stripes]
        count = s.starts[(b + 1) * s.stripes] - first
        bits = 0 if count > OVERSIZED else s.shift
        sort_bucket(shifted(s.spare, first), shifted(s.items, first), count, s.low, bits, s.ignored)


cdef int split(Split* s) except -1 nogil:
    """Move the items into the spare array, by their digit at `shift`."""
    s.stripes = ceil_div(s.count, s.stripe)
    release(s.starts)
    s.starts = <int64_t*>allocate(s.radix * s.stripes + 1, sizeof(int64_t), "radix counts")
    parallel_for(s.stripes, 1, tally_stripes, s)
    s.starts[s.radix * s.stripes] = scan(s.starts, s.radix * s.stripes)
    return parallel_for(s.stripes, 1, scatter_stripes, s)


cdef int sort_pairs(Pairs items, Pairs spare, int64_t count) except -1 nogil:
    """Sort `items` in place, overwriting `spare`, which has the same size."""
    return sort_pairs_above(items, spare, count, 0)


cdef int sort_pairs_above(Pairs items, Pairs spare, int64_t count, int ignored) except -1 nogil:
    """The same, as if the keys lacked that many of their low bits."""
    cdef int64_t b, first, size
    cdef int64_t stripe = max(<int64_t>LEAST_STRIPE, ceil_div(count, STRIPES_PER_THREAD * thread_count()))
    cdef Split s = Split(items=items, spare=spare, count=count, stripe=stripe, stripes=0, radix=0,
                         low=UINT64_MAX, high_inverted=UINT64_MAX, shift=0, ignored=ignored, starts=NULL)
    parallel_for(count, RANGE_GRAIN, find_range, &s)
    if s.low >> ignored >= ~s.high_inverted >> ignored:
        return 0
    s.low &= ~first_bits(ignored)
    cdef int bits = bit_length(~s.high_inverted - s.low)
    cdef int width = min(<int>DIGIT, bit_length(count) // 2 if IDEAL else bit_length(count // BUCKET))
    s.radix = 1 << width
    if IDEAL:
        s.stripe = <int64_t>2 << bit_length(count) // 2
        for b in range(2 * ceil_div(bits - ignored, 2 * width)):
            s.shift = min(63, ignored + b * width)
            split(&s)
            s.items, s.spare = s.spare, s.items
        release(s.starts)
        return 0
    if count <= BUCKET:
        sort_bucket(items, spare, count, s.low, bits, s.ignored)
        copy(items, spare, count)
        return 0
    s.shift = max(ignored, bits - width)
    split(&s)
    parallel_for(s.radix, 1, finish_buckets, &s)
    for b in range(s.radix):
        first = s.starts[b * s.stripes]
        size = s.starts[(b + 1) * s.stripes] - first
        if size > OVERSIZED:
            sort_pairs_above(shifted(items, first), shifted(spare, first), size, ignored)
    release(s.starts)
    return 0
