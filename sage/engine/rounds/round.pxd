# cython: cdivision=True
"""Rounds in which the engine decides the order. They suit a kernel whose answer is the same in any order.

Work that a kernel frees is done at once if its row is at hand. A piece of a round *follows* the short rows that it
frees, while their neighbours' state is still in its core's cache. A row that would have to come from a disk is noted
instead, and is recalled, with the others of its stretch of the file, once nothing is left to do in memory.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..layouts.adjacency cimport STRIDE, Arcs, Reader, Turn, degree, prefetch_degree, reader
from ..native cimport COUNTED, IDEAL, fence, prefetch, prefetch_to_write, vertex
from ..rounds.frontier cimport CHUNK, Chunk, Subset

cdef enum:
    FOLLOWED_DEGREE = 16    # a longer row is left to the next round, which reads in order and can split it

ctypedef uint32_t (*Urgency)(void* state, vertex v) noexcept nogil

cdef struct Round:
    const Arcs* arcs
    Urgency urgency     # or NULL; of the noted rows, those with the least are recalled first
    Turn turn           # or NULL; see expect_order
    void* state
    int patience        # Rows are noted once `rereading` has reached this.
    int64_t allowance   # the vertices that each piece may follow
    uint64_t* noted     # a bit for each row that waits for the disk; NULL if all rows are at hand
    uint64_t* recalled  # with `urgency`: a bit for each row that is not to be noted the next time, so that work is done
    int shift           # a stretch has 2**shift rows
    uint32_t* least     # for each stretch, the least urgency that has been noted; NONE if it is not listed
    uint64_t* listed    # the stretches that have noted rows, in the low halves, and as much room to sort them
    int64_t stretches, resume
    uint64_t* due       # for next_level: the recalled rows under their urgencies, in falling order
    int64_t due_count
    char[64] apart      # threads add to the next fields while they read the others
    int64_t count, waiting  # of the listed stretches, and about that of the noted rows

cdef struct Trail:
    int64_t allowance   # the vertices that the piece may still look at
    vertex[CHUNK] rows

cdef int new_round(Round* r, const Arcs* arcs, Turn turn, void* state) except -1 nogil
cdef int set_urgency(Round* r, Urgency urgency) except -1 nogil
cdef int new_levels_round(Round* r, const Arcs* arcs, Urgency level, void* state) except -1 nogil
cdef bint keeps_levels(const Round* r) noexcept nogil
cdef bint next_level(Round* r, Subset* frontier, uint32_t* level) except -1 nogil
cdef void release_round(Round* r) noexcept nogil
cdef bint next_round(Round* r, Subset* frontier) except -1 nogil
cdef int64_t note_rows(Round* r, vertex* rows, int64_t count) noexcept nogil
cdef bint keep_at_hand(Round* r, Subset* frontier) except -1 nogil
cdef int64_t recall(Round* r, Subset* frontier) except -1 nogil


cdef inline int64_t rows_at_hand(Round* r, vertex* rows, int64_t count) noexcept nogil:
    """Keep the rows that are at hand, and note the others. A Body may call it."""
    return count if COUNTED or r.noted == NULL else note_rows(r, rows, count)


cdef inline void hand_over() noexcept nogil:
    """Call it before freeing vertices, if the thread that follows them must see what this one has written."""
    if not COUNTED:
        fence()


cdef inline void start_trail(Trail* trail, const Round* r) noexcept nogil:
    trail.allowance = r.allowance


cdef inline int64_t follow(Trail* trail, Round* r, Chunk* out) noexcept nogil:
    """Move the latest short rows from a piece's output to trail.rows, and return their number: 0 to stop."""
    cdef Reader rows = reader(r.arcs, NULL, False)
    cdef int64_t i, count = 0, first = max(0, out.held - CHUNK)
    cdef vertex v
    if trail.allowance <= 0:
        return 0
    hand_over()
    trail.allowance -= out.held - first
    for i in range(first, out.held):
        prefetch_degree(&rows, out.rows[i])
    for i in range(first, out.held):
        v = out.rows[i]
        trail.rows[count] = v
        out.rows[i - count] = v
        count += degree(&rows, v) <= FOLLOWED_DEGREE
    out.held -= count
    return rows_at_hand(r, trail.rows, count)


cdef inline void prefetch_heads(const uint32_t* values, const vertex* heads, int64_t count,
                                bint to_write) noexcept nogil:
    """Prefetch the values of a whole batch. It reads whole strides of `heads`, for which a Walk has room.

    Atomics do not overlap, so each would otherwise wait alone for other cores to give up its cache line.
    """
    cdef int64_t j, done = 0
    while done < count and not IDEAL:
        for j in range(STRIDE):
            if to_write:
                prefetch_to_write(values + heads[done + j])
            else:
                prefetch(values + heads[done + j])
        done += STRIDE
