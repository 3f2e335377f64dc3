"""Merging sorted keys: neighbouring runs two by two, in which the first wins a tie, and changes into a graph's."""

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


cdef struct Patching:
    Pairs items, added, out
    const uint64_t* removed
    int64_t count, additions, removals
    Policy policy
    int64_t* starts         # of each piece's output, once they have been counted
    int64_t found
    uint64_t first_repeat


cdef inline int64_t first_from(const uint64_t* keys, int64_t lo, int64_t hi, uint64_t key) noexcept nogil:
    """The first place from `lo` whose key is at least this one, which is probably near."""
    cdef int64_t step = 64, half
    while lo + step < hi and keys[lo + step] < key:
        lo, step = lo + step, 2 * step
    step = min(step, hi - lo)
    while step > 1:
        half = step >> 1
        lo += half * (keys[lo + half] < key)
        step -= half
    return lo + 1 if step > 0 and keys[lo] < key else lo


cdef void patch_pieces(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Run once without `out`, to count each piece's keys, and again to write them."""
    cdef Patching* shared = <Patching*>state
    cdef Patching p = shared[0]
    cdef int64_t piece, i, end, a, r, at, stop, found = 0
    cdef uint64_t key, bound
    cdef bint is_old, is_added, is_removed
    for piece in range(lo, hi):
        i, end = piece * PIECE, min(p.count, (piece + 1) * PIECE)
        a = first_from(p.added.keys, 0, p.additions, p.items.keys[i] if piece else 0)
        r = first_from(p.removed, 0, p.removals, p.items.keys[i] if piece else 0)
        bound = p.items.keys[end] if end < p.count else UINT64_MAX
        at = p.starts[piece] if p.out.keys != NULL else 0
        while True:
            key = min(bound, p.added.keys[a] if a < p.additions else bound, p.removed[r] if r < p.removals else bound)
            stop = first_from(p.items.keys, i, end, key)
            if p.out.keys != NULL:
                move_pairs(p.items, i, stop, p.out, at)
            at, i = at + stop - i, stop
            if key == bound:
                break
            is_old = i < end and p.items.keys[i] == key
            is_added, is_removed = a < p.additions and p.added.keys[a] == key, r < p.removals and p.removed[r] == key
            if is_added and is_old and not is_removed and p.policy == REFUSE:
                lower64(&shared.first_repeat, key)
            if is_added and p.out.keys != NULL:
                move_pairs(p.added, a, a + 1, p.out, at)
                if is_old and not is_removed and p.out.values != NULL:
                    (<double*>p.out.values)[at] = merged(p.policy, (<double*>p.items.values)[i],
                                                         (<double*>p.added.values)[a])
            found += is_old and is_removed
            i, a, r, at = i + is_old, a + is_added, r + is_removed, at + is_added
        if p.out.keys == NULL:
            p.starts[piece] = at
    if p.out.keys == NULL:
        fetch_add(&shared.found, found)


def patch(keys, weights, added, added_weights, removed, out_keys, out_weights, Policy policy):
    """Take some keys out of sorted ones, and then put others in.

    Returns the count, the number that were taken out, and the first repeated key if the policy refuses repeats.
    """
    cdef Patching p = Patching(pairs_of(keys, weights), pairs_of(added, added_weights), Pairs(NULL, NULL),
                               <uint64_t*>address_of(removed), len(keys), len(added), len(removed), policy, NULL, 0,
                               UINT64_MAX)
    cdef Pairs out = pairs_of(out_keys, out_weights)
    cdef int64_t count, pieces = max(1, ceil_div(p.count, PIECE))
    with nogil:
        p.starts = <int64_t*>allocate(pieces, sizeof(int64_t), "merge offsets")
        parallel_for(pieces, 1, patch_pieces, &p)
        count = scan(p.starts, pieces)
        p.out = out
        parallel_for(pieces, 1, patch_pieces, &p)
    return count, p.found, p.first_repeat if p.first_repeat != UINT64_MAX else None
