"""Listing the arcs of many rows in one flat batch.

Most rows of a real graph are short and of uneven lengths, so a loop over each would mispredict its end.
Here a row is copied in whole strides, which may run on into the next row, and only its own arcs are kept.
"""
from libc.string cimport memcpy

from ..native cimport PREFETCH_STEPS, prefetch

cdef extern from *:
    """
    struct sage_walk;
    static int64_t sage_next_batch(struct sage_walk*) SAGE_CLONED;
    """

cdef enum:
    SHORT_ROW = 64      # a longer row is worth a loop of its own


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


cdef inline int64_t take_span(Walk* walk, int64_t count, Span s) noexcept nogil:
    cdef int64_t j
    if not COUNTED and s.targets == walk.scratch.targets:  # which has room past its end
        copy_strides(walk, count, <vertex>s.row, s.targets, s.count)
    else:
        memcpy(walk.heads + count, s.targets, s.count * sizeof(vertex))
        for j in range(s.count):
            walk.tails[count + j] = <vertex>s.row
    if walk.weighted:
        copy_weights(<char*>(walk.weights + count), <const char*>s.weights, s.count, sizeof(double))
    return count + s.count


cdef int64_t next_batch "sage_next_batch"(Walk* walk) noexcept nogil:
    """List the next arcs in walk.tails, walk.heads and walk.weights, and return their number: 0 at the end."""
    cdef Reader r = reader(walk.arcs, &walk.scratch, walk.weighted)
    cdef Span s = walk.rest
    cdef int64_t count = 0
    while count < BATCH:
        if advance_by(&r, &s, SPAN):
            count = take_span(walk, count, s)
            continue
        if not (COUNTED or r.decoded):
            count = take_short_rows(walk, count)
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
