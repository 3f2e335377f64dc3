/* Adding up counts by loop, round and primitive. */
#define _GNU_SOURCE
#include "meter.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "shuffle.h"

enum {
    FREE_STACK_BYTES = 1 << 18,     /* Frames are free down to this depth. Below it they must hold arrays. */
    LEAST_SHARED = 1 << 15,         /* Threads gain little on a loop of fewer accesses. */
    MAPPING_NANOSECONDS = 20000,    /* Python cannot map a file in less. */
    COARSEST_GRAIN = 1 << 14,       /* The model ignores a grain up to this, the engine's GRAIN, as a constant factor. */
    LOCKS = 251,
};

static const sage_set no_ranges[SAGE_SETS];

/* A thread's state while it is outside any run, as when a counted module is imported. */
static sage_thread idle = {.quick = no_ranges};
__thread sage_thread* sage_me = &idle;

int sage_is_short_of_memory, sage_is_watchful;

static pthread_key_t owner;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sage_thread* attending;
static sage_settings settings;
static sage_range primitives[SAGE_PRIMITIVES];
static int primitive_count, scope, round_had_edge_map, is_running;
static int64_t run, rounds, loops, stray, glue_nanoseconds, glue_since, events[SAGE_EVENTS], work_at_join;
static struct { uintptr_t word; int64_t held; } locks[LOCKS];
static int64_t longest_held;        /* in the present outer loop, by the holders of any one lock */
static uint8_t run_orders[RUN_ORDERS][SHUFFLED_RUN];
static sage_counts total, attributed, round_start, by_primitive[SAGE_PRIMITIVES + 1], *by_round;

static void retire(sage_thread* me) {
    for (int i = 0; i < SAGE_EVENTS; i++) events[i] += me->events[i];
    free(me->core);
    me->core = NULL;
    for (sage_site* site = me->sites; site < me->sites + SAGE_SITES; site++)
        if (site->code) sage_retire_site(site, 0);
}

/* A thread may end in the middle of a run. */
static void dismiss(void* state) {
    pthread_mutex_lock(&lock);
    for (sage_thread** link = &attending; *link; link = &(*link)->next)
        if (*link == state) {
            retire(state);
            *link = (*link)->next;
            break;
        }
    pthread_mutex_unlock(&lock);
    free(state);
}

__attribute__((constructor)) static void make_owner(void) { pthread_key_create(&owner, dismiss); }

/* Room for one more item. The room is always the next power of two. NULL leaves the items as they were. */
void* sage_grown(void* items, int64_t count, size_t size) {
    if (count & (count - 1)) return items;
    void* grown = realloc(items, (count ? 2 * count : 1) * size);
    sage_is_short_of_memory |= !grown;
    return grown;
}

static sage_range free_stack(void) {
    pthread_attr_t attributes;
    uintptr_t start, size, lowest = (uintptr_t)__builtin_frame_address(0) - FREE_STACK_BYTES;
    if (pthread_getattr_np(pthread_self(), &attributes)) abort();
    pthread_attr_getstack(&attributes, (void**)&start, &size);
    pthread_attr_destroy(&attributes);
    /* The first thread's stack grows on demand, and musl reports only what it has reached. */
    if (lowest < start && syscall(SYS_gettid) != getpid()) lowest = start;
    return (sage_range){lowest, start + size - lowest, SAGE_FREE};
}

/* This thread's state, made ready for the present run and ranges. */
static sage_thread* attend(void) {
    sage_thread* me = sage_me == &idle ? pthread_getspecific(owner) : sage_me;
    if (!me) {
        if (!(me = calloc(1, sizeof *me))) abort();
        pthread_setspecific(owner, me);
    }
    if (me->run != run) {
        memset(me, 0, offsetof(sage_thread, recent));
        me->stack = free_stack(), me->run = run, me->quick = me->recent;
        sage_add_range(me->stack);
        pthread_mutex_lock(&lock);
        me->next = attending, attending = me;
        pthread_mutex_unlock(&lock);
    }
    if (me->epoch != __atomic_load_n(&sage_epoch, __ATOMIC_ACQUIRE)) {
        me->epoch = __atomic_load_n(&sage_epoch, __ATOMIC_ACQUIRE);
        memset(me->recent, 0, sizeof me->recent);
    }
    return sage_me = me;
}

void sage_attend(void) {
    if (sage_me != &idle) attend();
}

static int tier_of(sage_thread* me, uintptr_t address) {
    sage_range* set = me->recent[address >> SAGE_SET_BITS & (SAGE_SETS - 1)];
    if (address - set[0].start >= set[0].size && address - set[1].start >= set[1].size) {
        set[1] = set[0];
        set[0] = sage_look_up(address);
    }
    return set[address - set[0].start >= set[0].size].tier;
}

/* Glue is code that holds the GIL outside any loop. What it does to Python's heap is tallied apart. */
void sage_charge_slowly(uintptr_t address, int64_t bytes, int access, uintptr_t code) {
    sage_thread* me = sage_me;
    int64_t words = (bytes + 7) / 8;
    if (me == &idle) {
        if (is_running && sage_look_up(address).tier != SAGE_FREE) __atomic_fetch_add(&stray, words, __ATOMIC_RELAXED);
        return;
    }
    int tier = bytes ? tier_of(me, address) : SAGE_FREE;
    if (tier == SAGE_FREE) return;
    sage_site* site = sage_site_of(me, code);
    int is_used = access == SAGE_WRITE || (settings.watchful && !me->glue);
    if (tier == SAGE_SMALL && is_used && (bytes > 8 || !sage_is_counted(address)))
        site->bytes += sage_note_write(address, bytes, me->glue);
    if (tier == SAGE_SMALL && me->glue && !sage_is_owned(address)) site->words[SAGE_HELD][access] += words;
    else if (settings.cache_lines) sage_charge_cache(me, site, address, words, access);
    else sage_count(me, site, tier, access, words);
    if (settings.has_blocks && (tier == SAGE_LARGE || !me->glue)) sage_charge_blocks(me, address, bytes, tier, access, code);
}

static inline int64_t sum_of(int64_t words[2][2]) { return words[0][0] + words[0][1] + words[1][0] + words[1][1]; }

static inline void settle(sage_thread* me) {
    for (int i = 0; i < 4; i++) {
        me->own.words[i / 2][i % 2] += me->fresh[i / 2][i % 2];
        me->own.depth += me->fresh[i / 2][i % 2];
        me->settled += me->fresh[i / 2][i % 2];
        me->fresh[i / 2][i % 2] = 0;
    }
}

static void add_to_total(sage_thread* me) {
    settle(me);
    for (int i = 0; i < 4; i++) {
        __atomic_fetch_add(&total.words[i / 2][i % 2], me->own.words[i / 2][i % 2], __ATOMIC_RELAXED);
        me->own.words[i / 2][i % 2] = 0;
    }
}

/* A word that an iteration takes by a swap, and then writes atomically again, is a lock. Its holders take turns. */
void sage_note_swap(const void* word, int takes) {
    sage_thread* me = sage_me;
    int64_t now = me->settled + sum_of(me->fresh);
    if (me->lock != (uintptr_t)word) {
        if (takes && !me->lock && me->looping) me->lock = (uintptr_t)word, me->locked_at = now;
        return;
    }
    pthread_mutex_lock(&lock);
    __typeof__(*locks)* entry = locks + me->lock % LOCKS;
    if (entry->word != me->lock) entry->word = me->lock, entry->held = 0;
    if ((entry->held += now - me->locked_at) > longest_held) longest_held = entry->held;
    pthread_mutex_unlock(&lock);
    me->lock = 0;
}

static void time_glue(int glue) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    int64_t now = time.tv_sec * 1000000000 + time.tv_nsec, spent = glue ? 0 : now - glue_since;
    glue_nanoseconds += spent, glue_since = now;
    if (spent > MAPPING_NANOSECONDS) sage_forget_mappings();
}

void sage_set_glue(int glue) {
    sage_thread* me = sage_me;
    if (me == &idle || (glue && me->looping)) return;
    if (settings.watchful && glue != me->glue) time_glue(glue);
    me->glue = glue;
    me->quick = glue || settings.cache_lines || settings.has_blocks ? no_ranges : me->recent;
    attend();
}

/* On the calling thread, between loops: add to `to` what has been counted since `mark`. */
static void take_since(sage_counts* mark, sage_counts* to) {
    add_to_total(sage_me);
    total.depth = sage_me->own.depth;
    for (int i = 0; i < 4; i++) to->words[i / 2][i % 2] += total.words[i / 2][i % 2] - mark->words[i / 2][i % 2];
    to->depth += total.depth - mark->depth;
    *mark = total;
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
    sage_counts round = {0}, *grown;
    take_since(&round_start, &round);
    if (round.depth && (grown = sage_grown(by_round, rounds, sizeof round))) (by_round = grown)[rounds++] = round;
}

int sage_meter_start(const sage_settings* given) {
    settings = *given;
    run++;
    sage_is_watchful = settings.watchful;
    sage_is_short_of_memory = round_had_edge_map = rounds = loops = stray = glue_nanoseconds = work_at_join = 0;
    memset(events, 0, sizeof events);
    if (settings.shuffles) order_runs(run_orders, settings.seed);
    total = attributed = round_start = (sage_counts){0};
    memset(by_primitive, 0, sizeof by_primitive);
    memcpy(primitives, settings.primitives, (primitive_count = settings.primitive_count) * sizeof *primitives);
    if (sage_start_cache(settings.cache_lines)) return -1;
    sage_start_ranges(settings.ranges, settings.range_count);
    sage_start_sites();
    attend()->is_caller = is_running = 1;
    sage_set_glue(1);
    return 0;
}

int sage_meter_stop(sage_outcome* outcome) {
    sage_set_glue(0);
    take_since(&attributed, by_primitive + primitive_count);
    end_round();
    memset(locks, 0, sizeof locks), longest_held = 0;
    sage_me = &idle, is_running = sage_is_watchful = 0;
    pthread_mutex_lock(&lock);
    for (; attending; attending = attending->next) retire(attending);
    pthread_mutex_unlock(&lock);
    *outcome = (sage_outcome){.by_primitive = by_primitive, .by_round = by_round, .rounds = rounds, .loops = loops,
                              .stray = stray, .glue_nanoseconds = glue_nanoseconds};
    memcpy(outcome->events, events, sizeof events);
    sage_start_cache(0);
    sage_stop_ranges(outcome);
    sage_stop_sites(outcome);
    sage_take_peaks(outcome);
    return -sage_is_short_of_memory;
}

/* The rest is called by the counted engine. */

typedef void (*loop_body)(void* state, int64_t lo, int64_t hi);

int sage_meter_is_ideal(void) { return !settings.pieces; }

/* The accesses so far, in a run that has one thread. */
int64_t sage_meter_clock(void) { return sage_me == &idle ? 0 : sage_me->settled + sum_of(sage_me->fresh); }

/* Returns its depth. */
static inline int64_t run_task(sage_thread* me, loop_body body, void* state, int64_t lo, int64_t hi) {
    me->own.depth = -sum_of(me->fresh), me->lock = 0;
    body(state, lo, hi);
    return me->own.depth + sum_of(me->fresh);
}

/* Run iterations lo..hi-1 of `count` one by one, or those that the shuffle puts there. Returns the deepest's depth.
 * With a `count` of 0, they are run as they stand; and with -1, as one task. */
static int64_t iterate(sage_thread* me, loop_body body, void* state, int64_t lo, int64_t hi, int64_t count) {
    if (count < 0) return run_task(me, body, state, lo, hi);
    int64_t most = 0, shuffles = settings.shuffles && count;
    for (int64_t place = lo; place < hi;) {
        int64_t start = place - place % SHUFFLED_RUN, end = start + SHUFFLED_RUN < hi ? start + SHUFFLED_RUN : hi;
        if (shuffles) start = shuffled_run(start / SHUFFLED_RUN, count, settings.seed);
        uint64_t key = mixed(settings.seed + mixed(start));
        const uint8_t* order = run_orders[key % RUN_ORDERS];
        for (; place < end; place++) {
            int64_t i = place % SHUFFLED_RUN;
            if (shuffles) i = count - start < SHUFFLED_RUN ? permuted(i, count - start, key) : order[i];
            if (shuffles && (start + i == 0 || start + i == count - 1)) continue;
            int64_t depth = run_task(me, body, state, start + i, start + i + 1);
            if (depth > most) most = depth;
        }
    }
    return most;
}

void sage_meter_iterate(loop_body body, void* state, int64_t lo, int64_t hi, int64_t count, int64_t* deepest) {
    sage_thread *before = sage_me, *me = attend();
    settle(me);
    int64_t outer = me->own.depth, glue = me->glue;
    sage_set_glue(0);
    me->looping++;
    int64_t most = iterate(me, body, state, lo, hi, count);
    add_to_total(me);
    me->own.depth = outer, me->looping--;
    sage_set_glue(glue);
    sage_me = before;
    int64_t seen = __atomic_load_n(deepest, __ATOMIC_RELAXED);
    while (most > seen && !__atomic_compare_exchange_n(deepest, &seen, most, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {}
}

static int is_primitive(uintptr_t code) {
    for (int i = 0; i < primitive_count; i++)
        if (code - primitives[i].start < primitives[i].size) return 1;
    return 0;
}

/* Returns whether each piece is to be one task. If not, the last iteration and the first go before any other, so a
 * chain that runs the loop's length is met whole. Its depth would else be that of whichever part was reached first. */
int sage_meter_fork(loop_body body, void* state, int64_t count, int64_t grain, int64_t* deepest) {
    if (settings.pieces || (settings.watchful && grain > COARSEST_GRAIN && !is_primitive((uintptr_t)body))) return 1;
    if (settings.shuffles && count > 0) sage_meter_iterate(body, state, count - 1, count, 0, deepest);
    if (settings.shuffles && count > 1) sage_meter_iterate(body, state, 0, 1, 0, deepest);
    return 0;
}

/* Binary forking: a loop costs log2(tasks) forks and then its deepest task, or all the turns at one lock, which it
 * returns. */
int64_t sage_meter_join(loop_body body, int64_t tasks, int64_t deepest) {
    if (sage_me == &idle) return 0;
    sage_thread* me = attend();
    int is_outer = me->is_caller && !me->looping;
    int64_t held = is_outer ? longest_held : 0;
    int64_t depth = (deepest > held ? deepest : held) + (tasks > 1 ? 64 - __builtin_clzll(tasks - 1) : 0);
    me->own.depth += depth;
    if (!is_outer) return 0;
    if (held) memset(locks, 0, sizeof locks), longest_held = 0;
    sage_site_of(me, (uintptr_t)body + 1)->depth += depth, loops++;
    int64_t work = sum_of(total.words);
    me->events[SAGE_UNSHARED] += work - work_at_join < LEAST_SHARED ? work - work_at_join : 0;
    work_at_join = work;
    return held;
}

/* A round ends with each edge_map; or, where there was none, with each report of progress. */
void sage_meter_round(int edge_map) {
    if (!sage_me->is_caller || sage_me->looping) return;
    if (edge_map || !round_had_edge_map) end_round();
    round_had_edge_map = edge_map;
}

/* A block that passed the small-memory limit is in large memory, until it is freed. */
void sage_meter_spill(const void* data, int64_t size, int spilled) {
    if (spilled) sage_add_range((sage_range){(uintptr_t)data, size, SAGE_LARGE});
    else sage_remove_range((uintptr_t)data);
    sage_attend();
}
