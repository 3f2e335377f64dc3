# cython: cdivision=True
"""Let a piece of a round go on with the vertices that it frees, without waiting for the next round.

Where ids have locality, their rows and their neighbours' state are still in the cache. A later round would have
to fetch them again. This suits a kernel whose answer is the same in any order, such as a peeling.
"""
from libc.stdint cimport int64_t, uint32_t

from .adjacency cimport STRIDE, Arcs, Reader, degree, jumps_are_cheap, prefetch_degree, reader
from .frontier cimport CHUNK, Chunk
from .native cimport COUNTED, fence, prefetch, prefetch_to_write, vertex
from .parallel cimport thread_count

cdef enum:
    FOLLOWED_DEGREE = 16    # a longer row is left to the next round, which reads in order and can split it
    LEAST_FOLLOWED = 256    # this many vertices take far longer than starting a round
    MOST_FOLLOWED = 8192    # and this many take a few milliseconds at most, which Ctrl-C can wait for

cdef struct Trail:
    int64_t allowance       # the vertices that the piece may still look at
    vertex[CHUNK] rows


cdef inline int64_t trail_allowance(const Arcs* arcs, int64_t size) except -1 nogil:
    """The vertices that each piece of a round of `size` may follow: about a thread's share, so that none waits long.

    It is 0 in the counted build, which has no grains, and for rows on a disk, which a round must ask for ahead.
    """
    if COUNTED or not jumps_are_cheap(arcs):
        return 0
    return max(<int64_t>LEAST_FOLLOWED, min(<int64_t>MOST_FOLLOWED, size // thread_count()))


cdef inline void hand_over() noexcept nogil:
    """Call it before freeing vertices, if the thread that follows them must see what this one has written."""
    if not COUNTED:
        fence()


cdef inline int64_t follow(Trail* trail, const Arcs* arcs, Chunk* out) noexcept nogil:
    """Move the latest short rows from a piece's output to trail.rows, and return their number: 0 to stop."""
    cdef Reader r = reader(arcs, NULL, False)
    cdef int64_t i, count = 0, first = max(0, out.held - CHUNK)
    cdef vertex v
    if trail.allowance <= 0:
        return 0
    hand_over()
    trail.allowance -= out.held - first
    for i in range(first, out.held):
        prefetch_degree(&r, out.rows[i])
    for i in range(first, out.held):
        v = out.rows[i]
        trail.rows[count] = v
        out.rows[i - count] = v
        count += degree(&r, v) <= FOLLOWED_DEGREE
    out.held -= count
    return count


cdef inline void prefetch_heads(const uint32_t* values, const vertex* heads, int64_t count,
                                bint to_write) noexcept nogil:
    """Prefetch the values of a whole batch. It reads whole strides of `heads`, for which a Walk has room.

    Atomics do not overlap, so each would otherwise wait alone for other cores to give up its cache line.
    """
    cdef int64_t j, done = 0
    while done < count and not COUNTED:
        for j in range(STRIDE):
            if to_write:
                prefetch_to_write(values + heads[done + j])
            else:
                prefetch(values + heads[done + j])
        done += STRIDE
