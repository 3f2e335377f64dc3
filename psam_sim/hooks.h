/* The meter's state, shared by hooks.c and _meter.pyx. */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum { SAGE_SMALL, SAGE_LARGE };
enum { SAGE_MAX_REGIONS = 64 };

typedef struct {
    int64_t reads[2], writes[2], depth;
} sage_counts;

/* Zero the counts, and class the given address ranges as large memory. */
void sage_meter_start(int regions, const uintptr_t* starts, const uintptr_t* sizes);

/* The counts of all threads since the start, with the calling thread's depth. */
sage_counts sage_meter_read(void);
