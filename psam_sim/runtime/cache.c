/* Memory Mode: DRAM as a direct-mapped cache of large memory. */
#include <stdlib.h>

#include "meter.h"

static uint64_t* cache;     /* for each line of DRAM: the line that it holds, above a dirty bit */
static int64_t cache_lines;

/* Start with an empty cache. With no lines, this only frees the previous one. */
int sage_start_cache(int64_t lines) {
    free(cache);
    cache = (cache_lines = lines) ? calloc(lines, sizeof *cache) : NULL;
    return lines && !cache ? -1 : 0;
}

/* A miss reads the line from large memory, and first writes back the one that it evicts, if dirty. */
void sage_charge_cache(sage_thread* me, sage_site* site, uintptr_t address, int64_t words, int access) {
    sage_count(me, site, SAGE_SMALL, access, words);
    for (uint64_t line = address / SAGE_LINE; line <= (address + 8 * words - 8) / SAGE_LINE; line++) {
        uint64_t* slot = cache + line % cache_lines;
        uint64_t held = __atomic_load_n(slot, __ATOMIC_RELAXED), hit = held >> 1 == line;
        sage_count(me, site, SAGE_LARGE, SAGE_READ, hit ? 0 : SAGE_LINE / 8);
        sage_count(me, site, SAGE_LARGE, SAGE_WRITE, hit ? 0 : (held & 1) * SAGE_LINE / 8);
        if (!hit || access > (int)(held & 1)) __atomic_store_n(slot, line << 1 | access, __ATOMIC_RELAXED);
    }
}
