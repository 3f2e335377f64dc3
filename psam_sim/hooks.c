/* What -fsanitize=thread calls at every load and store of the counted build.
 * No sanitizer runtime is linked, and this file is not itself instrumented. */
#include <Python.h>

#include "meter.h"

static inline void charge(const volatile void* p, size_t bytes, int access) {
    uintptr_t address = (uintptr_t)p;
    sage_thread* me = sage_me;
    if (address - me->stack.start < me->stack.size) return;
    const sage_range* range = me->recent[address >> SAGE_SET_BITS & (SAGE_SETS - 1)];
    range += address - range->start >= range->size;
    if (address - range->start < range->size && range->tier != SAGE_CACHED)
        me->fresh[range->tier][access] += (bytes + 7) / 8;
    else
        sage_charge_slowly(address, (bytes + 7) / 8, access);
}

static inline void charge_read(const volatile void* p, size_t bytes) { charge(p, bytes, SAGE_READ); }
static inline void charge_write(const volatile void* p, size_t bytes) { charge(p, bytes, SAGE_WRITE); }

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
