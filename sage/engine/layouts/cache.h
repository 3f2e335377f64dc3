/* The cache through which one call reads a file that is larger than memory: what it reads, and when.
 *
 * A call starts by reading through the system's page cache, which costs nothing to set up and serves
 * small queries best. If it goes on, it turns to direct reads into the ring. Once those have cost a
 * good part of what it would cost to fill the shelf, cached.pxi is asked which blocks belong there.
 * frames.h explains the ring and the shelf.
 */
#pragma once
#include <fcntl.h>
#include <pthread.h>

#include "direct.h"
#include "frames.h"

enum {
    SAGE_SECTIONS = 4,              /* the targets and the weights of each direction */
    SAGE_ROOM_PER_EARLY_READ = 1 << 18,     /* a call makes one read through the page cache for this much room, */
    SAGE_EARLY_READS = 1 << 12,     /* and at most this many, which take about as long as setting the cache up */
    SAGE_REQUEST_COST = 1 << 14,    /* a drive reads about this many bytes in the time that a request adds, */
    SAGE_WAIT_COST = 1 << 16,       /* and this many while a thread waits for a lone one */
    SAGE_RENT_SHARE = 8,            /* the shelf is planned once reads have cost this fraction of filling it */
    SAGE_PAGE = 1 << 12,            /* outside the shelf's segments, whole pages are read, to get nearby short rows */
    SAGE_BRIDGED = 1 << 11,         /* a gap this short is read into the ring, which is quicker than a new request */
    SAGE_COPY_AHEAD = 512,          /* bytes after a copy that are prefetched, since the next one often starts there */
    SAGE_ROW_AHEAD = 1 << 14,       /* a miss reads this far into the rest of its row, which may be left early */
    SAGE_LONG_ROW_AHEAD = 1 << 18,  /* or this far into a hub's, whose reader has gone on past the last miss */
    SAGE_SEGMENTS_AHEAD = 4,        /* segments that are stocked ahead of a reader */
    SAGE_LEAST_AHEAD = 1 << 16,     /* a scan's read-ahead starts at this, and doubles while it is used, */
    SAGE_MOST_AHEAD = 1 << 25,      /* up to this, which keeps a drive busy between two requests for more, */
    SAGE_AHEAD_SHARE = 3,           /* or this fraction of the ring, so that it is used before it is replaced */
    SAGE_SPARE_REQUESTS = SAGE_QUEUE_DEPTH / 8,     /* read-ahead leaves these for the threads that miss */
};

typedef struct {
    int64_t start, end;     /* in the file */
    int touched, planned;
    int64_t rent;           /* the cost of its reads so far, in bytes */
    /* The scan that is under way, in blocks. */
    int64_t place;          /* where the reader was when the read-ahead was last judged */
    int64_t marker;         /* where it is judged next */
    int64_t asked;          /* where it ends */
    int64_t window;
    int64_t used;           /* what it has saved since: the blocks read, and the requests that they would have taken */
} sage_section;

typedef struct sage_cache {
    const uint8_t* mapping;     /* addresses in it stand for places in the file, and are not read */
    int64_t file_bytes;
    int buffered, alignment;
    uint8_t* memory;
    int64_t capacity, room;
    void (*plan)(struct sage_cache* cache, int section);
    const void* graph;          /* for `plan` */
    int is_direct;
    int listing;                /* the gate is asking for the rows of a list, so no scan is looked for */
    int64_t early_reads;
    int64_t ring_end;           /* the block after the last that was asked for, if that went to the ring; else 0 */
    sage_section sections[SAGE_SECTIONS];
    sage_frames frames;
    pthread_mutex_t lock;
    sage_queue queue;
} sage_cache;

static inline sage_section* sage_section_at(sage_cache* c, int64_t offset) {
    sage_section* s = c->sections;
    while (s < c->sections + SAGE_SECTIONS - 1 && !(s->start <= offset && offset < s->end)) s++;
    return s;
}

static void sage_mark_ready(void* owner, const struct iovec* piece) {
    sage_frames* f = owner;
    int64_t start = (uint8_t*)piece->iov_base - f->data, last = start + piece->iov_len - 1;
    for (int64_t frame = start >> f->block_bits; frame <= last >> f->block_bits; frame++)
        sage_publish(f->states + frame, SAGE_READY);
}

static inline int64_t sage_most_ahead(const sage_cache* c) {
    return sage_least(SAGE_MOST_AHEAD, sage_ring_bytes(c->room) / SAGE_AHEAD_SHARE);
}

/* While listed.pxi asks for a list's rows, only a row that is longer than the read-ahead counts as a scan. */
static inline int sage_may_be_scan(const sage_cache* c, int64_t offset, int64_t row_end) {
    return !sage_load(&c->listing) || row_end - offset >= sage_most_ahead(c);
}

/* From here to sage_cache_try_lock, the caller holds the lock. */

/* Count a read through the page cache, and turn to direct reads if there have been enough. */
static void sage_count_early_read(sage_cache* c) {
    if (c->is_direct || c->early_reads++ < sage_least(c->capacity / SAGE_ROOM_PER_EARLY_READ, SAGE_EARLY_READS)) return;
    sage_lay_out(&c->frames, c->memory, c->capacity, c->room, c->file_bytes, c->alignment);
    sage_limit_frames(&c->frames, c->room);
    c->queue.arrived = sage_mark_ready;
    c->queue.owner = &c->frames;
    sage_open_queue(&c->queue);
    sage_publish(&c->is_direct, 1);
}

static inline void sage_load_frame(sage_cache* c, sage_section* s, int64_t block, int64_t frame) {
    int64_t offset = block << c->frames.block_bits;
    int64_t bytes = sage_least(1 << c->frames.block_bits, c->file_bytes - offset);
    s->rent += bytes + SAGE_REQUEST_COST * sage_enqueue(&c->queue, offset, sage_frame_data(&c->frames, frame), bytes);
}

static inline int64_t sage_load_into_ring(sage_cache* c, sage_section* s, int64_t block) {
    while (c->frames.states[c->frames.turn] == SAGE_LOADING) sage_collect(&c->queue, 1);
    int64_t frame = sage_take_turn(&c->frames, block);
    sage_load_frame(c, s, block, frame);
    c->ring_end = block + 1;
    return frame;
}

/* Returns the block's frame. */
static inline int64_t sage_ask_block(sage_cache* c, sage_section* s, int64_t block) {
    sage_frames* f = &c->frames;
    uint64_t tag;
    sage_shelve(f, block >> f->segment_bits);
    int64_t frame = sage_on_shelf(f, block);
    if (frame >= 0) {
        if (f->states[frame] != SAGE_EMPTY) return frame;
        sage_store(f->states + frame, SAGE_LOADING);
    } else {
        if ((frame = sage_in_ring(f, block, &tag)) >= 0) return frame;
        int64_t bridged = sage_least(SAGE_BRIDGED, sage_most_ahead(c) / SAGE_AHEAD_SHARE) >> f->block_bits;
        if (c->queue.unsent_count && c->ring_end && block - c->ring_end <= bridged)
            while (c->ring_end < block) sage_load_into_ring(c, s, c->ring_end);
        return sage_load_into_ring(c, s, block);
    }
    sage_load_frame(c, s, block, frame);
    c->ring_end = 0;
    return frame;
}

/* Ask for all that belongs on the shelf from one segment. */
static void sage_stock(sage_cache* c, sage_section* s, int64_t number) {
    sage_frames* f = &c->frames;
    if (number >= f->segment_count || !f->segments[number].planned || f->segments[number].stocked) return;
    sage_shelve(f, number);
    for (int64_t block = number << f->segment_bits; block < (number + 1) << f->segment_bits; block++)
        if (sage_on_shelf(f, block) >= 0) sage_ask_block(c, s, block);
    sage_store(&f->segments[number].stocked, 1);
}

static inline void sage_plan_if_due(sage_cache* c, sage_section* s) {
    if (!s->planned && s->rent > sage_least(c->room, s->end - s->start) / SAGE_RENT_SHARE) c->plan(c, s - c->sections);
}

/* For `plan`: mark some of a section's bytes as worthy of the shelf.
 * A segment belongs to the section in which it starts. */
static inline void sage_cache_prefer(sage_cache* c, int section, int64_t start, int64_t end) {
    sage_frames* f = &c->frames;
    int64_t own = (((c->sections[section].start - 1) >> f->block_bits >> f->segment_bits) + 1) << f->segment_bits;
    for (int64_t block = sage_most(own, start >> f->block_bits); block <= (end - 1) >> f->block_bits; block++)
        f->map[block >> 6].worthy |= (uint64_t)1 << (block & 63);
}

static inline void sage_cache_end_plan(sage_cache* c, int section) {
    sage_section* s = c->sections + section;
    int bits = c->frames.block_bits + c->frames.segment_bits;
    for (int64_t number = ((s->start - 1) >> bits) + 1; number << bits < s->end; number++)
        sage_publish(&c->frames.segments[number].planned, 1);
    s->planned = 1;
}

static inline int64_t sage_cache_shelf_bytes(const sage_cache* c) {
    return (c->frames.limit - c->frames.shelved) << c->frames.block_bits;
}

/* Ask for bytes that will be read soon. */
static void sage_ask(sage_cache* c, sage_section* s, int64_t start, int64_t end) {
    sage_frames* f = &c->frames;
    sage_plan_if_due(c, s);
    int bits = f->block_bits + f->segment_bits;
    for (int64_t number = start >> bits; number <= (end - 1) >> bits; number++) sage_stock(c, s, number);
    if (!f->segments[start >> bits].end) {
        start -= start % SAGE_PAGE;
        end += -(uint64_t)end % SAGE_PAGE;
    }
    int64_t first = start >> f->block_bits, last = (end - 1) >> f->block_bits;
    for (int64_t block = first; block <= last; block++) sage_ask_block(c, s, block);
}

/* Whether the queue can take more read-ahead without a wait. */
static inline int sage_cache_has_room(sage_cache* c) { return !c->is_direct || c->queue.idle_count > SAGE_SPARE_REQUESTS; }

/* The reader of a scan has passed the marker. Read further ahead if that has paid for half of what it passed. */
static void sage_read_ahead(sage_cache* c, sage_section* s, int64_t block) {
    sage_frames* f = &c->frames;
    int64_t least = sage_most(1, sage_least(SAGE_LEAST_AHEAD, sage_most_ahead(c)) >> f->block_bits);
    int64_t used = __atomic_exchange_n(&s->used, 0, __ATOMIC_RELAXED), passed = 0;
    for (int64_t each = s->place; each < block && passed <= 2 * used; each++) passed += sage_on_shelf(f, each) < 0;
    if (passed > 2 * used) s->window /= 4;
    else s->window = sage_least(sage_most(least, 2 * s->window), sage_most_ahead(c) >> f->block_bits);
    sage_plan_if_due(c, s);
    sage_collect(&c->queue, 0);
    int64_t end = sage_least(block + s->window, ((s->end - 1) >> f->block_bits) + 1);
    for (s->asked = sage_most(s->asked, block); s->asked < end && sage_cache_has_room(c); s->asked++)
        sage_ask_block(c, s, s->asked);
    sage_send(&c->queue);
    s->place = block;
    sage_store(&s->marker, block + sage_most(least, (s->asked - block) / 4));
}

/* Wait for a block, having asked for it and for more of its row if need be. */
static void sage_fetch(sage_cache* c, int64_t offset, int64_t row_end) {
    sage_frames* f = &c->frames;
    sage_section* s = sage_section_at(c, offset);
    int64_t block = offset >> f->block_bits, frame = sage_on_shelf(f, block);
    uint64_t tag;
    if (frame < 0) frame = sage_in_ring(f, block, &tag);
    if (frame < 0 || f->states[frame] == SAGE_EMPTY) {
        s->rent += SAGE_WAIT_COST;
        if (block < s->place - (sage_most_ahead(c) >> f->block_bits)) {  /* farther back than a thread would lag */
            s->place = s->asked = block;
            s->window = 0;
            sage_store(&s->marker, block + (SAGE_LEAST_AHEAD >> f->block_bits));
            sage_store(&s->used, 0);
        }
        int goes_on = block > 0 && sage_in_ring(f, block - 1, &tag) >= 0 && row_end - offset > SAGE_LONG_ROW_AHEAD;
        int64_t ahead = sage_least(goes_on ? SAGE_LONG_ROW_AHEAD : SAGE_ROW_AHEAD, sage_most_ahead(c));
        sage_ask(c, s, offset, sage_least(row_end, offset + ahead));
        frame = sage_ask_block(c, s, block);
    }
    if (block >= s->marker && sage_may_be_scan(c, offset, row_end)) sage_read_ahead(c, s, block);
    while (f->states[frame] == SAGE_LOADING) sage_collect(&c->queue, 1);
    sage_send(&c->queue);
}

static inline int sage_cache_try_lock(sage_cache* c) { return pthread_mutex_trylock(&c->lock) == 0; }

static inline void sage_cache_unlock(sage_cache* c) {
    if (c->is_direct) sage_send(&c->queue);
    pthread_mutex_unlock(&c->lock);
}

/* The next three are called between sage_cache_try_lock and sage_cache_unlock. */

/* Take in what has arrived, to make room in the queue. */
static inline void sage_cache_collect(sage_cache* c) {
    if (c->is_direct) sage_collect(&c->queue, 0);
}

/* Whether some bytes need not be asked for. */
static inline int sage_cache_is_stocked(const sage_cache* c, const void* address, int64_t bytes) {
    return bytes <= 0 || (c->is_direct && sage_is_stocked(&c->frames, (const uint8_t*)address - c->mapping, bytes));
}

/* Start to read some bytes. */
static inline void sage_cache_ask(sage_cache* c, const void* address, int64_t bytes) {
    int64_t offset = (const uint8_t*)address - c->mapping;
    if (sage_cache_is_stocked(c, address, bytes)) return;
    sage_count_early_read(c);
    if (c->is_direct) sage_ask(c, sage_section_at(c, offset), offset, offset + bytes);
    else posix_fadvise(c->buffered, offset, sage_least(bytes, SAGE_REQUEST_BYTES), POSIX_FADV_WILLNEED);
}

static void sage_visit_segment(sage_cache* c, int64_t offset) {
    int64_t number = offset >> c->frames.block_bits >> c->frames.segment_bits;
    pthread_mutex_lock(&c->lock);
    sage_store(&c->frames.segments[number].visited, 1);
    for (int i = 0; i <= SAGE_SEGMENTS_AHEAD; i++) sage_stock(c, sage_section_at(c, offset), number + i);
    sage_cache_unlock(c);
    sage_prepare_frames(&c->frames);
}

/* Some consecutive frames of the ring have been read, from `offset` on. */
static void sage_note_use(sage_cache* c, int64_t offset, int64_t row_end, int64_t frame, int64_t count) {
    uint8_t* used = c->frames.used;
    int64_t saved = 0;
    for (int64_t each = frame; each < frame + count; each++) {
        if (sage_load(used + each)) continue;
        int alone = each == 0 || !sage_load(used + each - 1);
        saved += 1 + (alone ? SAGE_REQUEST_COST >> c->frames.block_bits : 0);
        sage_store(used + each, 1);
    }
    if (!saved || !sage_may_be_scan(c, offset, row_end)) return;
    sage_section* s = sage_section_at(c, offset);
    int64_t block = offset >> c->frames.block_bits;
    sage_store(&s->used, sage_load(&s->used) + saved);  /* a lost count only shortens the read-ahead */
    if (block < sage_load(&s->marker) || !sage_cache_try_lock(c)) return;
    sage_read_ahead(c, s, block);
    sage_cache_unlock(c);
}

/* Copy as many of these bytes as lie together in memory, and return their number. */
static inline int64_t sage_copy_run(sage_cache* c, int64_t offset, int64_t end, int64_t row_end, uint8_t* to) {
    sage_frames* f = &c->frames;
    int64_t block = offset >> f->block_bits;
    sage_segment* segment = sage_segment_of(f, block);
    if (!sage_load(&segment->visited) && sage_acquire(&segment->planned)) sage_visit_segment(c, offset);
    uint64_t tag = 0;
    int64_t frame = sage_on_shelf(f, block);
    if (frame < 0 && (frame = sage_in_ring(f, block, &tag)) < 0) return 0;
    int64_t count = sage_ready_run(f, block, frame, tag, ((end - 1) >> f->block_bits) - block + 1);
    if (!count) return 0;
    int64_t bytes = sage_least(end, (block + count) << f->block_bits) - offset;
    const uint8_t* start = sage_frame_data(f, frame) + (offset - (block << f->block_bits));
    for (int64_t ahead = 0; ahead < sage_least(bytes, SAGE_COPY_AHEAD); ahead += 64)
        sage_prefetch_far(start + bytes + ahead);
    memcpy(to, start, bytes);
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    if (!tag) return frame + count <= sage_load(&f->limit) ? bytes : 0;
    if (sage_load(f->tags + frame) != tag) return 0;  /* the first frame is the first to be taken again */
    sage_note_use(c, offset, row_end, frame, count);
    return bytes;
}

static void sage_read_early(sage_cache* c, int64_t offset, int64_t bytes, uint8_t* to) {
    while (bytes > 0) {
        int64_t result = pread(c->buffered, to, bytes, offset);
        if (result < 0 && errno == EINTR) continue;
        if (result <= 0) return sage_note_error(&c->queue, result ? errno : ENODATA);
        offset += result;
        to += result;
        bytes -= result;
    }
    pthread_mutex_lock(&c->lock);
    sage_count_early_read(c);
    pthread_mutex_unlock(&c->lock);
}

/* Copy bytes of a row, which ends at `row_end`. Once any read has failed, they are zeros. */
__attribute__((noinline, unused))
static void sage_cache_read(sage_cache* c, const void* address, int64_t bytes, const void* row_end, void* to) {
    int64_t offset = (const uint8_t*)address - c->mapping, end = offset + bytes;
    int64_t last = sage_most(end, (const uint8_t*)row_end - c->mapping);
    if (!sage_acquire(&c->is_direct)) sage_read_early(c, offset, bytes, to);
    else for (int64_t at = offset; at < end && !sage_load(&c->queue.error);) {
        int64_t copied = sage_copy_run(c, at, end, last, (uint8_t*)to + (at - offset));
        at += copied;
        if (copied) continue;
        pthread_mutex_lock(&c->lock);
        sage_fetch(c, at, last);
        pthread_mutex_unlock(&c->lock);
    }
    if (sage_load(&c->queue.error)) memset(to, 0, bytes);
}

/* Give memory back, so that the cache takes no more than `room` bytes. The ring stays. */
static inline void sage_cache_shrink(sage_cache* c, int64_t room) {
    pthread_mutex_lock(&c->lock);
    if (!c->is_direct) {
        c->room = sage_most(sage_least_room(c->file_bytes), sage_least(c->room, room));
    } else {
        do sage_collect(&c->queue, 1);
        while (c->queue.flying);
        sage_limit_frames(&c->frames, room);
    }
    pthread_mutex_unlock(&c->lock);
}

/* The bytes that it has filled, or is filling. */
static inline int64_t sage_cache_bytes(const sage_cache* c) {
    const sage_frames* f = &c->frames;
    if (!c->is_direct) return 0;
    return f->overhead + (sage_least(sage_load(&f->shelved), sage_load(&f->limit)) << f->block_bits);
}

/* The bytes that have gone into the ring so far. */
static inline int64_t sage_cache_intake(const sage_cache* c) {
    return (c->frames.lap * c->frames.ring + c->frames.turn) << c->frames.block_bits;
}
