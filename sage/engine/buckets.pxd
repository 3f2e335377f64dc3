# cython: cdivision=True
from libc.stdint cimport int64_t, uint8_t, uint64_t

from .frontier cimport Subset
from .native cimport bit_length, cas8, unlikely, vertex

ctypedef uint64_t (*Key)(void* state, vertex v) noexcept nogil  # NO_BUCKET leaves v out

cdef extern from *:
    const uint64_t NO_BUCKET "UINT64_MAX"

cdef enum:
    SLOTS = 128         # the window, a tier for each higher bit of a key, and NOWHERE all fit in two words of bits
    WINDOW = 64         # the buckets that are open at once, which are one word of `occupied`
    NOWHERE = SLOTS - 1     # the slot of a vertex that is in no bucket

cdef struct Filer:      # a thread's latest segment of the log for each slot
    int64_t[SLOTS] at, end
    uint64_t[8] occupied    # two words, and the rest of their cache line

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
    Segment* segments   # of the open bucket, with one more to end them
    int64_t segment_count
    int open_slot
    char[64] apart      # keeps `used`, which all threads write, off the cache lines that they read
    int64_t used

cdef int new_buckets(Buckets* b, int64_t n, Key key, void* state) except -1 nogil
cdef int update_buckets(Buckets* b, const vertex* rows, int64_t count) except -1 nogil
cdef int64_t next_bucket(Buckets* b, Subset* out) except -1 nogil
cdef int64_t open_bucket(Buckets* b, Subset* spare) except -1 nogil
cdef int64_t take_bucket(Buckets* b, Subset* out) except -1 nogil
cdef void copy_entries(const Buckets* b, int64_t lo, int64_t hi, vertex* out) noexcept nogil
cdef bint add_segment(Buckets* b, Filer* filer, int slot) noexcept nogil


cdef inline int slot_for(uint64_t key, uint64_t current) noexcept nogil:
    """The key's bucket if it lies in the window, or else its tier of the overflow."""
    if key == NO_BUCKET:
        return NOWHERE
    key = max(key, current)
    if key ^ current < WINDOW:
        return key % WINDOW
    return WINDOW + bit_length((key ^ current) // WINDOW)


cdef inline bint move(Buckets* b, vertex v, int slot) noexcept nogil:
    """Record that v belongs in this slot, and say whether it now needs an entry there."""
    if b.slot[v] == slot:
        return False
    b.slot[v] = slot
    return slot != NOWHERE


cdef inline void enter(Buckets* b, Filer* filer, vertex v, int slot) noexcept nogil:
    """Log an entry for v, unless the log is full. It is safe inside a loop, with the thread's own Filer."""
    if unlikely(filer.at[slot] == filer.end[slot]):
        if not add_segment(b, filer, slot):
            return
    b.log[filer.at[slot]] = v
    filer.at[slot] += 1


cdef inline bint claim_entry(Buckets* b, vertex v) noexcept nogil:
    """Take v out of the open bucket. False if this entry for it is dead."""
    return b.slot[v] == b.open_slot and cas8(b.slot + v, b.open_slot, NOWHERE)
