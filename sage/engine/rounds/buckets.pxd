# cython: cdivision=True
"""Buckets of vertices, which are taken in rising order of their keys. buckets.pyx describes the method."""
from libc.stdint cimport int64_t, uint8_t, uint64_t, uintptr_t

from ..rounds.frontier cimport Subset
from ..native cimport store8, unlikely, vertex

ctypedef uint64_t (*Key)(void* state, vertex v) noexcept nogil  # NO_BUCKET leaves v out

cdef extern from *:
    const uint64_t NO_BUCKET "UINT64_MAX"

cdef enum:
    SLOTS = 128         # the window, a tier for each higher bit of a key, and NOWHERE all fit in two words of bits
    WINDOW = 64         # the buckets that are open at once, which are one word of `occupied`
    NOWHERE = SLOTS - 1     # the slot of a vertex that is in no bucket; a kernel may use higher ones for that too

cdef struct Filer:      # a thread's latest segment of the log for each slot
    int64_t[SLOTS] at, end

cdef struct Segment:
    const vertex* rows
    int64_t before      # the open bucket's entries in earlier segments

cdef struct Buckets:
    uint64_t current    # the key of the bucket last taken; smaller keys count as this one
    # The rest is private to the engine.
    int64_t n
    Key key
    void* state
    const void* watched     # an array that `key` reads at v, to prefetch
    int64_t watched_size
    uint8_t* slot       # where each vertex belongs; entries for it elsewhere are dead
    vertex* log
    int64_t room, threads
    Filer* filers
    uint64_t* users     # for each slot, a bit for each thread that has filed in it
    Segment* segments   # of the open bucket, with one more to end them
    int64_t segment_count
    int open_slot
    char[64] apart      # keeps what all threads write off the cache lines that they read
    int64_t used
    uint64_t[2] occupied

cdef int new_buckets(Buckets* b, int64_t n, Key key, void* state) except -1 nogil
cdef void release_buckets(Buckets* b) noexcept nogil
cdef int update_buckets(Buckets* b, const vertex* rows, int64_t count) except -1 nogil
cdef int64_t next_bucket(Buckets* b, Subset* out) except -1 nogil

# For a kernel that chooses each vertex's slot itself, and so has no `key`.
cdef int first_slot(Buckets* b) except -1 nogil
cdef int64_t open_entries(Buckets* b, int slot) noexcept nogil
cdef int take_entries(Buckets* b, Subset* out, int idle) except -1 nogil
cdef void copy_entries(const Buckets* b, int64_t lo, int64_t hi, vertex* out) noexcept nogil
cdef bint add_segment(Buckets* b, Filer* filer, int slot) noexcept nogil


cdef inline void move_if(Buckets* b, vertex v, int slot, bint condition, uint8_t* unused) noexcept nogil:
    """Set v's slot if `condition` holds, without a branch.

    Otherwise it writes to `unused`, because writing the old slot back could undo another thread's move.
    """
    # The choice is made among integers. A compiler may assume that a pointer plus an offset stays in its object.
    cdef uintptr_t spare = <uintptr_t>unused
    store8(<uint8_t*>(spare + ((<uintptr_t>(b.slot + v) - spare) & -<uintptr_t>condition)), slot)


cdef inline void enter(Buckets* b, Filer* filer, vertex v, int slot) noexcept nogil:
    """Log an entry for v, unless the log is full. It is safe inside a loop, with the thread's own Filer."""
    if unlikely(filer.at[slot] == filer.end[slot]):
        if not add_segment(b, filer, slot):
            return
    b.log[filer.at[slot]] = v
    filer.at[slot] += 1
