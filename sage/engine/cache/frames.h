/* Which block of a file lies in which frame of memory, and which to give up for another.
 *
 * The first frames are the ring, which new blocks go round. The others are kept. A block that leaves the ring replaces
 * a kept one only if it has been used twice since that one was last used (the idea of LIRS: Jiang and Zhang, 2002).
 * So repeated scans cannot flush the kept blocks, and yet those follow a search as it moves through the file.
 *
 * A cache with no users sleeps: Linux may then take any of its pages, which come back as zeros. A frame is woken
 * before its first use afterwards. The lock guards the frames, and is never held while a thread waits for the disk.
 */
#pragma once
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

#include "direct.h"
#include "sums.h"

enum { SAGE_ABSENT, SAGE_LOADING, SAGE_READY, SAGE_UNCHECKED };

enum {
    SAGE_PAGE = 4096,           /* the least that Linux takes */
    SAGE_CHUNK_BITS = 21,       /* memory is given up by the huge page */
    SAGE_LOAN = 1 << 16,        /* and lent by the largest ordinary page */
    SAGE_VICTIMS = 8,           /* kept frames that are compared with a block that leaves the ring */
    SAGE_STREAMS = 8,           /* scans that can be followed at once */
};

typedef struct {
    uint64_t word;              /* a serial number, the frame and the state; it changes before the frame's bytes do */
    uint32_t used, before;      /* the last two ticks in which it was used; until then, `before` is when it was read */
} sage_block;

typedef struct {
    uint32_t block;             /* that it was last given to */
    uint32_t woken;             /* the waking in which its pages were last written */
} sage_frame;

typedef struct {
    int64_t trigger, end, window;   /* the use of a block from `trigger` on moves `end`, up to which it has been read */
} sage_stream;

typedef struct {
    const uint8_t* mapping;     /* of the whole file, whose addresses name its bytes */
    int64_t file_bytes;
    const sage_sums* sums;      /* or NULL */
    int bits;                   /* a block has 2**bits bytes */
    sage_block* blocks;
    sage_frame* frames;
    uint8_t* memory;
    uint8_t* written;           /* for each chunk of `memory`, whether it is awake */
    int64_t ring, capacity;     /* in frames */
    uint32_t now, waking;       /* the present tick, and the first one since the cache slept */
    int thrashes;               /* 1 if it has had to read some blocks again since then, or 2 if most of them */
    int broken;                 /* a read has failed since then, so misses go to the mapping */
    _Alignas(64) sage_stream streams[SAGE_STREAMS];
    _Alignas(64) pthread_mutex_t lock;
    int64_t limit, filled;      /* the frames that may be used, and those that have been */
    int64_t lent, lent_end;     /* the frames that hold something else for one user; 0 if there are none */
    int64_t turn, hand, newest_stream;
    int64_t serial;             /* the blocks that have been given a frame */
    int64_t reads, rereads;     /* since it woke: the blocks that were read, and those that were read again */
    sage_queue queue;
} sage_cache;

static inline int sage_state(uint64_t word) { return word & 3; }
static inline int64_t sage_frame_of(uint64_t word) { return (uint32_t)(word >> 2); }
static inline uint8_t* sage_frame_at(const sage_cache* c, int64_t frame) { return c->memory + (frame << c->bits); }
static inline void sage_tick(sage_cache* c) { sage_fetch_add(&c->now, 1); }

/* The state of the block that a frame holds. */
static inline int sage_frame_state(const sage_cache* c, int64_t frame) {
    uint64_t word = sage_acquire(&c->blocks[c->frames[frame].block].word);
    return sage_frame_of(word) == frame ? sage_state(word) : SAGE_ABSENT;
}

static inline void sage_vacate(sage_cache* c, int64_t frame) {
    if (sage_frame_state(c, frame)) __atomic_exchange_n(&c->blocks[c->frames[frame].block].word, 0, __ATOMIC_ACQ_REL);
}

static inline void sage_note_written(sage_cache* c, int64_t frame) {
    c->frames[frame].woken = c->waking;
    c->written[frame << c->bits >> SAGE_CHUNK_BITS] = 1;
}

static inline void sage_assign(sage_cache* c, int64_t frame, int64_t block, int state) {
    c->frames[frame].block = block;
    sage_note_written(c, frame);
    sage_publish(&c->blocks[block].word, (uint64_t)sage_fetch_add(&c->serial, 1) << 34 | frame << 2 | state);
}

/* A write takes a page back from Linux. If it then holds only zeros, it may have been lost, so it is read again. */
static inline void sage_wake_frame(sage_cache* c, int64_t frame) {
    if (c->frames[frame].woken == c->waking) return;
    sage_note_written(c, frame);
    int size = 1 << c->bits < SAGE_PAGE ? 1 << c->bits : SAGE_PAGE;
    for (uint8_t* part = sage_frame_at(c, frame); part < sage_frame_at(c, frame + 1); part += size) {
        int at = 0;
        sage_fetch_or((volatile uint8_t*)part, 0);
        while (at < size && !part[at]) at++;
        if (at == size) sage_vacate(c, frame);
    }
}

/* A reader of the frame's last block may still be at work. It will find that the block's word has changed. */
__attribute__((noinline)) static void sage_overwrite(sage_cache* c, int64_t to, int64_t from) {
    memcpy(sage_frame_at(c, to), sage_frame_at(c, from), (size_t)1 << c->bits);
}

/* Empty a frame of the ring. Its block is kept if it deserves that. */
static inline void sage_retire(sage_cache* c, int64_t frame) {
    int64_t block = c->frames[frame].block;
    uint32_t before = sage_load(&c->blocks[block].before);
    int worthy = sage_load(&c->blocks[block].used) >= c->waking && sage_frame_state(c, frame) && c->filled > c->ring;
    for (int i = 0; before && worthy && i < SAGE_VICTIMS; i++) {
        int64_t victim = c->hand = c->ring <= c->hand && c->hand + 1 < c->filled ? c->hand + 1 : c->ring;
        int state = sage_frame_state(c, victim);
        if (state == SAGE_LOADING) continue;
        if (state && sage_load(&c->blocks[c->frames[victim].block].used) >= before) continue;
        sage_vacate(c, victim);
        sage_overwrite(c, victim, frame);
        return sage_assign(c, victim, block, sage_frame_state(c, frame));
    }
    sage_vacate(c, frame);
}

/* The next frame to read into; or -1, if that is still being read into. Successive frames mostly lie together. */
static inline int64_t sage_take_frame(sage_cache* c) {
    if (c->filled < c->limit) return c->filled++;
    int64_t frame = c->turn;
    if (sage_frame_state(c, frame) == SAGE_LOADING) return -1;
    sage_retire(c, frame);
    c->turn = (frame + 1) % c->ring;
    if (!c->turn) sage_tick(c);
    return frame;
}

/* Use at most this many frames from now on, beside the ring and any that are still being read into. */
static inline void sage_resize(sage_cache* c, int64_t frames) {
    pthread_mutex_lock(&c->lock);
    int64_t end = c->lent ? c->lent : c->capacity, old = c->limit > c->filled ? c->limit : c->filled;
    frames = (c->lent && frames > c->lent_end ? c->lent_end : frames) - (c->lent_end - c->lent);
    c->limit = frames < c->ring ? c->ring : frames < c->capacity ? frames : c->capacity;
    while (c->filled > c->limit && sage_frame_state(c, c->filled - 1) != SAGE_LOADING) sage_vacate(c, --c->filled);
    int64_t page = getpagesize(), start = ((c->filled << c->bits) + page - 1) / page * page;
    if (c->limit < old && start < end << c->bits) madvise(c->memory + start, (end << c->bits) - start, MADV_DONTNEED);
    pthread_mutex_unlock(&c->lock);
}

/* The bytes that sage_lend could give now. They start on a boundary that suits any size of page. */
static inline int64_t sage_lendable(sage_cache* c) {
    pthread_mutex_lock(&c->lock);
    int64_t bytes = c->lent ? 0 : (c->limit << c->bits) - (((c->ring << c->bits) - 1) | (SAGE_LOAN - 1)) - 1;
    pthread_mutex_unlock(&c->lock);
    return bytes;
}

/* Take frames out of use until sage_take_back, and return their memory; or NULL, if another user has been quicker. */
static inline void* sage_lend(sage_cache* c, int64_t bytes) {
    for (;;) {
        uint32_t bell = sage_bell(&c->queue);
        pthread_mutex_lock(&c->lock);
        int64_t first = ((c->limit << c->bits) - bytes) / SAGE_LOAN * SAGE_LOAN >> c->bits;
        int possible = !c->lent && first >= c->ring, busy = 0;
        for (int64_t frame = first; possible && frame < c->filled; frame++)
            busy |= sage_frame_state(c, frame) == SAGE_LOADING;
        if (possible && !busy) {
            while (c->filled > first) sage_vacate(c, --c->filled);
            for (int64_t frame = first; frame < c->limit; frame++) sage_note_written(c, frame);
            c->lent_end = c->limit;
            c->lent = c->limit = first;
        }
        pthread_mutex_unlock(&c->lock);
        if (!busy) return possible ? sage_frame_at(c, first) : NULL;
        sage_collect(&c->queue, bell);
    }
}

static inline void sage_take_back(sage_cache* c) {
    pthread_mutex_lock(&c->lock);
    if (c->limit == c->lent) c->limit = c->lent_end;
    else madvise(sage_frame_at(c, c->lent), (c->lent_end - c->lent) << c->bits, MADV_DONTNEED);
    c->lent = c->lent_end = 0;
    pthread_mutex_unlock(&c->lock);
}

/* For the first user. */
static inline void sage_wake_cache(sage_cache* c) {
    c->waking = ++c->now;
    c->broken = c->thrashes = c->reads = c->rereads = 0;
}

/* After the last user. Returns 0 if Linux will not take the pages lazily. */
static inline int sage_let_sleep(sage_cache* c) {
    int64_t chunks = ((c->capacity << c->bits) >> SAGE_CHUNK_BITS) + 1, lent = 1;
    sage_drain(&c->queue);
    for (int64_t first = 0, end; first < chunks; first = end + 1) {
        for (end = first; end < chunks && c->written[end]; end++) c->written[end] = 0;
        if (end > first)
            lent &= !madvise(c->memory + (first << SAGE_CHUNK_BITS), (end - first) << SAGE_CHUNK_BITS, MADV_FREE);
    }
    return lent;
}
