"""Scratch memory for a parallel loop over the vertices, in one block for each thread, called a room.

If there is too little memory for every thread to have a room, fewer threads work. The loop has an iteration for each
room, which takes vertices until none is left.
"""
from libc.stdint cimport int64_t, uint64_t

from ..engine.adjacency cimport Graph, expect_jumps
from ..engine.memory cimport allocate_zeros
from ..engine.native cimport fetch_add
from ..engine.parallel cimport is_stopping, keep_watch, thread_count

cdef enum:
    SHARED_ROOM_BYTES = 4       # The rooms share this many bytes a vertex,
    OWN_ROOM_BYTES = 1 << 14    # and this many a thread.
    ROOM_GAP = 8                # These words are a cache line, which keeps the rooms apart.
    TURN_ROWS = 16              # One vertex can cost the square of its degree or more, so a turn has few of them.

cdef struct Rooms:
    uint64_t* words
    int64_t count, stride
    int64_t n, taken


cdef int make_rooms(Rooms* rooms, const Graph* g, int64_t words) except -1 nogil:
    """Allocate the rooms. Each has this many words, which start as zeros."""
    cdef int64_t allowed = SHARED_ROOM_BYTES * g.n + OWN_ROOM_BYTES * <int64_t>thread_count()
    rooms.stride = words + ROOM_GAP
    rooms.count = max(1, min(thread_count(), allowed // (8 * rooms.stride)))
    rooms.words = <uint64_t*>allocate_zeros(rooms.count * rooms.stride, sizeof(uint64_t), "each thread's room")
    rooms.n = g.n
    rooms.taken = 0
    expect_jumps(&g.out)
    keep_watch()
    return 0


cdef inline int64_t next_vertex(Rooms* rooms, int64_t last) noexcept nogil:
    """The vertex to take after `last`, which is -1 at first. It is -1 at the end, and after Ctrl-C."""
    cdef int64_t v = last + 1
    if v % TURN_ROWS == 0:
        v = rooms.n if is_stopping() else fetch_add(&rooms.taken, TURN_ROWS)
    return v if v < rooms.n else -1
