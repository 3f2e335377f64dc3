/* What -fsanitize=thread calls at every load and store of the counted build.
 * No sanitizer runtime is linked, and this file is not itself instrumented. */
#include <Python.h>
#include <malloc.h>
#include <sys/mman.h>

#include "meter.h"

static inline __attribute__((always_inline)) void charge(uintptr_t address, size_t bytes, int access, uintptr_t code) {
    sage_thread* me = sage_me;
    if (address - me->stack.start < me->stack.size) return;
    const sage_range* range = me->quick[address >> SAGE_SET_BITS & (SAGE_SETS - 1)];
    range += address - range->start >= range->size;
    if (address - range->start < range->size) {
        int tier = range->tier;
        if (tier == SAGE_FREE) return;
        sage_site* site = me->sites + (code >> 2 & (SAGE_SITES - 1));
        int is_new = access == SAGE_WRITE && tier == SAGE_SMALL && (bytes > 16 || !sage_is_counted(address));
        if (site->code == code && !is_new) return sage_count(me, site, tier, access, (bytes + 7) / 8);
    }
    sage_charge_slowly(address, bytes, access, code);
}

#define charge_read(p, bytes) charge((uintptr_t)(p), bytes, SAGE_READ, (uintptr_t)__builtin_return_address(0))
#define charge_write(p, bytes) charge((uintptr_t)(p), bytes, SAGE_WRITE, (uintptr_t)__builtin_return_address(0))

void __tsan_init(void) {}

void __tsan_func_entry(void* caller) {
    sage_thread* me = sage_me;
    if (!me->is_caller || me->looping) return;
    me->frames++;
    if (!me->scope_frame) sage_enter_function((uintptr_t)__builtin_return_address(0));
}

void __tsan_func_exit(void) {
    sage_thread* me = sage_me;
    if (me->is_caller && !me->looping && me->frames-- == me->scope_frame) sage_leave_scope();
}

PyThreadState* __wrap_PyEval_SaveThread(void) {
    sage_set_glue(0);
    return PyEval_SaveThread();
}

void __wrap_PyEval_RestoreThread(PyThreadState* state) {
    PyEval_RestoreThread(state);
    sage_set_glue(1);
}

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
        sage_me->events[SAGE_ATOMICS]++;                                                         \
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
        sage_me->events[SAGE_ATOMICS]++;                                                                    \
        return __atomic_compare_exchange_n(p, old, x, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);               \
    }                                                                                                       \
    uint##bits##_t __tsan_atomic##bits##_compare_exchange_val(uint##bits##_t* p, uint##bits##_t old,        \
                                                              uint##bits##_t x, int order, int failure) {   \
        charge_read(p, sizeof x);                                                                           \
        charge_write(p, sizeof x);                                                                          \
        sage_me->events[SAGE_ATOMICS]++;                                                                    \
        __atomic_compare_exchange_n(p, &old, x, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);                     \
        return old;                                                                                         \
    }
ATOMICS(8) ATOMICS(16) ATOMICS(32) ATOMICS(64)

void __tsan_atomic_thread_fence(int order) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

/* GCC leaves these calls as they are, for the linker's --wrap; Clang renames them. */
#define COPY(name)                                         \
    void* name(void* to, const void* from, size_t bytes) { \
        charge_read(from, bytes);                          \
        charge_write(to, bytes);                           \
        return memmove(to, from, bytes);                   \
    }
#define FILL(name)                                 \
    void* name(void* to, int byte, size_t bytes) { \
        charge_write(to, bytes);                   \
        return memset(to, byte, bytes);            \
    }
COPY(__wrap_memcpy) COPY(__wrap_memmove) FILL(__wrap_memset)
COPY(__tsan_memcpy) COPY(__tsan_memmove) FILL(__tsan_memset)

/* Memory that a kernel gives back leaves the footprint, and its addresses may come to be a file's. */
void __wrap_free(void* data) {
    sage_note_free((uintptr_t)data, malloc_usable_size(data));
    free(data);
}

void* __wrap_realloc(void* data, size_t bytes) {
    volatile uintptr_t old = (uintptr_t)data;
    size_t had = malloc_usable_size(data);
    void* moved = realloc(data, bytes);
    if (moved && old && (uintptr_t)moved != old) {
        sage_note_free(old, had);
        charge_read(old, had < bytes ? had : bytes);
        charge_write(moved, had < bytes ? had : bytes);
    }
    return moved;
}

void* __wrap_mmap(void* wanted, size_t bytes, int protection, int flags, int file, off_t offset) {
    void* data = mmap(wanted, bytes, protection, flags, file, offset);
    sage_forget_mappings();
    sage_attend();
    return data;
}

void* __wrap_mmap64(void*, size_t, int, int, int, off_t) __attribute__((alias("__wrap_mmap")));

int __wrap_munmap(void* data, size_t bytes) {
    sage_note_free((uintptr_t)data, bytes);
    int status = munmap(data, bytes);
    sage_forget_mappings();
    sage_attend();
    return status;
}
