"""Listing the arcs of many rows in one flat batch.

Most rows of a real graph are short and of uneven lengths, so a loop over each would mispredict its end.
Here a row is copied in whole strides, which may run on into the next row, and only its own arcs are kept.
"""
from libc.string cimport memcpy, memset

from ..cache.blocks cimport Ticket, is_announced, peek, still
from ..native cimport PREFETCH_STEPS, ceil_div, prefetch

cdef extern from *:
    """
    struct sage_walk;
    static int64_t sage_next_batch(struct sage_walk*) SAGE_CLONED;
    SAGE_DECODER static int64_t sage_take_cached_rows(struct sage_walk*, int64_t);
    """

cdef enum:
    SHORT_ROW = 64      # a longer row is worth a loop of its own
    FOUND_ROWS = 64     # cached rows whose misses in the processor's own cache overlap

cdef struct Found:      # where a row lies in the graph's cache
    const uint8_t* targets
    const uint8_t* weights
    int64_t size
    Ticket[2] tickets


cdef inline void copy_strides(Walk* walk, int64_t at, vertex tail, const vertex* heads, int64_t count) noexcept nogil:
    """Add a row's arcs to the batch at `at`. It reads and writes whole strides, and at least one."""
    cdef int64_t j, done = 0
    while True:
        memcpy(walk.heads + at + done, heads + done, STRIDE * sizeof(vertex))
        for j in range(STRIDE):
            walk.tails[at + done + j] = tail
        done += STRIDE
        if done >= count:
            return


cdef inline void copy_weights(char* to, const char* weights, int64_t count, int64_t size) noexcept nogil:
    cdef int64_t done = 0
    while True:
        memcpy(to + done * size, weights + done * size, STRIDE * size)
        done += STRIDE
        if done >= count:
            return


cdef inline int64_t take_plain_rows(Walk* walk, int64_t start, int64_t size) noexcept nogil:
    """Add short rows to a batch that has `start` arcs, and return its new count. A weight has `size` bytes, or 0."""
    cdef const Arcs* arcs = walk.arcs
    cdef Reader r = plain_reader(arcs)
    cdef const char* weights = <const char*>local(arcs, arcs.weights)
    cdef const vertex* rows = walk.rows
    cdef int64_t end = walk.end, safe = arcs.count - SHORT_ROW
    cdef int64_t first, length, coming, i = walk.next, count = start
    while i < end and count < BATCH:
        prefetch(r.offsets + rows[soon(i + PREFETCH_STEPS, end)])
        coming = r.offsets[rows[soon(i, end)]]
        prefetch(r.targets + coming)
        prefetch(r.targets + coming + 2 * STRIDE - 1)
        first = r.offsets[rows[i]]
        length = r.offsets[rows[i] + 1] - first
        if unlikely(length > SHORT_ROW or first > safe):
            break
        copy_strides(walk, count, rows[i], r.targets + first, length)
        if size:
            prefetch(weights + coming * size)
            copy_weights(<char*>walk.scratch.weights + (count - start) * size, weights + first * size, length, size)
        count += length
        i += 1
    walk.next = i
    if size:
        widen_stored(arcs.weight_type, walk.scratch.weights, count - start, walk.weights + start)
    return count


cdef inline int64_t take_short_rows(Walk* walk, int64_t start) noexcept nogil:
    """The loop is compiled for each size of weight, so that a stride is copied by a few instructions."""
    cdef int size = walk.arcs.weight_size if walk.weighted else 0
    cdef int64_t count
    if size == 0:
        count = take_plain_rows(walk, start, 0)
        if walk.weighted:
            widen_stored(UNWEIGHTED, NULL, count - start, walk.weights + start)
        return count
    if size == 1:
        return take_plain_rows(walk, start, 1)
    if size == 2:
        return take_plain_rows(walk, start, 2)
    return take_plain_rows(walk, start, 4) if size == 4 else take_plain_rows(walk, start, 8)


cdef inline bint find_cached(const Reader* r, vertex v, Found* found) noexcept nogil:
    """Find a short row that is in the cache in one piece, and prefetch it."""
    cdef Blocks* cache = cache_of(r.arcs)
    cdef Extent row = read_extent(r, v, v + 1, False)
    found.size = degree(r, v)
    found.targets = found.weights = shelved(r.arcs, v) if found.size else <const uint8_t*>r.scratch.targets
    memset(found.tickets, 0, sizeof(found.tickets))
    if not (is_usual(entry_of(&r.succinct, v)) if r.arcs.compressed else found.size <= SHORT_ROW):
        return False
    if found.targets == NULL:
        found.targets = found.weights = peek(cache, row.start, row.end - row.start, found.tickets)
    elif r.weighted and found.size:
        return False
    if r.weighted and r.arcs.weight_size * found.size:
        row.start = <const uint8_t*>r.arcs.weights + first_arc(r, v) * r.arcs.weight_size
        found.weights = peek(cache, row.start, found.size * r.arcs.weight_size, found.tickets + 1)
        prefetch(found.weights)
    prefetch(found.targets)
    return found.targets != NULL and found.weights != NULL


cdef int64_t take_cached_rows "sage_take_cached_rows"(Walk* walk, int64_t start) noexcept nogil:
    """As take_plain_rows. It finds some rows, then reads them all where they lie, and then checks that they stayed."""
    cdef Reader r = reader(walk.arcs, &walk.scratch, walk.weighted)
    cdef Found[FOUND_ROWS] found
    cdef const vertex* rows = walk.rows + walk.next
    cdef int64_t i, j, listed = 0, count = start, left = walk.end - walk.next
    cdef int64_t size = walk.arcs.weight_size if walk.weighted else 0
    cdef bint stayed = True
    while listed < min(left, <int64_t>FOUND_ROWS) and count < BATCH:
        prefetch_degree(&r, rows[soon(listed, left)])
        if not find_cached(&r, rows[listed], found + listed):
            break
        count += found[listed].size
        listed += 1
    count = start
    for i in range(listed):
        if r.arcs.compressed:
            decode_bare_simd(found[i].targets, found[i].size, rows[i], walk.heads + count)
            for j in range(ceil_div(found[i].size, STRIDE) * STRIDE):
                walk.tails[count + j] = rows[i]
        else:
            copy_strides(walk, count, rows[i], <const vertex*>found[i].targets, found[i].size)
        copy_weights(<char*>walk.scratch.weights + (count - start) * size, <const char*>found[i].weights,
                     ceil_div(found[i].size * size, 2), 2)
        count += found[i].size
        stayed &= still(found[i].tickets) & still(found[i].tickets + 1)
    if not stayed:
        return start
    if walk.weighted:
        widen_stored(walk.arcs.weight_type, walk.scratch.weights, count - start, walk.weights + start)
    walk.next += listed
    return count


cdef int64_t take_from_cache(Walk* walk, int64_t count) noexcept nogil:
    """If the next row is missing, the walk asks for the rest of its rows too."""
    cdef const Arcs* arcs = walk.arcs
    cdef int64_t before = -1
    cdef bint missing
    if walk.weighted:
        note_weights(arcs)
    while arcs.mask.rows == NULL and arcs.starts == NULL and simd_is_on and before < walk.next and count < BATCH:
        before = walk.next
        count = take_cached_rows(walk, count)
    if walk.next < walk.end and count < BATCH and not is_announced():
        mark_missing(arcs, walk.rows + walk.next, 1, &missing)
        if missing:
            expect_rows(arcs, walk.rows + walk.next, walk.end - walk.next)
    return count


cdef inline int64_t take_span(Walk* walk, int64_t count, Span s) noexcept nogil:
    cdef int64_t j
    if not IDEAL and s.targets == walk.scratch.targets:  # which has room past its end
        copy_strides(walk, count, <vertex>s.row, s.targets, s.count)
    else:
        memcpy(walk.heads + count, s.targets, s.count * sizeof(vertex))
        for j in range(s.count):
            walk.tails[count + j] = <vertex>s.row
    if walk.weighted:
        copy_weights(<char*>(walk.weights + count), <const char*>s.weights, s.count, sizeof(double))
    return count + s.count


cdef int64_t next_batch(Walk* walk) noexcept nogil:
    """List the next arcs in walk.tails, walk.heads and walk.weights, and return their number: 0 at the end."""
    return fill_batch(walk)  # GCC 12 cannot put a cloned function in a long table of exports.


cdef int64_t fill_batch "sage_next_batch"(Walk* walk) noexcept nogil:
    cdef Reader r = reader(walk.arcs, &walk.scratch, walk.weighted)
    cdef Span s = walk.rest
    cdef int64_t count = 0
    while count < BATCH:
        if advance_by(&r, &s, SPAN):
            count = take_span(walk, count, s)
            continue
        if not (IDEAL or r.decoded):
            count = take_short_rows(walk, count)
        elif is_cached(r.arcs):
            count = take_from_cache(walk, count)
            if count >= BATCH:
                break
        if walk.next < walk.end:
            prefetch_listed(&r, walk.rows, walk.next, walk.end)
            s = row(&r, walk.rows[walk.next])
            walk.next += 1
        elif walk.last.at < walk.last.end:
            s = walk.last
            walk.last.at = walk.last.end
        else:
            break
    walk.rest = s
    return count
