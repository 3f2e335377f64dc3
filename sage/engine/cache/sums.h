/* A mapped file's checksums, one for each block of 1 KiB, and which blocks have passed. sums.pyx has the functions. */
#pragma once
#include "../native.h"

enum { SAGE_SUM_BITS = 10 };

/* A function that finds damage does not return, but leaves as a failed read of the mapping does (see fault.h). */
typedef struct sage_sums {
    const uint8_t* mapping;
    const uint32_t* expected;
    int64_t first, end;     /* the blocks that have checksums */
    uint64_t* passed;       /* a bit for each block of the mapping */
    uint64_t* claimed;      /* a bit for each chunk that some thread has begun */
    uint64_t* asked;        /* a bit for each page of checksums that a cache has needed */
    /* The address of the first damaged block, going by a copy of whole blocks that start at `address`; or NULL. */
    const uint8_t* (*first_damaged)(const struct sage_sums*, const uint8_t* address, const uint8_t* copy, int64_t size);
    void (*check)(const struct sage_sums*, const void* start, const void* end);
    void (*check_together)(const struct sage_sums*, const void* start, const void* end);
    void (*fail)(const void* address);
} sage_sums;

static inline int sage_have_passed(const sage_sums* s, const void* start, const void* end) {
    if (!s || start >= end) return 1;
    int64_t last = ((const uint8_t*)end - 1 - s->mapping) >> SAGE_SUM_BITS;
    for (int64_t b = ((const uint8_t*)start - s->mapping) >> SAGE_SUM_BITS; b <= last; b = (b | 63) + 1) {
        uint64_t failed = ~sage_load(s->passed + (b >> 6)) >> (b & 63);
        if (failed && b + __builtin_ctzll(failed) <= last) return 0;
    }
    return 1;
}

/* Call it before reading some bytes of the mapping. `s` may be NULL. */
static inline void sage_require(const sage_sums* s, const void* start, const void* end) {
    if (__builtin_expect(!sage_have_passed(s, start, end), 0)) s->check(s, start, end);
}
