"""A stable parallel radix sort of 64-bit keys, each with an optional 64-bit value.

One parallel pass on the top bits splits the keys into buckets that fit the cache, and each bucket
is then sorted by one thread from its low bits up. An oversized bucket is split again.
"""
from libc.stdint cimport UINT64_MAX
from libc.string cimport memcpy, memset

from .memory cimport allocate, release
from .native cimport bit_length, ceil_div, lower64, prefetch
from .parallel cimport GRAIN, parallel_for, thread_count
from .sequence cimport scan

cdef enum:
    DIGIT = 11
    RADIX = 1 << DIGIT
    BUCKET = 1 << 13        # the size that a split aims for
    OVERSIZED = 1 << 18

cdef struct Split:
    Pairs items, spare
    int64_t count, stripe, stripes
    uint64_t low, high_inverted
    int shift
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
            prefetch(to.keys + at + 8)
        if source.values != NULL:
            to.values[at] = source.values[i]


cdef void sort_bucket(Pairs source, Pairs to, int64_t count, uint64_t low, int bits) noexcept nogil:
    """Sort keys that differ only in the low `bits` of key - low, from `source` into `to`."""
    cdef int64_t[RADIX] starts
    cdef int64_t i, total
    cdef int step, passes = ceil_div(bits, max(4, min(<int>DIGIT, bit_length(count)))) if count > 1 else 0
    cdef int width = ceil_div(bits, max(passes, 1))
    for step in range(passes):
        tally(source.keys, count, low, step * width, (1 << width) - 1, starts)
        total = 0
        for i in range(1 << width):
            starts[i], total = total, total + starts[i]
        scatter(source, to, count, low, step * width, (1 << width) - 1, starts, False)
        source, to = to, source
    if passes % 2 == 0:
        copy(to, source, count)


cdef void find_range(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Split* s = <Split*>state
    cdef uint64_t low = UINT64_MAX, high = 0
    cdef int64_t i
    for i in range(lo, hi):
        low, high = min(low, s.items.keys[i]), max(high, s.items.keys[i])
    lower64(&s.low, low)
    lower64(&s.high_inverted, ~high)


cdef void tally_stripes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Split s = (<Split*>state)[0]
    cdef int64_t[RADIX] counts
    cdef int64_t i, b
    for i in range(lo, hi):
        tally(s.items.keys + i * s.stripe, min(s.stripe, s.count - i * s.stripe), s.low, s.shift, RADIX - 1, counts)
        for b in range(RADIX):
            s.starts[b * s.stripes + i] = counts[b]


cdef void scatter_stripes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Split s = (<Split*>state)[0]
    cdef int64_t[RADIX] starts
    cdef int64_t i, b
    for i in range(lo, hi):
        for b in range(RADIX):
            starts[b] = s.starts[b * s.stripes + i]
        scatter(shifted(s.items, i * s.stripe), s.spare, min(s.stripe, s.count - i * s.stripe), s.low, s.shift,
                RADIX - 1, starts, True)


cdef void finish_buckets(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Bring each bucket back from the spare array; sorted, unless it is oversized."""
    cdef Split s = (<Split*>state)[0]
    cdef int64_t b, first, count
    for b in range(lo, hi):
        first = s.starts[b * s.stripes]
        count = s.starts[(b + 1) * s.stripes] - first
        sort_bucket(shifted(s.spare, first), shifted(s.items, first), count, s.low,
                    0 if count > OVERSIZED else s.shift)


cdef int sort_pairs(Pairs items, Pairs spare, int64_t count) except -1 nogil:
    """Sort `items` in place, overwriting `spare`, which has the same size."""
    cdef int64_t b, first, size, stripe = max(4 * GRAIN, ceil_div(count, 8 * thread_count()))
    cdef Split s = Split(items, spare, count, stripe, ceil_div(count, stripe), UINT64_MAX, UINT64_MAX, 0, NULL)
    parallel_for(count, 4 * GRAIN, find_range, &s)
    if s.low >= ~s.high_inverted:
        return 0
    cdef int bits = bit_length(~s.high_inverted - s.low)
    if count <= BUCKET:
        sort_bucket(items, spare, count, s.low, bits)
        copy(items, spare, count)
        return 0
    s.shift = max(0, bits - min(<int>DIGIT, bit_length(count // BUCKET)))
    s.starts = <int64_t*>allocate(RADIX * s.stripes + 1, sizeof(int64_t), "radix counts")
    parallel_for(s.stripes, 1, tally_stripes, &s)
    s.starts[RADIX * s.stripes] = scan(s.starts, RADIX * s.stripes)
    parallel_for(s.stripes, 1, scatter_stripes, &s)
    parallel_for(RADIX, 1, finish_buckets, &s)
    for b in range(RADIX):
        first = s.starts[b * s.stripes]
        size = s.starts[(b + 1) * s.stripes] - first
        if size > OVERSIZED:
            sort_pairs(shifted(items, first), shifted(spare, first), size)
    release(s.starts)
    return 0
