/* Reading a file's bytes through the frames of frames.h, and asking for them in advance.
 *
 * A reader takes no lock and pins nothing. It reads the bytes where they lie, into memory of its own, and then checks
 * that their blocks' words have not changed; if they have, it starts again (as in vmcache: Leis et al., 2023).
 * What cannot be read directly is read from the mapping, which reports a lasting failure by SIGBUS.
 * If the file has checksums, a block is checked by its first reader, each time that it has been read.
 */
#pragma once
#include "frames.h"

enum {
    SAGE_REQUEST_BYTES = 1 << 18,   /* a longer request gains no speed, and delays the use of its first bytes */
    SAGE_ROW_BYTES = 1 << 14,       /* a miss reads up to this much more of what the reader says it may want */
    SAGE_STREAM_SLACK = 4,          /* blocks that a scan may skip */
    SAGE_AHEAD_SHARE = 4,           /* a loop, or each scan, asks this fraction of the ring ahead, */
    SAGE_MOST_AHEAD = 1 << 24,      /* up to this many bytes, which keep any drive busy */
    SAGE_CLUSTER = 16,              /* pages that are read together, where the reader seems to move among them */
    SAGE_THRASHING = 16,            /* It is too small for the work once this fraction of its reads are repeats, */
    SAGE_HOPELESS = 3,              /* and far too small once it has read its blocks this often on average. */
};

/* The blocks that one thread wants, as runs. They get frames only when they are sent, because the thread may leave at
 * any read of the mapping, and a frame that was given but never filled would be waited for for ever. */
typedef struct {
    sage_cache* cache;
    int64_t last, cluster;  /* the block and the cluster that were wanted last */
    int64_t asked;          /* the blocks that had to be read, or probably will */
    int count;
    struct { int64_t first, end; } runs[SAGE_SENT_TOGETHER];
} sage_asking;

/* The blocks that some bytes were read from, and the sum of their words then. */
typedef struct {
    const sage_block *first, *last;
    uint64_t words;
} sage_ticket;

static __thread int sage_announced;     /* whether what this thread reads has been asked for, so is no scan to follow */

static inline int sage_is_announced(void) { return sage_announced; }
static inline void sage_announce(int announced) { sage_announced = announced; }

static inline int64_t sage_block_at(const sage_cache* c, const void* address) {
    return ((const uint8_t*)address - c->mapping) >> c->bits;
}

static inline int64_t sage_most_asked(const sage_cache* c) { return c->ring / 2; }

static inline int64_t sage_most_ahead(const sage_cache* c) {
    int64_t share = c->ring / SAGE_AHEAD_SHARE, most = SAGE_MOST_AHEAD >> c->bits;
    return share < most ? share : most;
}

static inline int sage_thrashes(const sage_cache* c) { return sage_load(&c->thrashes); }

static inline void sage_count_read(sage_cache* c, sage_block* b) {
    int was_used = sage_load(&b->used) >= c->waking;
    c->rereads += was_used || sage_load(&b->before) >= c->waking;
    if (!was_used) sage_store(&b->before, c->waking);
    int level = (SAGE_THRASHING * c->rereads > ++c->reads);
    level += c->reads > SAGE_HOPELESS * (c->reads - c->rereads);
    if (level > c->thrashes) sage_store(&c->thrashes, level);
}

static inline void sage_arrived(void* cache, uint64_t tag, int64_t result) {
    sage_cache* c = cache;
    int step = (c->sums ? SAGE_UNCHECKED : SAGE_READY) - SAGE_LOADING;
    for (int64_t first = tag >> 16, b = first; b < first + (uint16_t)tag; b++) {
        int64_t end = (b + 1) << c->bits < c->file_bytes ? (b + 1) << c->bits : c->file_bytes;
        int whole = (first << c->bits) + result >= end;
        if (!whole) sage_store(&c->broken, 1);
        sage_publish(&c->blocks[b].word, whole ? sage_acquire(&c->blocks[b].word) + step : 0);
    }
}

static inline void sage_start_asking(sage_asking* a, sage_cache* c) {
    a->cache = c;
    a->asked = a->count = 0;
    a->last = a->cluster = -1;
}

/* Give frames to those of the blocks first..end-1 that have none, and return their number. */
static inline int64_t sage_admit(sage_cache* c, sage_outbox* box, int64_t first, int64_t end) {
    int64_t admitted = 0;
    while (first < end && !sage_load(&c->broken)) {
        uint32_t bell = sage_bell(&c->queue);
        int64_t frame = 0, previous = -2;
        pthread_mutex_lock(&c->lock);
        for (; first < end && box->count < SAGE_SENT_TOGETHER; first++) {
            uint64_t word = sage_acquire(&c->blocks[first].word);
            if (sage_state(word) >= SAGE_READY) sage_wake_frame(c, sage_frame_of(word));
            if (sage_load(&c->blocks[first].word)) {
                previous = -2;
                continue;
            }
            if ((frame = sage_take_frame(c)) < 0) break;
            sage_assign(c, frame, first, SAGE_LOADING);
            if (frame != previous + 1 || box->requests[box->count - 1].aio_nbytes >= SAGE_REQUEST_BYTES)
                sage_request(&c->queue, box, first << c->bits, sage_frame_at(c, frame), 0, first << 16);
            box->requests[box->count - 1].aio_nbytes += (int64_t)1 << c->bits;
            box->requests[box->count - 1].aio_data++;
            sage_count_read(c, c->blocks + first);
            admitted++;
            previous = frame;
        }
        pthread_mutex_unlock(&c->lock);
        if (first < end) sage_send(&c->queue, box);
        if (frame < 0) sage_collect(&c->queue, bell);
    }
    return admitted;
}

/* Send the runs. Returns the number of blocks that have had to be read for this asking. */
static inline int64_t sage_end_asking(sage_asking* a) {
    sage_outbox box;
    box.count = 0;
    for (int i = 0; i < a->count; i++)
        a->asked += sage_admit(a->cache, &box, a->runs[i].first, a->runs[i].end) - (a->runs[i].end - a->runs[i].first);
    sage_send(&a->cache->queue, &box);
    a->count = 0;
    return a->asked;
}

static inline int sage_is_awake(const sage_cache* c, const sage_block* b) {
    return sage_acquire(&b->used) >= c->waking && sage_load(&b->word);
}

static inline void sage_note_use(sage_cache* c, sage_block* b) {
    uint32_t used = sage_load(&b->used), now = sage_load(&c->now);
    if (used == now) return;
    sage_store(&b->before, used);
    sage_publish(&b->used, now);
}

static inline void sage_want(sage_asking* a, int64_t block) {
    a->last = block;
    if (sage_is_awake(a->cache, a->cache->blocks + block)) return;
    if (a->count && a->runs[a->count - 1].first <= block && block < a->runs[a->count - 1].end) return;
    if (!a->count || block != a->runs[a->count - 1].end) {
        if (a->count == SAGE_SENT_TOGETHER) sage_end_asking(a);
        a->runs[a->count++].first = block;
    }
    a->runs[a->count - 1].end = block + 1;
    a->asked++;
}

/* One asking stops at half the ring, so that the ring can hold it. */
static inline int sage_is_sated(sage_asking* a) {
    return a->asked >= sage_most_asked(a->cache) && sage_end_asking(a) >= sage_most_asked(a->cache);
}

/* A missing block brings its cluster if others in that have been used, unless the cache has no room to spare. */
static inline void sage_want_around(sage_asking* a, int64_t block) {
    sage_cache* c = a->cache;
    int64_t first = block - block % SAGE_CLUSTER, end = first + SAGE_CLUSTER, used = 0;
    if (first == a->cluster || 1 << c->bits != SAGE_PAGE || c->ring < SAGE_CLUSTER * SAGE_CLUSTER) return;
    if (end << c->bits > c->file_bytes || sage_thrashes(c)) return;
    a->cluster = first;
    for (int64_t b = first; b < end; b++) used += sage_load(&c->blocks[b].used) >= c->waking;
    for (int64_t b = first; b < end && used > 1; b++) sage_want(a, b);
}

/* Ask for bytes that will soon be read. */
static inline void sage_ask(sage_asking* a, const void* start, const void* end) {
    sage_cache* c = a->cache;
    if (start >= end) return;
    for (int64_t b = sage_block_at(c, start), last = sage_block_at(c, (const uint8_t*)end - 1); b <= last; b++) {
        if (b == a->last) continue;
        if (sage_is_sated(a)) return;
        if (sage_is_awake(c, c->blocks + b)) sage_note_use(c, c->blocks + b);
        else if (!sage_load(&c->blocks[b].word)) sage_want_around(a, b);
        sage_want(a, b);
    }
}

/* Whether some bytes are in memory or on their way there, or else would come from the mapping. */
static inline int sage_holds(const sage_cache* c, const void* start, const void* end) {
    for (int64_t b = sage_block_at(c, start); start < end && c->mapping + (b << c->bits) < (const uint8_t*)end; b++)
        if (!sage_load(&c->blocks[b].word)) return sage_load(&c->broken);
    return 1;
}

/* Start to fetch some bytes into the processor's cache, if they are in this one. */
static inline void sage_prefetch_bytes(const sage_cache* c, const void* address) {
    int64_t offset = (const uint8_t*)address - c->mapping;
    uint64_t word = sage_load(&c->blocks[offset >> c->bits].word);
    __builtin_prefetch(sage_frame_at(c, sage_frame_of(word)) + (offset & (((int64_t)1 << c->bits) - 1)));
}

static inline void sage_read_blocks(sage_cache* c, int64_t first, int64_t end) {
    sage_asking a;
    sage_start_asking(&a, c);
    if (first < end && first << c->bits < c->file_bytes && !sage_load(&c->blocks[first].word))
        sage_want_around(&a, first);
    for (int64_t b = first; b < end && b << c->bits < c->file_bytes; b++) sage_want(&a, b);
    sage_end_asking(&a);
}

static inline int sage_continues(const sage_stream* s, int64_t block) {
    return sage_load(&s->trigger) <= block && block < sage_load(&s->end) + SAGE_STREAM_SLACK && sage_load(&s->window);
}

/* Read ahead of a scan that nobody has announced. A miss may start one, and each step forward reads further.
 * `end` is where the miss's own read ends, or 0 if the block was there. */
static inline void sage_follow_scans(sage_cache* c, int64_t block, int64_t end) {
    sage_stream* s = c->streams;
    while (s < c->streams + SAGE_STREAMS && !sage_continues(s, block)) s++;
    if (s == c->streams + SAGE_STREAMS && !end) return;
    pthread_mutex_lock(&c->lock);
    int64_t first = end, window = 1;
    if (s == c->streams + SAGE_STREAMS) {
        s = c->streams + c->newest_stream++ % SAGE_STREAMS;
        sage_store(&s->trigger, end);
    } else if (sage_continues(s, block)) {
        window = 4 * s->window < sage_most_ahead(c) ? 4 * s->window : sage_most_ahead(c);
        first = s->end > block ? s->end : block;
        end = block + window > first ? block + window : first;
        sage_store(&s->trigger, block + 1 + window / 4);
    } else {
        s = NULL;
    }
    if (s) sage_store(&s->window, window);
    if (s) sage_store(&s->end, end);
    pthread_mutex_unlock(&c->lock);
    sage_read_blocks(c, first, end);
}

/* The frame may be given to another block meanwhile, and its word then changes. A damaged block is not kept. */
static inline void sage_check_block(sage_cache* c, int64_t block, uint64_t word) {
    const uint8_t* frame = sage_frame_at(c, sage_frame_of(word));
    const uint8_t* damaged = c->sums->first_damaged(c->sums, c->mapping + (block << c->bits), frame, 1 << c->bits);
    if (!damaged) return (void)sage_cas(&c->blocks[block].word, word, word + SAGE_READY - SAGE_UNCHECKED);
    pthread_mutex_lock(&c->lock);
    int stayed = sage_cas(&c->blocks[block].word, word, 0);
    pthread_mutex_unlock(&c->lock);
    if (stayed) c->sums->fail(damaged);
}

/* Wait for a block, and return its word; or 0, if it cannot be read. The reader may go on as far as `wanted`. */
__attribute__((noinline)) static uint64_t sage_fetch(sage_cache* c, int64_t block, const uint8_t* wanted) {
    sage_block* b = c->blocks + block;
    int64_t end = 0, most = block + 1 + (SAGE_ROW_BYTES >> c->bits), last = sage_block_at(c, wanted - 1);
    if (!sage_load(&b->word)) end = last < block ? block + 1 : last < most ? last + 1 : most;
    if (end - block > sage_most_ahead(c)) end = block + sage_most_ahead(c);
    if (!sage_is_awake(c, b)) sage_read_blocks(c, block, end ? end : block + 1);
    if (!sage_announced) sage_follow_scans(c, block, end);
    for (;;) {
        uint32_t bell = sage_bell(&c->queue);
        uint64_t word = sage_acquire(&b->word);
        if (sage_state(word) == SAGE_LOADING) sage_collect(&c->queue, bell);
        else if (sage_load(&c->broken)) return 0;
        else if (!word) sage_read_blocks(c, block, block + 1);
        else if (sage_state(word) == SAGE_UNCHECKED) sage_check_block(c, block, word);
        else return sage_note_use(c, b), word;
    }
}

static inline uint64_t sage_word(sage_cache* c, int64_t block, const void* wanted) {
    int current = sage_acquire(&c->blocks[block].used) == sage_load(&c->now);
    uint64_t word = sage_acquire(&c->blocks[block].word);
    return __builtin_expect(current && sage_state(word) == SAGE_READY, 1) ? word : sage_fetch(c, block, wanted);
}

/* Whether the bytes that came with a ticket have stayed as they were. */
static inline int sage_still(const sage_ticket* ticket) {
    uint64_t words = 0;
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    for (const sage_block* b = ticket->first; b < ticket->last; b++) words += sage_load(&b->word);
    return words == ticket->words;
}

static inline void sage_copy(sage_cache* c, const void* address, int64_t size, const void* wanted, void* to) {
    for (int64_t done = 0; done < size;) {
        int64_t offset = (const uint8_t*)address - c->mapping + done, block = offset >> c->bits;
        int64_t within = offset - (block << c->bits), rest = ((int64_t)1 << c->bits) - within;
        int64_t part = rest < size - done ? rest : size - done;
        uint64_t word = sage_word(c, block, wanted);
        if (!word) sage_require(c->sums, c->mapping + offset, c->mapping + offset + part);
        memcpy((uint8_t*)to + done, word ? sage_frame_at(c, sage_frame_of(word)) + within : c->mapping + offset, part);
        if (!word || sage_still(&(sage_ticket){c->blocks + block, c->blocks + block + 1, word})) done += part;
    }
}

/* Where some bytes lie, if they are there in one piece; else NULL. What is read counts only if sage_still agrees. */
static inline const uint8_t* sage_peek(sage_cache* c, const void* address, int64_t size, sage_ticket* ticket) {
    int64_t offset = (const uint8_t*)address - c->mapping, first = offset >> c->bits, b = first;
    uint64_t words = 0, start = 0;
    do {
        uint32_t used = sage_acquire(&c->blocks[b].used);
        uint64_t word = sage_acquire(&c->blocks[b].word);
        if (b == first) start = sage_frame_of(word);
        if (sage_state(word) != SAGE_READY || used < c->waking || sage_frame_of(word) - start != (uint64_t)(b - first))
            return NULL;
        if (__builtin_expect(used != sage_load(&c->now), 0)) sage_note_use(c, c->blocks + b);
        words += word;
    } while (__builtin_expect(++b << c->bits < offset + size, 0));
    *ticket = (sage_ticket){c->blocks + first, c->blocks + b, words};
    return sage_frame_at(c, start) + (offset - (first << c->bits));
}

/* The same, but it waits for the bytes, and copies them to `buffer` if they are not in one piece. */
static inline const uint8_t* sage_reach(sage_cache* c, const void* address, int64_t size, const void* wanted,
                                        sage_ticket* ticket, void* buffer) {
    sage_word(c, sage_block_at(c, address), wanted);
    sage_word(c, sage_block_at(c, (const uint8_t*)address + size - (size > 0)), wanted);
    const uint8_t* bytes = sage_peek(c, address, size, ticket);
    if (__builtin_expect(bytes != NULL, 1)) return bytes;
    *ticket = (sage_ticket){0};
    sage_copy(c, address, size, wanted, buffer);
    return buffer;
}

/* The fields that describe the file and the memory have been set, and the others are 0. */
static inline void sage_open_cache(sage_cache* c) {
    pthread_mutex_init(&c->lock, NULL);
    c->limit = c->filled = c->ring;
    c->queue.arrived = sage_arrived;
    c->queue.owner = c;
}
