/* A rehearsal runs each loop's pieces one after another, as they would be cut for many threads, and records their costs.
 *
 * Its clock counts accesses in the counted build, and nanoseconds in the normal one. Only parallel.h includes it.
 */
#pragma once
#include <stdlib.h>

/* An outer loop, with the loops inside it. */
typedef struct {
    int64_t serial;         /* the cost of the code since the last outer loop */
    int64_t work, pieces;
    int64_t span;           /* the cost of its longest piece, in which an inner loop costs only its own span */
    int64_t body;
} sage_record;

typedef struct {
    sage_record* records;
    int64_t count;          /* -1 once there is no memory for them */
    int64_t ended;          /* the clock at the end of the last outer loop */
    int64_t saved, pieces;  /* so far: the work that is not in any span, and the pieces beyond each loop's first */
    int depth;              /* of the loops that are running */
} sage_rehearsal;

#if SAGE_COUNTED
int64_t sage_meter_clock(void);
#else
#define sage_meter_clock() sage_nanoseconds(CLOCK_MONOTONIC)
#endif

static void sage_keep_record(sage_rehearsal* r, sage_record record) {
    if (r->count >= 0 && !(r->count & (r->count - 1))) {
        sage_record* grown = realloc(r->records, (2 * r->count + 1) * sizeof record);
        if (grown) r->records = grown;
        else r->count = -1;
    }
    if (r->count >= 0) r->records[r->count++] = record;
}
