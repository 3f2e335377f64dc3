/* What Cython cannot spell: atomics, bit scans, prefetch and forced inlining. */
#pragma once
#include <stdint.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || UINTPTR_MAX != UINT64_MAX
#error "Sage needs a 64-bit little-endian machine"
#endif

/* 1 in the copy of the engine that psam_sim counts. */
#ifndef SAGE_COUNTED
#define SAGE_COUNTED 0
#endif

/* 1 while that copy counts the model's own depth, in which loops have no pieces. */
#if SAGE_COUNTED
__attribute__((const)) int sage_meter_is_ideal(void);
#define SAGE_IDEAL sage_meter_is_ideal()
#else
#define SAGE_IDEAL 0
#endif

/* The generic loops take their callbacks as constants, and are fast only if they are inlined. */
#if defined(CYTHON_INLINE) && defined(__OPTIMIZE__)
#undef CYTHON_INLINE
#define CYTHON_INLINE inline __attribute__((always_inline))
#endif

#define SAGE_NONE UINT32_MAX

#define sage_load(p) __atomic_load_n(p, __ATOMIC_RELAXED)
#define sage_store(p, x) __atomic_store_n(p, x, __ATOMIC_RELAXED)
#define sage_acquire(p) __atomic_load_n(p, __ATOMIC_ACQUIRE)
#define sage_publish(p, x) __atomic_store_n(p, x, __ATOMIC_RELEASE)
#define sage_cas(p, old, new) __sync_bool_compare_and_swap(p, old, new)
#define sage_fetch_add(p, x) __atomic_fetch_add(p, x, __ATOMIC_RELAXED)
#define sage_fetch_and(p, x) __atomic_fetch_and(p, x, __ATOMIC_RELAXED)
#define sage_fetch_or(p, x) __atomic_fetch_or(p, x, __ATOMIC_RELAXED)
#define sage_fence() __atomic_thread_fence(__ATOMIC_ACQ_REL)

/* Takes a line from other cores at once, where a read would share it first. The compiler would not use this
 * instruction, which x86-64 cores that lack it ignore. */
#ifdef __x86_64__
#define sage_prefetch_to_write(p) __asm__("prefetchw %0" : : "m"(*(const char*)(p)))
#else
#define sage_prefetch_to_write(p) __builtin_prefetch(p, 1)
#endif

/* Into the second-level cache, which has room for more misses at once than the first. */
#define sage_prefetch_far(p) __builtin_prefetch(p, 0, 2)

/* For data that is read once, so that it does not push what is reused out of the caches. Intel's
 * cores would hold a first-level buffer for the whole of each such miss. */
#ifdef __x86_64__
#define sage_prefetch_once(p) (__builtin_cpu_is("intel") ? sage_prefetch_far(p) : __builtin_prefetch(p, 0, 0))
#else
#define sage_prefetch_once(p) __builtin_prefetch(p, 0, 0)
#endif

/* On a function's declaration: compile it also for AVX2 and BMI2, and let the loader choose. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !SAGE_COUNTED && !defined(__SANITIZE_ADDRESS__)
#define SAGE_CLONED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define SAGE_CLONED
#endif

static inline void sage_add_real(double* p, double x) {
    union { double real; uint64_t bits; } old, sum;
    do {
        old.bits = sage_load((uint64_t*)p);
        sum.real = old.real + x;
    } while (!sage_cas((uint64_t*)p, old.bits, sum.bits));
}

/* Lower *p to x, and say whether it fell. */
static inline int sage_lower_real(double* p, double x, int shared) {
    union { double real; uint64_t bits; } old, new = {x};
    do {
        old.bits = sage_load((uint64_t*)p);
        if (!(x < old.real)) return 0;
    } while (shared && !sage_cas((uint64_t*)p, old.bits, new.bits));
    if (!shared) sage_store((uint64_t*)p, new.bits);
    return 1;
}

static inline uint64_t sage_bits_of(double x) {
    union { double real; uint64_t bits; } both = {x};
    return both.bits;
}

/* Baseline x86-64 has no popcnt, and the builtin would call into libgcc. */
static inline int sage_popcount(uint64_t x) {
#if defined(__x86_64__) && !defined(__POPCNT__)
    x -= (x >> 1) & 0x5555555555555555u;
    x = (x & 0x3333333333333333u) + ((x >> 2) & 0x3333333333333333u);
    return (int)((((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u) >> 56);
#else
    return __builtin_popcountll(x);
#endif
}

/* Lists `first` plus the place of each bit of a byte, and returns their number. It may write four more. */
static inline int64_t sage_list_bits(uint32_t byte, uint64_t first, uint16_t* out) {
    static const uint64_t places[16] = {
        0x0, 0x0, 0x1, 0x10000, 0x2, 0x20000, 0x20001, 0x200010000,
        0x3, 0x30000, 0x30001, 0x300010000, 0x30002, 0x300020000, 0x300020001, 0x3000200010000,
    };
    const uint64_t counts = 0x4332322132212110, ones = 0x0001000100010001;
    uint64_t low = places[byte & 15] + first * ones, high = places[byte >> 4] + (first + 4) * ones;
    int64_t count = counts >> 4 * (byte & 15) & 15;
    __builtin_memcpy(out, &low, 8);
    __builtin_memcpy(out + count, &high, 8);
    return count + (counts >> 4 * (byte >> 4) & 15);
}

static inline int sage_bit_length(uint64_t x) { return x ? 64 - __builtin_clzll(x) : 0; }

/* A hash, brought into 0..size-1 without a division. */
#define sage_scale(x, size) (int64_t)((unsigned __int128)(x) * (uint64_t)(size) >> 64)

/* The SplitMix64 step (Steele, Lea and Flood, 2014): a bijection that passes as random. */
static inline uint64_t sage_mix(uint64_t x) {
    x += 0x9e3779b97f4a7c15u;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9u;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebu;
    return x ^ (x >> 31);
}
