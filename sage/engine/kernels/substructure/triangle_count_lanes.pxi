"""Counting what two sorted lists share, by a merge that compares a vector of one with several entries of the other."""
from libc.stdint cimport int64_t

from ...native cimport vertex

cdef extern from * nogil:
    """
    #if defined(__x86_64__) && !SAGE_COUNTED
    #define SAGE_LANES 8
    #else
    #define SAGE_LANES 4
    #endif

    typedef int32_t sage_lanes __attribute__((vector_size(4 * SAGE_LANES)));
    typedef struct { sage_lanes counts; } sage_matches;

    static CYTHON_INLINE void sage_clear_matches(sage_matches* m) { m->counts = (sage_lanes){0}; }

    static CYTHON_INLINE int64_t sage_total_matches(const sage_matches* m) {
        int64_t total = 0;
        for (int lane = 0; lane < SAGE_LANES; lane++) total += (uint32_t)m->counts[lane];
        return total;
    }

    static CYTHON_INLINE void sage_match_lanes(sage_matches* m, const uint32_t* ours, int64_t count,
                                               const uint32_t* theirs, int64_t used) {
        static const int32_t first_lanes[16] = {-1, -1, -1, -1, -1, -1, -1, -1};
        sage_lanes vector, wanted, equal = {0};
        memcpy(&vector, theirs, sizeof vector);
        memcpy(&wanted, first_lanes + 8 - used, sizeof wanted);
        for (int64_t i = 0; i < count; i++) equal |= vector == (int32_t)ours[i];
        m->counts -= equal & wanted;
    }
    """
    const int64_t LANES "SAGE_LANES"

    ctypedef struct Matches "sage_matches":     # a count for each lane
        pass

    void clear_matches "sage_clear_matches"(Matches* m)
    int64_t total_matches "sage_total_matches"(const Matches* m)
    void match_lanes "sage_match_lanes"(Matches* m, const vertex* ours, int64_t count, const vertex* theirs,
                                        int64_t used)


cdef inline void match_lists(Matches* m, const vertex* ours, int64_t count, const vertex* theirs,
                             int64_t length) noexcept nogil:
    """Neither list may be empty. It reads up to LANES - 1 entries past the end of theirs."""
    cdef int64_t our_part, their_part
    cdef vertex our_last, their_last
    while count > LANES:
        their_part = min(length, LANES)
        match_lanes(m, ours, LANES, theirs, their_part)
        our_last = ours[LANES - 1]
        their_last = theirs[their_part - 1]
        our_part = LANES * (our_last <= their_last)
        their_part *= their_last <= our_last
        ours += our_part
        count -= our_part
        theirs += their_part
        length -= their_part
        if length == 0:
            return
    while True:
        their_part = min(length, LANES)
        match_lanes(m, ours, count, theirs, their_part)
        if (length <= LANES) | (theirs[their_part - 1] >= ours[count - 1]):
            return
        theirs += LANES
        length -= LANES
