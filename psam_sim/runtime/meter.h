/* The meter's state, which the files of this folder and _meter.pyx share. None of them is instrumented. */
#pragma once
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

/* FREE is what the model would hold in registers: stack frames, a little static data and the Graph struct. */
enum { SAGE_SMALL, SAGE_LARGE, SAGE_FREE };
enum { SAGE_READ, SAGE_WRITE };
enum {
    SAGE_HELD = 2,              /* In a site, the row for accesses to Python's heap with the GIL held. */
    SAGE_PRIMITIVES = 16,
    SAGE_SETS = 512,
    SAGE_SET_BITS = 18,
    SAGE_SITES = 1024,
    SAGE_LINE = 64,
    SAGE_LEAF_BITS = 30,        /* A leaf of the footprint covers so many bits of an address. */
    SAGE_LEAVES = 1 << 18,
};

typedef struct {
    int64_t words[2][2];        /* by tier, then SAGE_READ or SAGE_WRITE */
    int64_t depth;
} sage_counts;

typedef struct {
    uintptr_t start, size;
    int64_t tier;
} sage_range;

/* What one instruction has done. A loop's depth is charged to the first instruction of its body. */
typedef struct {
    uintptr_t code;
    int64_t words[3][2];
    int64_t depth;
    int64_t bytes;              /* that it was the first to use, of memory that is not the arena's */
} sage_site;

typedef sage_range sage_set[2];

/* What the block model counts: transfers, and then a processor's events. _cost.py names them in this order. */
enum {
    SAGE_SEQUENTIAL_READS, SAGE_RANDOM_READS, SAGE_SEQUENTIAL_WRITES, SAGE_RANDOM_WRITES,
    SAGE_MIDDLE_MISSES, SAGE_FAR_MISSES, SAGE_STREAMED_LINES, SAGE_SURPRISES, SAGE_ATOMICS,
    SAGE_CODE_BYTES, SAGE_UNSHARED, SAGE_EVENTS,
};

typedef struct {
    int64_t bits, count, ways;  /* The cache has `count` blocks of 2**bits bytes. */
    int64_t takes_all;          /* Small memory lies behind it too. */
    int64_t has_processor;
} sage_blocks;

typedef struct sage_core sage_core;

typedef struct sage_thread {
    sage_range stack;
    const sage_set* quick;      /* `recent`; or no ranges, while every access needs a closer look */
    int64_t fresh[2][2];        /* since the thread last settled */
    sage_counts own;            /* since it last added to the total */
    int64_t events[SAGE_EVENTS];
    sage_core* core;            /* in the block model, once it is needed */
    int64_t settled;            /* all its accesses, but for the fresh ones */
    int64_t run, epoch, frames, scope_frame;
    uintptr_t lock;             /* the word that it may have taken as a lock, */
    int64_t locked_at;          /* and its accesses until then */
    int glue, looping, is_caller;
    struct sage_thread* next;   /* of those that have taken part in this run */
    sage_set recent[SAGE_SETS]; /* the ranges last met at each address */
    sage_site sites[SAGE_SITES];
} sage_thread;

/* One bit for each line of memory, in each of two maps. */
typedef struct {
    uint64_t counted[1 << (SAGE_LEAF_BITS - 12)];   /* The line is in the peak already. */
    uint64_t owned[1 << (SAGE_LEAF_BITS - 12)];     /* It is in a block of the arena. */
} sage_leaf;

typedef struct {
    const sage_range* ranges;       /* of graphs */
    const sage_range* primitives;   /* the code of each primitive's module */
    int64_t range_count, primitive_count;
    int64_t cache_lines;            /* 0, unless DRAM is to be simulated as a direct-mapped cache */
    int64_t has_blocks;             /* whether sage_start_blocks has set a model up */
    int64_t shuffles;               /* whether each loop's iterations run in a shuffled order */
    uint64_t seed;
    int64_t pieces;                 /* whether the engine keeps its own pieces, and each is one task */
    int64_t watchful;               /* The kernel is a user's, and may do anything while it holds the GIL. */
} sage_settings;

/* The arrays last until the next start. */
typedef struct {
    const sage_counts* by_primitive;    /* The kernel's own share follows the primitives'. */
    const sage_counts* by_round;
    const sage_site* sites;             /* a table in which the unused places have no code */
    const uintptr_t* touched;           /* the start of each given range that was met */
    int64_t rounds, site_room, touched_count;
    int64_t loops;                      /* that the calling thread started */
    int64_t stray;                      /* accesses by threads that are not the engine's */
    int64_t glue_nanoseconds;           /* of CPU time with the GIL held, if `watchful` */
    int64_t peak, arena_peak;
    int64_t events[SAGE_EVENTS];
} sage_outcome;

/* Every counted access reads this. glibc keeps room for the quickest model in a loaded module, and musl does not. */
#ifdef __GLIBC__
__attribute__((tls_model("initial-exec")))
#endif
extern __thread sage_thread* sage_me;

/* meter.c: a run is one kernel. Both return -1 for lack of memory. */
int sage_meter_start(const sage_settings* settings);
int sage_meter_stop(sage_outcome* outcome);
void sage_charge_slowly(uintptr_t address, int64_t bytes, int access, uintptr_t code);
void sage_enter_function(uintptr_t code);
void sage_leave_scope(void);
void sage_set_glue(int glue);
void sage_attend(void);
void sage_note_swap(const void* word, int takes);
extern int sage_is_watchful;
void* sage_grown(void* items, int64_t count, size_t size);
extern int sage_is_short_of_memory;

/* ranges.c: which tier an address is in. */
extern int64_t sage_epoch;          /* A thread forgets its recent ranges when this changes. */
void sage_start_ranges(const sage_range* given, int64_t count);
void sage_add_range(sage_range range);
void sage_remove_range(uintptr_t start);
void sage_forget_mappings(void);
sage_range sage_look_up(uintptr_t address);
void sage_stop_ranges(sage_outcome* outcome);

/* footprint.c: how much small memory is in use. It is open for a whole measurement. */
extern sage_leaf* sage_leaves[SAGE_LEAVES];
void sage_open_footprint(void);
void sage_close_footprint(void);
int64_t sage_arena_bytes(void);
int sage_is_owned(uintptr_t address);
int64_t sage_note_write(uintptr_t address, int64_t bytes, int by_glue);
void sage_note_free(uintptr_t address, int64_t bytes);
void sage_take_peaks(sage_outcome* outcome);

/* sites.c: the counts of each instruction. */
void sage_start_sites(void);
void sage_retire_site(sage_site* site, uintptr_t code);
void sage_stop_sites(sage_outcome* outcome);

/* cache.c: DRAM as a cache of large memory, counted in words. */
int sage_start_cache(int64_t lines);
void sage_charge_cache(sage_thread* me, sage_site* site, uintptr_t address, int64_t words, int access);

/* blocks.c: the block model. Its cache lasts for a whole measurement. */
int sage_start_blocks(const sage_blocks* model);
void sage_charge_blocks(sage_thread* me, uintptr_t address, int64_t bytes, int tier, int access, uintptr_t code);

#pragma GCC visibility pop

static inline sage_site* sage_site_of(sage_thread* me, uintptr_t code) {
    sage_site* site = me->sites + (code >> 2 & (SAGE_SITES - 1));
    if (__builtin_expect(site->code != code, 0)) sage_retire_site(site, code);
    return site;
}

static inline int sage_is_counted(uintptr_t address) {
    const sage_leaf* leaf = sage_leaves[address >> SAGE_LEAF_BITS & (SAGE_LEAVES - 1)];
    return leaf && leaf->counted[(address & ((1 << SAGE_LEAF_BITS) - 1)) >> 12] >> (address >> 6 & 63) & 1;
}

static inline void sage_count(sage_thread* me, sage_site* site, int tier, int access, int64_t words) {
    me->fresh[tier][access] += words;
    site->words[tier][access] += words;
}
