"""The checksums of sums.h. parallel's `sums_at` finds those of an address."""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

cdef extern from "sage/engine/cache/sums.h" nogil:
    ctypedef struct Sums "sage_sums":
        const uint8_t* mapping
        const uint32_t* expected
        int64_t first, end
        uint64_t* passed
        uint64_t* claimed
        uint64_t* asked
        const uint8_t* (*first_damaged)(const Sums*, const uint8_t*, const uint8_t*, int64_t) noexcept nogil
        void (*check)(const Sums*, const void* start, const void* end) noexcept nogil
        void (*check_together)(const Sums*, const void* start, const void* end) noexcept nogil
        void (*fail)(const void* address) noexcept nogil

    const int SUM_BITS "SAGE_SUM_BITS"
    bint have_passed "sage_have_passed"(const Sums* sums, const void* start, const void* end)
    void require_bytes "sage_require"(const Sums* sums, const void* start, const void* end)
