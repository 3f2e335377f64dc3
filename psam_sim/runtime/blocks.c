/* The block model: transfers through a simulated cache, and the events that decide a processor's time. */
#include <stdlib.h>

#include "meter.h"

enum {
    STREAMS = 64,           /* A transfer is sequential if the block before it is among about so many recent ones. */
    NEAR_LINES = 1 << 9,    /* A core's two caches, and its share of the last, as most processors have them. */
    MIDDLE_LINES = 1 << 14,
    FAR_LINES = 1 << 17,
    PATHS = 1 << 14,        /* histories of instructions from which the next one is guessed */
    STRAIGHT_BYTES = 256,   /* Code that lies so near after the last access was most likely run, and not jumped. */
    HISTORY_SHIFT = 3,      /* so that a history holds the last 21 accesses */
};

struct sage_core {
    uint64_t reads[STREAMS], writes[STREAMS], lines[STREAMS];
    uint32_t near[NEAR_LINES], middle[MIDDLE_LINES], far[FAR_LINES];
    uint16_t next_code[PATHS];
    uint64_t history, last_code;
};

/* Each set lists its blocks from the most recently used, each as its number above a dirty bit.
 * Threads share it without a lock, since a lost update only miscounts one transfer. */
static uint64_t* cache;
static sage_blocks model;
static int64_t sets;

/* Start with an empty simulated cache. With NULL, this only frees the previous one. */
int sage_start_blocks(const sage_blocks* given) {
    free(cache);
    cache = NULL;
    if (!given) return 0;
    model = *given;
    sets = model.count / model.ways;
    return (cache = calloc(sets * model.ways, sizeof *cache)) ? 0 : -1;
}

static inline uint64_t spread(uint64_t x, int64_t size) { return (x * UINT64_C(0x9E3779B97F4A7C15) >> 32) & (size - 1); }

/* Whether a block directly follows one of the recent blocks. If so, it replaces that one among them. */
static inline int follows(uint64_t* recent, uint64_t block) {
    uint64_t* before = recent + spread(block - 1, STREAMS);
    int is_next = *before == block - 1;
    if (is_next) *before = 0;
    recent[spread(block, STREAMS)] = block;
    return is_next;
}

static void use_block(sage_thread* me, uint64_t block, int access) {
    uint64_t *set = cache + block % sets * model.ways, held;
    int64_t way = 0;
    while ((held = __atomic_load_n(set + way, __ATOMIC_RELAXED)) >> 1 != block && way + 1 < model.ways) way++;
    if (held >> 1 != block) {
        me->events[SAGE_RANDOM_READS - follows(me->core->reads, block)]++;
        if (held & 1) me->events[SAGE_RANDOM_WRITES - follows(me->core->writes, held >> 1)]++;
        held = block << 1;
    } else if (way == 0 && access <= (int)(held & 1)) {
        return;
    }
    for (; way; way--) __atomic_store_n(set + way, __atomic_load_n(set + way - 1, __ATOMIC_RELAXED), __ATOMIC_RELAXED);
    __atomic_store_n(set, held | access, __ATOMIC_RELAXED);
}

static inline int misses(uint32_t* lines, int64_t count, uint64_t line) {
    uint32_t* slot = lines + ((line + spread(line / count, count)) & (count - 1));
    int is_absent = *slot != (uint32_t)line;
    *slot = line;
    return is_absent;
}

static void use_line(sage_thread* me, uint64_t line) {
    sage_core* core = me->core;
    if (!misses(core->near, NEAR_LINES, line)) return;
    int is_streamed = follows(core->lines, line);
    if (!misses(core->middle, MIDDLE_LINES, line)) return;
    me->events[is_streamed ? SAGE_STREAMED_LINES : SAGE_MIDDLE_MISSES]++;
    me->events[SAGE_FAR_MISSES] += misses(core->far, FAR_LINES, line) && !is_streamed;
}

/* Guess which instruction makes the next access, from those that made the last ones. A wrong guess stands for
 * a mispredicted branch. */
static void follow_code(sage_thread* me, uintptr_t code) {
    sage_core* core = me->core;
    uint16_t* guess = core->next_code + spread(core->history ^ core->history >> 29, PATHS);
    me->events[SAGE_SURPRISES] += *guess != (uint16_t)code;
    me->events[SAGE_CODE_BYTES] += code - core->last_code < STRAIGHT_BYTES ? code - core->last_code : 0;
    *guess = core->last_code = code;
    core->history = core->history << HISTORY_SHIFT ^ spread(code, 1 << 8);
}

void sage_charge_blocks(sage_thread* me, uintptr_t address, int64_t bytes, int tier, int access, uintptr_t code) {
    if (!me->core && !(me->core = calloc(1, sizeof *me->core))) abort();
    uintptr_t last = address + bytes - 1;
    if (tier == SAGE_LARGE || model.takes_all)
        for (uint64_t block = address >> model.bits; block <= last >> model.bits; block++) use_block(me, block, access);
    if (!model.has_processor) return;
    follow_code(me, code);
    for (uint64_t line = address / SAGE_LINE; line <= last / SAGE_LINE; line++) use_line(me, line);
}
