/* What -fsanitize=thread calls at every load and store of the counted build.
 * No sanitizer runtime is linked, and this file is not itself instrumented. */
#include "hooks.h"

#include <string.h>

/* Each thread counts privately, and adds to the total after each piece of a loop. */
static __thread sage_counts mine __attribute__((tls_model("initial-exec")));
static sage_counts total;

static int region_count;
static uintptr_t region_start[SAGE_MAX_REGIONS], region_size[SAGE_MAX_REGIONS];

static void add_to_total(void) {
    for (int tier = SAGE_SMALL; tier <= SAGE_LARGE; tier++) {
        __atomic_fetch_add(&total.reads[tier], mine.reads[tier], __ATOMIC_RELAXED);
        __atomic_fetch_add(&total.writes[tier], mine.writes[tier], __ATOMIC_RELAXED);
        mine.reads[tier] = mine.writes[tier] = 0;
    }
}

void sage_meter_start(int regions, const uintptr_t* starts, const uintptr_t* sizes) {
    region_count = regions;
    memcpy(region_start, starts, regions * sizeof *starts);
    memcpy(region_size, sizes, regions * sizeof *sizes);
    total = mine = (sage_counts){0};
}

sage_counts sage_meter_read(void) {
    add_to_total();
    total.depth = mine.depth;
    return total;
}

/* Binary forking: a loop costs log2(count) forks and then its deepest iteration. */
void sage_meter_iterate(void (*body)(void*, int64_t, int64_t), void* state, int64_t lo, int64_t hi,
                        int64_t* deepest) {
    int64_t outer = mine.depth, most = 0;
    for (int64_t i = lo; i < hi; i++) {
        mine.depth = 0;
        body(state, i, i + 1);
        if (mine.depth > most) most = mine.depth;
    }
    mine.depth = outer;
    int64_t seen = __atomic_load_n(deepest, __ATOMIC_RELAXED);
    while (most > seen && !__atomic_compare_exchange_n(deepest, &seen, most, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {}
    add_to_total();
}

void sage_meter_join(int64_t count, int64_t deepest) {
    mine.depth += deepest + (count > 1 ? 64 - __builtin_clzll(count - 1) : 0);
}

static inline int tier_of(const volatile void* p) {
    int large = 0;
    for (int i = 0; i < region_count; i++) large |= (uintptr_t)p - region_start[i] < region_size[i];
    return large;
}

static inline void charge_read(const volatile void* p, size_t bytes) {
    mine.reads[tier_of(p)] += (bytes + 7) / 8;
    mine.depth += (bytes + 7) / 8;
}

static inline void charge_write(const volatile void* p, size_t bytes) {
    mine.writes[tier_of(p)] += (bytes + 7) / 8;
    mine.depth += (bytes + 7) / 8;
}

void __tsan_init(void) {}
void __tsan_func_entry(void* caller) {}
void __tsan_func_exit(void) {}
void __tsan_read_range(const void* p, size_t bytes) { charge_read(p, bytes); }
void __tsan_write_range(void* p, size_t bytes) { charge_write(p, bytes); }

#define ACCESSES(bytes)                                                   \
    void __tsan_read##bytes(void* p) { charge_read(p, bytes); }           \
    void __tsan_write##bytes(void* p) { charge_write(p, bytes); }         \
    void __tsan_unaligned_read##bytes(void* p) { charge_read(p, bytes); } \
    void __tsan_unaligned_write##bytes(void* p) { charge_write(p, bytes); }
ACCESSES(1) ACCESSES(2) ACCESSES(4) ACCESSES(8) ACCESSES(16)

/* An atomic update is a read and a write, also when a compare-and-swap fails. */
#define UPDATE(bits, name, builtin)                                                              \
    uint##bits##_t __tsan_atomic##bits##_##name(uint##bits##_t* p, uint##bits##_t x, int order) { \
        charge_read(p, sizeof x);                                                                \
        charge_write(p, sizeof x);                                                               \
        return builtin(p, x, __ATOMIC_SEQ_CST);                                                  \
    }

#define ATOMICS(bits)                                                                                       \
    UPDATE(bits, exchange, __atomic_exchange_n)                                                             \
    UPDATE(bits, fetch_add, __atomic_fetch_add)                                                             \
    UPDATE(bits, fetch_sub, __atomic_fetch_sub)                                                             \
    UPDATE(bits, fetch_and, __atomic_fetch_and)                                                             \
    UPDATE(bits, fetch_or, __atomic_fetch_or)                                                               \
    UPDATE(bits, fetch_xor, __atomic_fetch_xor)                                                             \
    uint##bits##_t __tsan_atomic##bits##_load(uint##bits##_t* p, int order) {                               \
        charge_read(p, sizeof *p);                                                                          \
        return __atomic_load_n(p, __ATOMIC_ACQUIRE);                                                        \
    }                                                                                                       \
    void __tsan_atomic##bits##_store(uint##bits##_t* p, uint##bits##_t x, int order) {                      \
        charge_write(p, sizeof x);                                                                          \
        __atomic_store_n(p, x, __ATOMIC_RELEASE);                                                           \
    }                                                                                                       \
    int __tsan_atomic##bits##_compare_exchange_strong(uint##bits##_t* p, uint##bits##_t* old,               \
                                                      uint##bits##_t x, int order, int failure_order) {     \
        charge_read(p, sizeof x);                                                                           \
        charge_write(p, sizeof x);                                                                          \
        return __atomic_compare_exchange_n(p, old, x, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);               \
    }                                                                                                       \
    uint##bits##_t __tsan_atomic##bits##_compare_exchange_val(uint##bits##_t* p, uint##bits##_t old,        \
                                                              uint##bits##_t x, int order, int failure) {   \
        __tsan_atomic##bits##_compare_exchange_strong(p, &old, x, order, failure);                          \
        return old;                                                                                         \
    }
ATOMICS(8) ATOMICS(16) ATOMICS(32) ATOMICS(64)

void __tsan_atomic_thread_fence(int order) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

/* GCC leaves these calls as they are, for the linker's --wrap; Clang renames them. */
#define BULK(prefix)                                                 \
    void* prefix##memmove(void* to, const void* from, size_t bytes) { \
        charge_read(from, bytes);                                    \
        charge_write(to, bytes);                                     \
        return memmove(to, from, bytes);                             \
    }                                                                \
    void* prefix##memcpy(void* to, const void* from, size_t bytes) { \
        return prefix##memmove(to, from, bytes);                     \
    }                                                                \
    void* prefix##memset(void* to, int byte, size_t bytes) {         \
        charge_write(to, bytes);                                     \
        return memset(to, byte, bytes);                              \
    }
BULK(__wrap_) BULK(__tsan_)
