/* The meter's state, shared by meter.c, hooks.c and _meter.pyx. None of them is instrumented. */
#pragma once
#include <stddef.h>
#include <stdint.h>

/* FREE is what the model would hold in registers: stacks, static data and the Graph struct.
 * CACHED is everything else, while DRAM is simulated as a cache. */
enum { SAGE_SMALL, SAGE_LARGE, SAGE_FREE, SAGE_CACHED };
enum { SAGE_READ, SAGE_WRITE };
enum { SAGE_PRIMITIVES = 16, SAGE_SETS = 512, SAGE_SET_BITS = 18 };

typedef struct {
    int64_t words[2][2];    /* by tier, then SAGE_READ or SAGE_WRITE */
    int64_t depth;
} sage_counts;

typedef struct {
    uintptr_t start, size;
    int64_t tier;
} sage_range;

typedef struct {
    int64_t fresh[3][2];                /* since the thread last settled */
    sage_counts own;                    /* since it last added to the total */
    sage_range recent[SAGE_SETS][2];    /* the ranges last met at each address */
    sage_range stack;
    int64_t run, epoch, frames, scope_frame;
    int glue, looping, is_caller;
} sage_thread;

extern __thread sage_thread* sage_me __attribute__((tls_model("initial-exec")));

/* Start a run on this thread. `primitives` are the address ranges of their modules' code.
 * `cache_lines` is 0 unless DRAM is to be simulated as a direct-mapped cache. -1 if out of memory. */
int sage_meter_start(int count, const sage_range* ranges, int primitive_count, const sage_range* primitives,
                     int64_t cache_lines);

/* End it. The kernel's own share follows the primitives'. The arrays last until the next start. */
int sage_meter_stop(const sage_counts** by_primitive, const sage_counts** by_round, int64_t* rounds);

void sage_charge_slowly(uintptr_t address, int64_t words, int access);
void sage_enter_function(uintptr_t code);
void sage_leave_scope(void);
void sage_set_glue(int glue);
