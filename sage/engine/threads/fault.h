/* Surviving a failed read of a mapped file, which Linux reports as SIGBUS. Only parallel.h includes it.
 *
 * Compiled code must not go on with made-up bytes, so the handler jumps out of it, to the thread's
 * innermost landing: the start of its piece of a loop, or of its guarded call. The arena frees what it
 * held. Python's frames cannot be jumped over. They read zeros instead, but only from a mapping that
 * nobody else has yet, and which is then thrown away. Any other SIGBUS goes to the previous handler.
 * Bytes that fail their checksum are left by the same jump.
 */
#pragma once
#include <Python.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../native.h"

/* These are reused and never freed, so that the handler can walk their list without a lock.
 * There is one for each open file, and it outlives any call, so it does not come from an arena. */
typedef struct sage_mapping {
    uintptr_t start, end;   /* `end` is 0 while it is not in use */
    int trials;             /* while there are any, what cannot be read may become zeros */
    int zeroed;
    void* sums;             /* its sage_sums, or NULL */
    struct sage_mapping* next;
} sage_mapping;

/* What the threads of one guarded call share. */
typedef struct {
    sage_mapping* failed;
    const void* damaged;    /* where, if that was by a checksum */
    int left;               /* whether work was left because the call was stopped */
} sage_guard;

typedef struct sage_landing {
    sigjmp_buf place;
    sage_guard* guard;
    PyThreadState* thread;      /* NULL on a thread that runs no Python */
    const void* frame;
    struct sage_landing* outer;
} sage_landing;

static sage_mapping* sage_mappings;
static __thread sage_landing* sage_innermost;
static struct sigaction sage_previous_action;

#if PY_VERSION_HEX < 0x030D0000
#define sage_python_frame(thread) ((thread) ? (thread)->cframe->current_frame : NULL)
#else
#define sage_python_frame(thread) ((thread) ? (thread)->current_frame : NULL)
#endif

/* Python's count of the C calls that may yet nest. Later versions measure the stack instead. */
#if PY_VERSION_HEX < 0x030C0000
#define SAGE_CALLS_LEFT recursion_remaining
#elif PY_VERSION_HEX < 0x030E0000
#define SAGE_CALLS_LEFT c_recursion_remaining
#endif

static sage_mapping* sage_mapping_at(const void* address) {
    sage_mapping* m = sage_acquire(&sage_mappings);
    while (m && !((uintptr_t)address < sage_acquire(&m->end) && (uintptr_t)address >= m->start)) m = m->next;
    return m;
}

static inline sage_guard* sage_current_guard(void) { return sage_innermost ? sage_innermost->guard : NULL; }
static inline sage_mapping* sage_failure(sage_guard* guard) { return guard ? sage_load(&guard->failed) : NULL; }

/* There must be a landing, and Python must not have been entered since it was set. */
static int sage_can_jump(void) {
    return sage_innermost && sage_innermost->frame == sage_python_frame(sage_innermost->thread);
}

static void sage_jump_out(sage_mapping* failed) {
    if (!sage_can_jump()) return;
    if (failed) sage_store(&sage_innermost->guard->failed, failed);
    else sage_store(&sage_innermost->guard->left, 1);
    siglongjmp(sage_innermost->place, 1);
}

/* All the rest goes, since a failing drive may take seconds over each page. */
static int sage_zero_from(sage_mapping* m, uintptr_t address) {
    uintptr_t page = address - address % getpagesize();
    sage_store(&m->zeroed, 1);
    return mmap((void*)page, m->end - page, PROT_READ, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
}

static void sage_die_of_bus_error(void) {
    signal(SIGBUS, SIG_DFL);
    raise(SIGBUS);
}

static void sage_fail_at(const void* address) {
    if (sage_innermost) sage_store(&sage_innermost->guard->damaged, address);
    sage_jump_out(sage_mapping_at(address));
    sage_die_of_bus_error();
}

static void sage_on_bus_error(int number, siginfo_t* info, void* context) {
    int is_fault = info->si_code > 0 && info->si_code != BUS_MCEERR_AO;  /* and not sent, or an early warning */
    sage_mapping* m = is_fault ? sage_mapping_at(info->si_addr) : NULL;
    if (m) sage_jump_out(m);
    if (m && sage_load(&m->trials) && sage_zero_from(m, (uintptr_t)info->si_addr)) return;
    const struct sigaction* previous = &sage_previous_action;
    if (previous->sa_handler == SIG_IGN && !is_fault) return;
    if (previous->sa_handler == SIG_IGN || previous->sa_handler == SIG_DFL) sage_die_of_bus_error();
    else if (previous->sa_flags & SA_SIGINFO) previous->sa_sigaction(number, info, context);
    else previous->sa_handler(number);
}

/* A handler that came after ours is left on top. It may call ours, which must not then call it back. */
static void sage_catch_bus_errors(void) {
    struct sigaction current, ours = {.sa_sigaction = sage_on_bus_error, .sa_flags = SA_SIGINFO | SA_NODEFER};
    sigaction(SIGBUS, NULL, &current);
    if (!sage_mappings || current.sa_handler == SIG_DFL) sigaction(SIGBUS, &ours, &sage_previous_action);
}

/* One thread at a time may call it. Returns NULL if there is no memory. */
static sage_mapping* sage_watch_mapping(const void* start, int64_t size) {
    sage_catch_bus_errors();
    sage_mapping* m = sage_mappings;
    while (m && sage_acquire(&m->end)) m = m->next;
    if (!m) {
        if (!(m = calloc(1, sizeof *m))) return NULL;
        m->next = sage_mappings;
        sage_publish(&sage_mappings, m);
    }
    m->start = (uintptr_t)start;
    m->zeroed = 0;
    m->sums = NULL;
    sage_publish(&m->end, m->start + size);
    return m;
}

/* Run `work` unless a read of the call has failed already, and leave it if one does. */
static void sage_attempt(sage_guard* guard, PyThreadState* thread, void (*work)(void*, int64_t, int64_t), void* state,
                         int64_t lo, int64_t hi) {
    if (sage_failure(guard)) return;
    sage_landing landing;
    landing.guard = guard;
    landing.outer = sage_innermost;
    landing.thread = thread || !landing.outer ? thread : landing.outer->thread;
    landing.frame = sage_python_frame(landing.thread);
    sage_innermost = &landing;
    if (!sigsetjmp(landing.place, 0)) work(state, lo, hi);
    sage_innermost = landing.outer;
}

/* After a loop that cannot raise: its caller must not go on with half of the work done. */
static void sage_leave_if_failed(sage_guard* guard) {
    if (!sage_failure(guard)) return;
    sage_jump_out(guard->failed);
    sage_die_of_bus_error();
}

typedef struct {
    PyObject *function, *arguments, *value;
} sage_python_call;

static void sage_call_python(void* state, int64_t lo, int64_t hi) {
    sage_python_call* call = state;
    call->value = PyObject_Call(call->function, call->arguments, NULL);
}

/* As PyObject_Call, but returns None if a read has failed. After a jump it mends what the skipped returns would have. */
static PyObject* sage_call_guarded(sage_guard* guard, PyObject* function, PyObject* arguments) {
    PyThreadState* thread = PyThreadState_Get();
    _PyErr_StackItem* handling = thread->exc_info;
#ifdef SAGE_CALLS_LEFT
    int calls_left = thread->SAGE_CALLS_LEFT;
#endif
    sage_python_call call = {function, arguments, NULL};
    sage_attempt(guard, thread, sage_call_python, &call, 0, 0);
    if (!guard->failed && !guard->left) return call.value;
    if (_PyThreadState_UncheckedGet() != thread) PyEval_RestoreThread(thread);
    thread->exc_info = handling;
#ifdef SAGE_CALLS_LEFT
    thread->SAGE_CALLS_LEFT = calls_left;
#endif
    if (!guard->failed) return call.value;
    PyErr_Clear();
    Py_XDECREF(call.value);
    Py_RETURN_NONE;
}
