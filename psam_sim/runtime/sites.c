/* The counts of each instruction. A thread keeps those that it has met lately, and retires them to one table. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "meter.h"

enum { FIRST_ROOM = 1024 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sage_site* table;
static int64_t room, used;

static sage_site* place_of(uintptr_t code) {
    int64_t at = code * UINT64_C(0x9E3779B97F4A7C15) >> 32 & (room - 1);
    while (table[at].code && table[at].code != code) at = (at + 1) & (room - 1);
    return table + at;
}

static int grow(void) {
    int64_t old_room = room, new_room = room ? 2 * room : FIRST_ROOM;
    sage_site *old = table, *new = calloc(new_room, sizeof *table);
    if (!new) return -1;
    table = new, room = new_room;
    for (int64_t i = 0; i < old_room; i++)
        if (old[i].code) *place_of(old[i].code) = old[i];
    free(old);
    return 0;
}

/* Add a thread's site to the table, and give its place to `code`. */
void sage_retire_site(sage_site* site, uintptr_t code) {
    if (site->code) {
        pthread_mutex_lock(&lock);
        if (2 * used >= room && grow()) {
            sage_is_short_of_memory = 1;
        } else {
            sage_site* sum = place_of(site->code);
            used += !sum->code;
            sum->code = site->code, sum->depth += site->depth, sum->bytes += site->bytes;
            for (int i = 0; i < 6; i++) sum->words[i / 2][i % 2] += site->words[i / 2][i % 2];
        }
        pthread_mutex_unlock(&lock);
    }
    *site = (sage_site){.code = code};
}

void sage_start_sites(void) {
    free(table);
    table = NULL, room = used = 0;
}

void sage_stop_sites(sage_outcome* outcome) { outcome->sites = table, outcome->site_room = room; }
