/* The cache and the crew, for ThreadSanitizer: cache_and_crew FILE [canary].
 *
 * Two callers, each with a crew, share a cache that is far smaller than the file. Word i of the file holds i + 1, so a
 * reader can tell if it was given another block's bytes. Meanwhile the cache is resized, lent, and put to sleep.
 * With "canary", the pieces also race on purpose, which shows that the detector is at work.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* A reader may be at work in a frame that is being given to another block. It then finds that the block's word has
 * changed, and starts again. So the detector is not shown what a copy reads, and the bytes are checked instead. */
__attribute__((no_sanitize("thread"), noinline)) static void read_unseen(char* to, const volatile char* from, size_t size) {
    for (size_t i = 0; i < size; i++) to[i] = from[i];
}

static void copy_optimistically(void* to, const void* from, size_t size) {
    char bytes[size];
    read_unseen(bytes, from, size);
    memcpy(to, bytes, size);
}

#undef memcpy
#define memcpy copy_optimistically

#include "cache/cache.h"
#include "threads/crew.h"

enum { CALLERS = 2, THREADS = 4, BITS = 12, FRAMES = 128, RING = 32, WAKINGS = 4, LOOPS = 12, PIECES = 96, MOST = 2000 };

typedef struct {
    sage_crew crew;
    int started;
} caller;

typedef struct {
    sage_crew* crew;
    int64_t next, seed, nested;
    int done[PIECES];   /* written plainly, so the crew must order that before its poster's reads */
} loop;

static sage_cache cache;
static volatile int canary, raced;

static void require(int condition, const char* what) {
    if (condition) return;
    fprintf(stderr, "failed: %s\n", what);
    _exit(1);
}

static void read_words(int64_t first, int64_t count) {
    uint32_t copy[MOST], buffer[MOST];
    const uint32_t* words = (const uint32_t*)cache.mapping + first;
    sage_ticket ticket;
    do memcpy(copy, sage_reach(&cache, words, 4 * count, words + count, &ticket, buffer), 4 * count);
    while (!sage_still(&ticket));
    for (int64_t i = 0; i < count; i++) require(copy[i] == first + i + 1, "a reader got the wrong bytes");
}

static void run_loop(sage_crew* crew, int worker, int64_t seed, int nested);

/* Some pieces scan, some jump about near each other, and some ask first. */
static void run_pieces(void* state, int worker) {
    loop* l = state;
    for (int64_t piece; (piece = sage_fetch_add(&l->next, 1)) < PIECES; l->done[piece]++) {
        uint64_t chance = sage_mix(l->seed * PIECES + piece);
        int64_t places = cache.file_bytes / 4 - MOST, count = 1 + chance % MOST;
        int64_t first = l->seed % 3 == 0 ? piece * MOST % places : sage_scale(chance, l->seed % 3 == 1 ? places : places / 8);
        if (piece % 4 == 0) {
            sage_asking asking;
            sage_start_asking(&asking, &cache);
            sage_ask(&asking, cache.mapping + 4 * first, cache.mapping + 4 * (first + count));
            sage_end_asking(&asking);
        }
        read_words(first, count);
        if (piece == 0 && !l->nested) run_loop(l->crew, worker, l->seed + 1, 1);
        if (canary) raced++;
    }
}

static void run_loop(sage_crew* crew, int worker, int64_t seed, int nested) {
    loop l = {.crew = crew, .seed = seed, .nested = nested};
    int post = sage_post_work(crew, run_pieces, &l, THREADS, THREADS);
    run_pieces(&l, worker);
    while (post >= 0 && !sage_withdraw(crew, post, !nested)) {}
    for (int piece = 0; piece < PIECES; piece++) require(l.done[piece] == 1, "a piece did not run once");
}

static void* help(void* state) {
    caller* c = state;
    sage_serve(&c->crew, 1 + sage_fetch_add(&c->started, 1));
    return NULL;
}

static void* call(void* seed) {
    caller c = {.crew = {.moving = PTHREAD_MUTEX_INITIALIZER, .patience = (intptr_t)seed % 2 * SAGE_PATIENCE_NS}};
    pthread_t helpers[THREADS - 1];
    for (int i = 0; i < THREADS - 1; i++) pthread_create(helpers + i, NULL, help, &c);
    for (int64_t i = (intptr_t)seed * LOOPS; i < ((intptr_t)seed + 1) * LOOPS; i++) {
        uint8_t* loan = i % 4 == 1 ? sage_lend(&cache, SAGE_LOAN) : NULL;
        if (loan) memset(loan, 255, SAGE_LOAN);
        if (i % 3 == 2) sage_resize(&cache, i % 2 ? FRAMES : FRAMES / 2);
        sage_tick(&cache);
        run_loop(&c.crew, 0, i, 0);
        for (int at = 0; loan && at < SAGE_LOAN; at++) require(loan[at] == 255, "a loan was overwritten");
        if (loan) sage_take_back(&cache);
    }
    sage_ordered(store_n, &c.crew.ending, 1);
    sage_wake(&c.crew, UINT32_MAX);
    for (int i = 0; i < THREADS - 1; i++) pthread_join(helpers[i], NULL);
    return NULL;
}

int main(int count, char** arguments) {
    struct stat file;
    canary = count > 2;
    cache.queue.descriptor = open(arguments[1], O_RDONLY | O_DIRECT);
    if (cache.queue.descriptor < 0) cache.queue.descriptor = open(arguments[1], O_RDONLY);
    require(fstat(cache.queue.descriptor, &file) == 0, "the file did not open");
    cache.queue.context = sage_new_context();   /* Without one, each read is synchronous. */
    cache.file_bytes = file.st_size;
    cache.mapping = mmap(NULL, file.st_size, PROT_READ, MAP_SHARED, cache.queue.descriptor, 0);
    cache.memory = mmap(NULL, 1 << SAGE_CHUNK_BITS, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    cache.blocks = calloc((file.st_size >> BITS) + 1, sizeof(sage_block));
    cache.frames = calloc(FRAMES, sizeof(sage_frame));
    cache.written = calloc(1, 1);
    cache.bits = BITS, cache.ring = RING, cache.capacity = FRAMES;
    sage_open_cache(&cache);
    for (intptr_t waking = 0; waking < WAKINGS; waking++) {
        pthread_t callers[CALLERS];
        sage_wake_cache(&cache);
        sage_resize(&cache, FRAMES);
        for (intptr_t i = 0; i < CALLERS; i++) pthread_create(callers + i, NULL, call, (void*)(waking * CALLERS + i));
        for (int i = 0; i < CALLERS; i++) pthread_join(callers[i], NULL);
        require(!cache.broken, "a read failed");
        sage_let_sleep(&cache);
        for (int frame = waking; frame < FRAMES; frame += 3)    /* as Linux may */
            madvise(sage_frame_at(&cache, frame), 1 << BITS, MADV_DONTNEED);
    }
    printf("%ld blocks were read\n", cache.serial);
    return 0;
}
