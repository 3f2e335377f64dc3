from libc.stdint cimport int64_t

# Runs iterations lo..hi-1 of a loop. It may not raise, allocate or call parallel_for.
ctypedef void (*Body)(void* state, int64_t lo, int64_t hi) noexcept nogil

cdef enum:
    GRAIN = 16384       # iterations in a piece, where each takes a nanosecond or two
    ROW_GRAIN = 1024    # the same, where each reads a row of the graph
    BREATH_STEPS = 1024     # steps of a serial loop that share one reading of the clock; a power of two

cdef int parallel_for(int64_t count, int64_t grain, Body body, void* state) except -1 nogil
cdef void nested_for(int64_t count, int64_t grain, Body body, void* state) noexcept nogil
cdef int thread_count() except -1 nogil
cdef int64_t even_grain(int64_t count, int64_t least, int64_t most) except -1 nogil
cdef int64_t fineness() noexcept nogil
cdef int64_t fine_grain(int64_t count, int64_t grain) noexcept nogil
cdef int spread_for(int64_t count, int64_t grain, Body body, void* state) except -1 nogil
cdef int thread_index() noexcept nogil
cdef void keep_in_order() noexcept nogil
cdef dict visits_of_call()
cdef int make_room(int64_t held) except -1 nogil
cdef void keep_watch() noexcept nogil
cdef bint is_stopping() noexcept nogil
cdef void leave_stopped() noexcept nogil
cdef int check_in() except -1 nogil
cdef void end_edge_map() noexcept nogil
cdef void report(int64_t done, int64_t total) noexcept nogil
cdef int misuse(const char* message) except -1 with gil
cdef set_sums(const void* address, void* sums, owner, describe)
cdef void* sums_at(const void* address) noexcept nogil
cdef bint can_fail() noexcept
cdef void fail_at(const void* address) noexcept nogil


cdef inline int breathe(int64_t step) except -1 nogil:
    """In a long serial loop, let Ctrl-C through now and then."""
    return 0 if step & (BREATH_STEPS - 1) else check_in()
