/* The order in which a loop's iterations are counted, so that none gains from running after the one before it.
 *
 * Runs of iterations are shuffled, and then the iterations of each run. A chain is broken as surely as by one
 * shuffle of them all, and yet the processor's cache still serves the meter. */
#pragma once
#include <stdint.h>

enum { SHUFFLED_RUN = 256, RUN_ORDERS = 16 };

/* A permutation of 0..count-1. It permutes up to the next power of two, and repeats that until it is in range. */
static inline uint64_t permuted(uint64_t i, uint64_t count, uint64_t key) {
    if (count < 2) return i;
    int bits = 64 - __builtin_clzll(count - 1), half = (bits + 1) / 2;
    uint64_t mask = UINT64_MAX >> (64 - bits);
    do {
        i = (i + key) * UINT64_C(0x9E3779B97F4A7C15) & mask;
        i = ((i ^ i >> half) + (key >> 21)) * UINT64_C(0xBF58476D1CE4E5B9) & mask;
        i = ((i ^ i >> half) + (key >> 42)) * UINT64_C(0x94D049BB133111EB) & mask;
        i ^= i >> half;
    } while (i >= count);
    return i;
}

static inline uint64_t mixed(uint64_t x) {
    x = (x ^ x >> 31) * UINT64_C(0xBF58476D1CE4E5B9) + 1;
    return (x ^ x >> 29) * UINT64_C(0x94D049BB133111EB);
}

/* Where the run that takes the place of this one starts. A last, short run keeps its place. */
static inline int64_t shuffled_run(int64_t run, int64_t count, uint64_t seed) {
    int64_t whole = count / SHUFFLED_RUN;
    return SHUFFLED_RUN * (run < whole ? (int64_t)permuted(run, whole, mixed(seed)) : run);
}

/* Each whole run takes one of these orders, which is quicker than working its own out. */
static inline void order_runs(uint8_t orders[RUN_ORDERS][SHUFFLED_RUN], uint64_t seed) {
    for (int k = 0; k < RUN_ORDERS; k++)
        for (int i = 0; i < SHUFFLED_RUN; i++) orders[k][i] = permuted(i, SHUFFLED_RUN, mixed(mixed(seed) + k));
}
