/* Classing addresses, and adding up counts by loop, round and primitive. */
#define _GNU_SOURCE
#include "meter.h"

#include <link.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { LINE = 64, MAX_RANGES = 8192, NEAR = 1 << 14 };

/* Where counts go while a thread is outside any run, as when a counted module is imported. */
static sage_thread idle = {.glue = 1};
__thread sage_thread* sage_me = &idle;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_key_t owner;
static sage_range ranges[MAX_RANGES], primitives[SAGE_PRIMITIVES];  /* `ranges` is sorted */
static int range_count, primitive_count, scope, failed, round_had_edge_map;
static int64_t run, epoch;
static sage_counts total, attributed, round_start, by_primitive[SAGE_PRIMITIVES + 1], *by_round;
static int64_t rounds, round_room;
static uint64_t* cache;     /* for each line of DRAM: the line that it holds, above a dirty bit */
static int64_t cache_lines;

__attribute__((constructor)) static void make_owner(void) { pthread_key_create(&owner, free); }

/* The first range that ends after the address. */
static int range_after(uintptr_t address) {
    int lo = 0, hi = range_count;
    while (lo < hi) {
        int middle = (lo + hi) / 2;
        if (ranges[middle].start + ranges[middle].size <= address) lo = middle + 1;
        else hi = middle;
    }
    return lo;
}

/* Ranges of one tier that overlap become one, as do free ones with too little between them for an array. */
static void add_range(sage_range new) {
    uintptr_t end = new.start + new.size, near = new.tier == SAGE_FREE && new.size > 4096 ? NEAR : 0;
    int at = range_after(new.start - near), past = at;
    while (at < range_count && ranges[at].tier != new.tier) past = ++at;
    for (; past < range_count && ranges[past].start < end + near && ranges[past].tier == new.tier; past++) {
        if (ranges[past].start < new.start) new.start = ranges[past].start;
        if (ranges[past].start + ranges[past].size > end) end = ranges[past].start + ranges[past].size;
    }
    if (past == at) past = at = range_after(new.start);
    if (range_count == MAX_RANGES) failed = 1;
    if (failed || new.size == 0) return;
    memmove(ranges + at + 1, ranges + past, (range_count - past) * sizeof *ranges);
    ranges[at] = (sage_range){new.start, end - new.start, new.tier};
    range_count += at + 1 - past;
    __atomic_fetch_add(&epoch, 1, __ATOMIC_RELEASE);
}

static int add_image(struct dl_phdr_info* image, size_t size, void* unused) {
    uintptr_t start = UINTPTR_MAX, end = 0;
    for (const ElfW(Phdr)* part = image->dlpi_phdr; part < image->dlpi_phdr + image->dlpi_phnum; part++) {
        if (part->p_type != PT_LOAD) continue;
        if (part->p_vaddr < start) start = part->p_vaddr;
        if (part->p_vaddr + part->p_memsz > end) end = part->p_vaddr + part->p_memsz;
    }
    if (end) add_range((sage_range){image->dlpi_addr + start, end - start, SAGE_FREE});
    return 0;
}

/* This thread's state, made ready for the present run and ranges. */
static sage_thread* attend(void) {
    sage_thread* me = sage_me == &idle ? pthread_getspecific(owner) : sage_me;
    if (!me) {
        pthread_attr_t attributes;
        if (!(me = calloc(1, sizeof *me)) || pthread_getattr_np(pthread_self(), &attributes)) abort();
        pthread_attr_getstack(&attributes, (void**)&me->stack.start, &me->stack.size);
        pthread_attr_destroy(&attributes);
        pthread_setspecific(owner, me);
    }
    if (me->run != run) {
        *me = (sage_thread){.stack = {me->stack.start, me->stack.size, SAGE_FREE}, .run = run};
        pthread_mutex_lock(&lock);
        add_range(me->stack);
        pthread_mutex_unlock(&lock);
    }
    if (me->epoch != __atomic_load_n(&epoch, __ATOMIC_ACQUIRE)) {
        me->epoch = __atomic_load_n(&epoch, __ATOMIC_ACQUIRE);
        memset(me->recent, 0, sizeof me->recent);
    }
    return sage_me = me;
}

static sage_range look_up(uintptr_t address) {
    pthread_mutex_lock(&lock);
    int at = range_after(address);
    uintptr_t start = at ? ranges[at - 1].start + ranges[at - 1].size : 0;
    sage_range found = {start, (at < range_count ? ranges[at].start : UINTPTR_MAX) - start, SAGE_SMALL};
    if (at < range_count && ranges[at].start <= address) found = ranges[at];
    pthread_mutex_unlock(&lock);
    return found;
}

/* A miss reads the line from large memory, and first writes back the one that it evicts, if dirty. */
static void charge_through_cache(sage_thread* me, uintptr_t address, int64_t words, int access) {
    me->fresh[SAGE_SMALL][access] += words;
    for (uint64_t line = address / LINE; line <= (address + 8 * words - 8) / LINE && words; line++) {
        uint64_t* slot = cache + line % cache_lines;
        uint64_t held = __atomic_load_n(slot, __ATOMIC_RELAXED), hit = held >> 1 == line;
        me->fresh[SAGE_LARGE][SAGE_READ] += hit ? 0 : LINE / 8;
        me->fresh[SAGE_LARGE][SAGE_WRITE] += hit ? 0 : (held & 1) * LINE / 8;
        if (!hit || access > (int)(held & 1)) __atomic_store_n(slot, line << 1 | access, __ATOMIC_RELAXED);
    }
}

void sage_charge_slowly(uintptr_t address, int64_t words, int access) {
    sage_thread* me = sage_me;
    if (me == &idle) return;
    sage_range* set = me->recent[address >> SAGE_SET_BITS & (SAGE_SETS - 1)];
    if (address - set[0].start >= set[0].size && address - set[1].start >= set[1].size) {
        set[1] = set[0];
        set[0] = look_up(address);
        if (cache && set[0].tier != SAGE_FREE) set[0].tier = SAGE_CACHED;
    }
    int64_t tier = set[address - set[0].start >= set[0].size].tier;
    if (tier != SAGE_CACHED) me->fresh[tier][access] += words;
    else if (!me->glue) charge_through_cache(me, address, words, access);
}

/* Glue is code that holds the GIL outside any loop: its small-memory accesses are Python's. */
static inline void settle(sage_thread* me) {
    for (int tier = SAGE_SMALL; tier <= SAGE_LARGE; tier++)
        for (int access = SAGE_READ; access <= SAGE_WRITE; access++) {
            int64_t words = me->glue && tier == SAGE_SMALL ? 0 : me->fresh[tier][access];
            me->own.words[tier][access] += words;
            me->own.depth += words;
            me->fresh[tier][access] = 0;
        }
}

static void add_to_total(sage_thread* me) {
    settle(me);
    for (int i = 0; i < 4; i++) {
        __atomic_fetch_add(&total.words[i / 2][i % 2], me->own.words[i / 2][i % 2], __ATOMIC_RELAXED);
        me->own.words[i / 2][i % 2] = 0;
    }
}

/* On the calling thread, between loops: add to `to` what has been counted since `mark`. */
static void take_since(sage_counts* mark, sage_counts* to) {
    add_to_total(sage_me);
    total.depth = sage_me->own.depth;
    for (int i = 0; i < 4; i++) to->words[i / 2][i % 2] += total.words[i / 2][i % 2] - mark->words[i / 2][i % 2];
    to->depth += total.depth - mark->depth;
    *mark = total;
}

void sage_set_glue(int glue) {
    if (sage_me == &idle) return;
    settle(sage_me);
    sage_me->glue = glue;
}

/* All that a primitive does, the primitives that it calls included, is charged to it. */
void sage_enter_function(uintptr_t code) {
    for (int i = 0; i < primitive_count; i++)
        if (code - primitives[i].start < primitives[i].size) {
            take_since(&attributed, by_primitive + primitive_count);
            scope = i, sage_me->scope_frame = sage_me->frames;
        }
}

void sage_leave_scope(void) {
    take_since(&attributed, by_primitive + scope);
    sage_me->scope_frame = 0;
}

static void end_round(void) {
    sage_counts round = {0};
    take_since(&round_start, &round);
    if (round.depth == 0) return;
    if (rounds == round_room) {
        sage_counts* grown = realloc(by_round, (2 * round_room + 64) * sizeof *by_round);
        if ((failed |= !grown)) return;
        by_round = grown, round_room = 2 * round_room + 64;
    }
    by_round[rounds++] = round;
}

int sage_meter_start(int count, const sage_range* given, int code_count, const sage_range* code, int64_t lines) {
    run++;
    range_count = failed = round_had_edge_map = rounds = 0;
    total = attributed = round_start = (sage_counts){0};
    memset(by_primitive, 0, sizeof by_primitive);
    memcpy(primitives, code, (primitive_count = code_count) * sizeof *code);
    if ((cache_lines = lines) && !(cache = calloc(lines, sizeof *cache))) return -1;
    for (int i = 0; i < count; i++) add_range(given[i]);
    dl_iterate_phdr(add_image, NULL);
    sage_thread* me = attend();
    me->glue = me->is_caller = 1;
    return 0;
}

int sage_meter_stop(const sage_counts** primitive_counts, const sage_counts** round_counts, int64_t* count) {
    take_since(&attributed, by_primitive + primitive_count);
    end_round();
    free(cache);
    cache = NULL, sage_me = &idle;
    *primitive_counts = by_primitive, *round_counts = by_round, *count = rounds;
    return -failed;
}

/* The rest is called by the counted engine. */

/* Binary forking: a loop costs log2(count) forks and then its deepest iteration. */
void sage_meter_iterate(void (*body)(void*, int64_t, int64_t), void* state, int64_t lo, int64_t hi,
                        int64_t* deepest) {
    sage_thread* me = attend();
    settle(me);
    int64_t outer = me->own.depth, most = 0, glue = me->glue;
    me->glue = 0, me->looping++;
    for (int64_t i = lo; i < hi; i++) {
        me->own.depth = 0;
        body(state, i, i + 1);
        settle(me);
        if (me->own.depth > most) most = me->own.depth;
    }
    add_to_total(me);
    me->own.depth = outer, me->glue = glue, me->looping--;
    int64_t seen = __atomic_load_n(deepest, __ATOMIC_RELAXED);
    while (most > seen && !__atomic_compare_exchange_n(deepest, &seen, most, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {}
}

void sage_meter_join(int64_t count, int64_t deepest) {
    attend()->own.depth += deepest + (count > 1 ? 64 - __builtin_clzll(count - 1) : 0);
}

/* A round ends with each edge_map; or, where there was none, with each report of progress. */
void sage_meter_round(int edge_map) {
    if (!sage_me->is_caller || sage_me->looping) return;
    if (edge_map || !round_had_edge_map) end_round();
    round_had_edge_map = edge_map;
}

/* A block that passed the small-memory limit is in large memory, until it is freed. */
void sage_meter_spill(const void* data, int64_t size, int spilled) {
    pthread_mutex_lock(&lock);
    int at = range_after((uintptr_t)data);
    if (spilled) {
        add_range((sage_range){(uintptr_t)data, size, SAGE_LARGE});
    } else if (at < range_count && ranges[at].start == (uintptr_t)data) {
        memmove(ranges + at, ranges + at + 1, (--range_count - at) * sizeof *ranges);
        epoch++;
    }
    pthread_mutex_unlock(&lock);
    if (sage_me != &idle) attend();
}
