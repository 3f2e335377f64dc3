/* Where the cache keeps a file's blocks. Each block in memory has a frame, on the shelf or in the ring.
 *
 * The shelf keeps blocks until the call ends, so repeated scans cannot flush it. It is given out a
 * segment of the file at a time, to just those blocks of the segment that are marked as worthy. Every
 * other block takes the oldest frame of the ring.
 *
 * Whatever changes a frame holds the cache's lock. A reader does not: it copies the bytes out, and
 * then makes sure that the frame is still the block's.
 */
#pragma once
#include <string.h>
#include <sys/mman.h>

#include "../native.h"

enum { SAGE_EMPTY, SAGE_LOADING, SAGE_READY };
enum {
    SAGE_WAYS = 4,          /* entries in a set of the ring's table, which has a set for every two frames */
    SAGE_LAP_BITS = 16,     /* the low bits of a tag, which tell two stays of one block in one frame apart */
    SAGE_SEGMENT_BITS = 20,     /* a segment is long enough to read at full speed, */
    SAGE_LEAST_SEGMENTS = 32,   /* unless the cache would then hold fewer than this many */
    SAGE_MAP_SHARE = 16,    /* blocks grow until their map takes no more than this fraction of the cache */
    SAGE_RING_SHARE = 8,    /* the fraction of a small cache that the ring takes. It cannot shrink, so it stays */
    SAGE_RING_BASE = 1 << 26,   /* within the margin that a call leaves: this, */
    SAGE_RING_GROWTH = 32,      /* and this fraction of the cache */
    SAGE_FRAME_ALIGNMENT = 1 << 16,     /* no device or page needs more */
    SAGE_PREPARED_STEP = 1 << 21,       /* a huge page */
    SAGE_PREPARED_AHEAD = 1 << 24,      /* about what a drive delivers between two chances to prepare more */
    SAGE_MADV_POPULATE_WRITE = 23,      /* Linux has it from 5.14; before that, the first read faults instead */
};

typedef struct {
    uint64_t worthy;    /* a bit for each of 64 blocks */
    int64_t before;     /* the worthy blocks that come before them in their segment */
} sage_map_word;

typedef struct {
    int64_t first, end;     /* its frames; both 0 until it has a place on the shelf */
    int planned;            /* its worthy blocks are marked */
    int stocked;            /* they have all been asked for, or there is no room for them */
    int visited;            /* a reader has been here, and has had the next segments stocked */
} sage_segment;

typedef struct {
    int block_bits, segment_bits;   /* the bytes in a block, and the blocks in a segment */
    int64_t segment_count;
    sage_map_word* map;
    sage_segment* segments;
    uint8_t* data;          /* the ring's frames, and then the shelf's */
    uint8_t* states;
    int64_t ring;           /* its frames */
    int64_t turn, lap;      /* the ring's oldest frame, and the times that it has gone round */
    uint64_t* tags;         /* for a frame of the ring: its block plus 1, above the lap */
    uint8_t* used;          /* and whether it has been read */
    uint64_t* table;        /* the low half of a block's number, above the frame that it last took */
    int64_t set_mask;
    int64_t shelved, limit;     /* the frames that have been given out, and that may be */
    int64_t prepared;       /* the bytes of `data` that have been given memory ahead of their use */
    int64_t overhead;       /* the bytes before the frames */
} sage_frames;

static inline int64_t sage_least(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t sage_most(int64_t a, int64_t b) { return a > b ? a : b; }

static inline void* sage_carve(uint8_t** at, int64_t bytes) {
    void* start = *at;
    *at += (bytes + 63) / 64 * 64;
    return start;
}

static inline int64_t sage_ring_bytes(int64_t room) {
    return sage_least(room / SAGE_RING_SHARE, SAGE_RING_BASE + room / SAGE_RING_GROWTH);
}

/* Divide up zeroed `memory`, of which `room` bytes may be used now, and `capacity` at the most. */
static void sage_lay_out(sage_frames* f, uint8_t* memory, int64_t capacity, int64_t room, int64_t file_bytes,
                         int alignment) {
    f->block_bits = sage_bit_length(alignment - 1);
    while ((file_bytes >> f->block_bits >> 6) * (int64_t)sizeof(sage_map_word) > room / SAGE_MAP_SHARE &&
           1 << f->block_bits < SAGE_FRAME_ALIGNMENT)
        f->block_bits++;
    int bits = sage_bit_length(room / SAGE_LEAST_SEGMENTS) - 1;
    f->segment_bits = sage_most(6, sage_least(bits, SAGE_SEGMENT_BITS) - f->block_bits);
    f->segment_count = (file_bytes >> f->block_bits >> f->segment_bits) + 1;
    f->ring = sage_least(sage_ring_bytes(room) >> f->block_bits, INT32_MAX);
    f->set_mask = ((int64_t)1 << sage_bit_length(f->ring / 2)) - 1;
    uint8_t* at = memory;
    f->map = sage_carve(&at, (f->segment_count << (f->segment_bits - 6)) * sizeof(sage_map_word));
    f->segments = sage_carve(&at, f->segment_count * sizeof(sage_segment));
    f->states = sage_carve(&at, capacity >> f->block_bits);
    f->tags = sage_carve(&at, f->ring * sizeof(uint64_t));
    f->used = sage_carve(&at, f->ring);
    f->table = sage_carve(&at, (f->set_mask + 1) * SAGE_WAYS * sizeof(uint64_t));
    f->data = at + -(uintptr_t)at % SAGE_FRAME_ALIGNMENT;
    f->overhead = f->data - memory;
    f->shelved = f->ring;
}

/* The least cache that sage_lay_out can divide up for a file. */
static inline int64_t sage_least_room(int64_t file_bytes) {
    int64_t map = (file_bytes / SAGE_FRAME_ALIGNMENT / 64 + 1) * (sizeof(sage_map_word) + sizeof(sage_segment));
    return SAGE_RING_SHARE * SAGE_FRAME_ALIGNMENT + SAGE_MAP_SHARE * map;
}

static inline uint8_t* sage_frame_data(const sage_frames* f, int64_t frame) {
    return f->data + (frame << f->block_bits);
}

static inline sage_segment* sage_segment_of(const sage_frames* f, int64_t block) {
    return f->segments + (block >> f->segment_bits);
}

/* The frame that the shelf has for a block, or -1. */
static inline int64_t sage_on_shelf(const sage_frames* f, int64_t block) {
    const sage_segment* segment = sage_segment_of(f, block);
    int64_t end = sage_acquire(&segment->end);
    if (!end || end > sage_load(&f->limit)) return -1;
    sage_map_word word = f->map[block >> 6];
    if (!(word.worthy >> (block & 63) & 1)) return -1;
    return segment->first + word.before + sage_popcount(word.worthy & (((uint64_t)1 << (block & 63)) - 1));
}

/* Whether the shelf has asked for all of a few bytes. It is a quick test, which may miss some. */
static inline int sage_is_stocked(const sage_frames* f, int64_t offset, int64_t bytes) {
    int64_t block = offset >> f->block_bits, count = ((offset + bytes - 1) >> f->block_bits) - block + 1;
    const sage_segment* segment = sage_segment_of(f, block);
    int64_t end = sage_acquire(&segment->end);
    if (count > 63 || !sage_load(&segment->stocked) || !end || end > sage_load(&f->limit)) return 0;
    return !(~(f->map[block >> 6].worthy >> (block & 63)) & (((uint64_t)1 << count) - 1));
}

/* Give a planned segment its place on the shelf, if it has none and there is room. */
static void sage_shelve(sage_frames* f, int64_t number) {
    sage_segment* segment = f->segments + number;
    if (!segment->planned || segment->end || segment->stocked) return;
    sage_map_word* words = f->map + (number << (f->segment_bits - 6));
    int64_t count = 0;
    for (int i = 0; i < 1 << (f->segment_bits - 6); i++) {
        words[i].before = count;
        count += sage_popcount(words[i].worthy);
    }
    if (f->shelved + count > f->limit) {
        sage_store(&segment->stocked, 1);
        return;
    }
    segment->first = f->shelved;
    sage_store(&f->shelved, f->shelved + count);
    sage_publish(&segment->end, f->shelved);
}

static inline uint64_t* sage_set_of(const sage_frames* f, int64_t block) {
    return f->table + ((block + sage_mix(block >> 6)) & f->set_mask) * SAGE_WAYS;
}

/* The frame that the ring has for a block, or -1; and its tag. */
static inline int64_t sage_in_ring(const sage_frames* f, int64_t block, uint64_t* tag) {
    const uint64_t* set = sage_set_of(f, block);
    for (int way = 0; way < SAGE_WAYS; way++) {
        uint64_t entry = sage_load(set + way);
        if (entry >> 32 != (uint32_t)block) continue;
        *tag = sage_acquire(f->tags + (uint32_t)entry);
        if (*tag >> SAGE_LAP_BITS == (uint64_t)block + 1) return (uint32_t)entry;
    }
    return -1;
}

/* How many blocks, up to `most`, lie ready in consecutive frames from this one. `tag` is its own, or 0 on the shelf. */
static inline int64_t sage_ready_run(const sage_frames* f, int64_t block, int64_t frame, uint64_t tag, int64_t most) {
    int64_t count = 0;
    if (tag) {
        while (count < most && frame + count < f->ring &&
               sage_acquire(f->tags + frame + count) == tag + ((uint64_t)count << SAGE_LAP_BITS) &&
               sage_acquire(f->states + frame + count) == SAGE_READY)
            count++;
        return count;
    }
    int64_t worthy = __builtin_ctzll(~(f->map[block >> 6].worthy >> (block & 63)) | (uint64_t)1 << 63);
    while (count < most && count < worthy && sage_acquire(f->states + frame + count) == SAGE_READY) count++;
    return count;
}

/* Give a block the ring's oldest frame, which must not be loading. */
static inline int64_t sage_take_turn(sage_frames* f, int64_t block) {
    int64_t frame = f->turn;
    uint64_t* set = sage_set_of(f, block);
    sage_store(f->states + frame, SAGE_LOADING);
    sage_store(f->used + frame, 0);
    sage_publish(f->tags + frame, (uint64_t)(block + 1) << SAGE_LAP_BITS | f->lap % (1 << SAGE_LAP_BITS));
    for (int way = SAGE_WAYS - 1; way > 0; way--) sage_store(set + way, set[way - 1]);
    sage_store(set, (uint64_t)block << 32 | frame);
    if (++f->turn == f->ring) {
        f->turn = 0;
        f->lap++;
    }
    return frame;
}

/* Fault in some of the frames that the shelf will give out next. This needs no lock.
 *
 * Clearing a page takes as long as reading it, and would otherwise be done by the one thread that holds the lock.
 */
static inline void sage_prepare_frames(sage_frames* f) {
    int64_t at = sage_load(&f->prepared), given = sage_load(&f->shelved);
    int64_t end = (given << f->block_bits) + SAGE_PREPARED_AHEAD, limit = sage_load(&f->limit) << f->block_bits;
    while (given > f->ring && at + SAGE_PREPARED_STEP <= sage_least(end, limit)) {
        int64_t start = at > f->ring << f->block_bits ? at : (f->ring << f->block_bits) & -SAGE_FRAME_ALIGNMENT;
        if (sage_cas(&f->prepared, at, start + SAGE_PREPARED_STEP) && start + SAGE_PREPARED_STEP <= limit)
            madvise(f->data + start, SAGE_PREPARED_STEP, SAGE_MADV_POPULATE_WRITE);
        at = sage_load(&f->prepared);
    }
}

/* Let the frames take `room` bytes, with their overhead. None may be loading. The shelf never grows back. */
static void sage_limit_frames(sage_frames* f, int64_t room) {
    int64_t limit = sage_most(f->ring, (room - f->overhead) >> f->block_bits);
    if (f->limit && limit >= f->limit) return;
    sage_store(&f->limit, limit);
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    uint8_t* start = sage_frame_data(f, limit);
    start += -(uintptr_t)start % SAGE_FRAME_ALIGNMENT;
    uint8_t* end = sage_frame_data(f, f->shelved);
    if (end < f->data + sage_load(&f->prepared)) end = f->data + sage_load(&f->prepared);
    if (start < end) madvise(start, end - start, MADV_DONTNEED);
}
