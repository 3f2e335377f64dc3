"""Merging neighbouring sorted runs of keys, two by two. Of equal keys, the first run's come first."""

cdef struct Pairing:
    Pairs items, out
    const int64_t* starts   # of each run, and then the end. The number of runs is even.


cdef inline int64_t share_of_first(const uint64_t* keys, int64_t a, int64_t b, int64_t end,
                                   int64_t count) noexcept nogil:
    """How many of the least `count` keys of the runs a..b and b..end are in the first."""
    cdef int64_t middle, lo = max(0, count - (end - b)), hi = min(count, b - a)
    while lo < hi:
        middle = (lo + hi) >> 1
        if keys[a + middle] <= keys[b + count - middle - 1]:
            lo = middle + 1
        else:
            hi = middle
    return lo


cdef inline void move_pairs(Pairs items, int64_t first, int64_t end, Pairs out, int64_t at) noexcept nogil:
    memcpy(out.keys + at, items.keys + first, 8 * (end - first))
    if items.values != NULL:
        memcpy(out.values + at, items.values + first, 8 * (end - first))


cdef void merge_two(Pairs items, int64_t a, int64_t a_end, int64_t b, int64_t b_end, Pairs out,
                    int64_t front) noexcept nogil:
    """Works from both ends and without branches, since each step must wait for the last one's load."""
    cdef int64_t _step, from_b, from_a, back = front + (a_end - a) + (b_end - b)
    cdef uint64_t x, y
    while a < a_end and b < b_end:
        for _step in range(min(a_end - a, b_end - b)):   # So many steps cannot overrun either run.
            x, y = items.keys[a], items.keys[b]
            from_b = y < x
            out.keys[front] = min(x, y)
            x, y = items.keys[a_end - 1], items.keys[b_end - 1]
            from_a = y < x
            out.keys[back - 1] = max(x, y)
            if items.values != NULL:
                out.values[front] = items.values[a + from_b * (b - a)]
                out.values[back - 1] = items.values[b_end - 1 + from_a * (a_end - b_end)]
            a += 1 - from_b
            b += from_b
            a_end -= from_a
            b_end -= 1 - from_a
            front += 1
            back -= 1
    move_pairs(items, a, a_end, out, front)
    move_pairs(items, b, b_end, out, front)


cdef void merge_places(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Fill the places lo..hi of the output, whichever pairs of runs they fall to."""
    cdef Pairing p = (<Pairing*>state)[0]
    cdef int64_t a, b, end, stop, before, upto
    while lo < hi:
        while p.starts[2] <= lo:
            p.starts += 2
        a, b, end = p.starts[0], p.starts[1], p.starts[2]
        stop = min(hi, end)
        before = share_of_first(p.items.keys, a, b, end, lo - a)
        upto = share_of_first(p.items.keys, a, b, end, stop - a)
        merge_two(p.items, a + before, a + upto, b + (lo - a - before), b + (stop - a - upto), p.out, lo)
        lo = stop


def merge_pairs(keys, weights, out_keys, out_weights, starts):
    """Merge the runs 0 and 1, 2 and 3, and so on, into the same places of the out arrays."""
    cdef Pairing p = Pairing(pairs_of(keys, weights), pairs_of(out_keys, out_weights), <int64_t*>address_of(starts))
    cdef int64_t count = starts[len(starts) - 1]
    with nogil:
        parallel_for(count, PIECE, merge_places, &p)
