from libc.stdint cimport int64_t, uint8_t, uint64_t

from .frontier cimport Subset
from .native cimport vertex

ctypedef uint64_t (*Key)(void* state, vertex v) noexcept nogil  # NO_BUCKET leaves v out

cdef extern from *:
    const uint64_t NO_BUCKET "UINT64_MAX"

cdef enum:
    SLOTS = 128

cdef struct Buckets:
    uint64_t current    # the key of the bucket last taken; smaller keys count as this one
    # The rest is private to this module.
    int64_t n
    Key key
    void* state
    uint8_t* slot       # where each vertex belongs; entries for it elsewhere are dead
    uint8_t* moves
    vertex* log
    int64_t used, room
    int64_t[SLOTS] last     # each slot's latest segment of the log
    uint64_t[2] occupied

cdef int new_buckets(Buckets* b, int64_t n, Key key, void* state) except -1 nogil
cdef int update_buckets(Buckets* b, const vertex* rows, int64_t count) except -1 nogil
cdef int64_t next_bucket(Buckets* b, Subset* out) except -1 nogil
