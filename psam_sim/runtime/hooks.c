/* What -fsanitize=thread calls at every load and store of the counted build.
 * No sanitizer runtime is linked, and this file is not itself instrumented. */
#include <Python.h>
#include <malloc.h>
#include <pthread.h>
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
        int is_new = (access == SAGE_WRITE || sage_is_watchful) && tier == SAGE_SMALL && (bytes > 16 || !sage_is_counted(address));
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

#define note_swap(p, takes) if (sage_is_watchful) sage_note_swap(p, takes)

/* An atomic update is a read and a write, also when a compare-and-swap fails. */
#define charge_update(p) (charge_read(p, sizeof *p), charge_write(p, sizeof *p), sage_me->events[SAGE_ATOMICS]++)

/* `swaps` says whether the update could take a lock. It has if it changes the word. */
#define UPDATE(type, name, builtin, swaps)                                                \
    type __tsan_atomic##name(type* p, type x, int order) {                                \
        charge_update(p);                                                                 \
        type old = builtin(p, x, __ATOMIC_SEQ_CST);                                       \
        if (old != __atomic_load_n(p, __ATOMIC_RELAXED) || !(swaps)) note_swap(p, swaps); \
        return old;                                                                       \
    }

#define ATOMICS(type, bits)                                                                                     \
    UPDATE(type, bits##_exchange, __atomic_exchange_n, 1)                                                       \
    UPDATE(type, bits##_fetch_add, __atomic_fetch_add, 0)                                                       \
    UPDATE(type, bits##_fetch_sub, __atomic_fetch_sub, 0)                                                       \
    UPDATE(type, bits##_fetch_and, __atomic_fetch_and, 0)                                                       \
    UPDATE(type, bits##_fetch_or, __atomic_fetch_or, (x == 1))                                                  \
    UPDATE(type, bits##_fetch_xor, __atomic_fetch_xor, 0)                                                       \
    type __tsan_atomic##bits##_load(type* p, int order) {                                                       \
        charge_read(p, sizeof *p);                                                                              \
        return __atomic_load_n(p, __ATOMIC_ACQUIRE);                                                            \
    }                                                                                                           \
    void __tsan_atomic##bits##_store(type* p, type x, int order) {                                              \
        charge_write(p, sizeof x);                                                                              \
        note_swap(p, 0);                                                                                        \
        __atomic_store_n(p, x, __ATOMIC_RELEASE);                                                               \
    }                                                                                                           \
    int __tsan_atomic##bits##_compare_exchange_strong(type* p, type* old, type x, int order, int on_failure) {  \
        charge_update(p);                                                                                       \
        type before = *old;                                                                                     \
        int swapped = __atomic_compare_exchange_n(p, old, x, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);            \
        if (swapped && !(before && x)) note_swap(p, !before);                                                   \
        return swapped;                                                                                         \
    }                                                                                                           \
    type __tsan_atomic##bits##_compare_exchange_val(type* p, type old, type x, int order, int on_failure) {     \
        charge_update(p);                                                                                       \
        type before = old;                                                                                      \
        int swapped = __atomic_compare_exchange_n(p, &old, x, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);           \
        if (swapped && !(before && x)) note_swap(p, !before);                                                   \
        return old;                                                                                             \
    }
ATOMICS(uint8_t, 8) ATOMICS(uint16_t, 16) ATOMICS(uint32_t, 32) ATOMICS(uint64_t, 64)

int __wrap_pthread_mutex_lock(pthread_mutex_t* mutex) {
    int status = pthread_mutex_lock(mutex);
    note_swap(mutex, 1);
    return status;
}

int __wrap_pthread_mutex_unlock(pthread_mutex_t* mutex) {
    note_swap(mutex, 0);
    return pthread_mutex_unlock(mutex);
}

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
