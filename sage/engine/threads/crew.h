/* The threads that help one calling thread, and the posts at which it offers them work.
 *
 * They meet at no barrier. Whoever posts work starts on it at once, and at the end waits only for the
 * helpers that have joined. So a helper that is asleep, or that has lost its CPU to another process,
 * holds nobody up. crew_hiring.h starts and ends the threads.
 */
#pragma once
#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "../native.h"

enum {
    SAGE_POSTS = 64,                /* one for the outer loop, and the rest for loops within it */
    SAGE_SPINS = 64,                /* looks for work between two yields, which take about ten looks each */
    SAGE_PATIENCE_NS = 500000,      /* an idle thread sleeps after this, which spans most gaps between loops */
    SAGE_TURN_NS = 250000,          /* a busy helper yields this often, so it is seldom preempted with a piece in hand */
    SAGE_NAP_NS = 50000000,         /* a poster that waits wakes this often */
    SAGE_POSTERS = 1,               /* the class of sleepers that wait for their helpers to leave */
};

/* It returns once nothing is left for another thread to start. */
typedef void (*sage_work)(void* state, int worker);

typedef struct {
    _Alignas(64) int joined;
    int threads;            /* helpers with a lower index may join */
    int cpu;                /* the poster's */
    sage_work work;
    void* state;
} sage_post;

typedef struct {
    pthread_t thread;
    cpu_set_t own_cpus;     /* while it is bound to a socket */
} sage_member;

/* It lies on the stack of its host. */
typedef struct {
    _Alignas(64) uint64_t open;     /* a bit for each post that may be joined */
    uint32_t sleepers;              /* a bit for each class in which a thread may be asleep */
    uint32_t bell;                  /* the futex that they sleep on */
    uint32_t ending;
    int64_t patience;
    int asked, size;                /* with the calling thread; OpenMP may give fewer than were asked for */
    sage_member* members;
    pthread_t host;
    sem_t dismissed;
    pthread_mutex_t moving;         /* held to change the CPUs that a helper may use */
    _Alignas(64) uint64_t taken;    /* a bit for each post that is in use */
    sage_post posts[SAGE_POSTS];
} sage_crew;

/* Each side of a handshake writes its own flag and then reads the other's, so these are sequentially consistent. */
#define sage_ordered(operation, ...) __atomic_##operation(__VA_ARGS__, __ATOMIC_SEQ_CST)

#ifdef __x86_64__
#define sage_pause() __builtin_ia32_pause()
#else
#define sage_pause() __asm__ volatile("" ::: "memory")
#endif

static inline int64_t sage_nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Helpers sleep in classes by the length of their index, so that a small loop wakes few of them. */
static inline uint32_t sage_class_of(int worker) { return (uint32_t)1 << sage_bit_length(worker); }

static inline void sage_wake(sage_crew* crew, uint32_t classes) {
    if (!(classes &= sage_ordered(load_n, &crew->sleepers))) return;
    sage_ordered(fetch_and, &crew->sleepers, ~classes);
    sage_ordered(fetch_add, &crew->bell, 1);
    syscall(SYS_futex, &crew->bell, FUTEX_WAKE_BITSET_PRIVATE, INT_MAX, NULL, NULL, classes);
}

/* Linux may wake a helper on the CPU of the thread that woke it, and leave it there for many ticks. */
static void sage_leave_cpu(sage_crew* crew, int cpu, int threads) {
    cpu_set_t allowed, others;
    if (pthread_mutex_trylock(&crew->moving)) return;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) >= threads) {
        others = allowed;
        CPU_CLR(cpu, &others);
        if (sched_setaffinity(0, sizeof others, &others) == 0) sched_setaffinity(0, sizeof allowed, &allowed);
    }
    pthread_mutex_unlock(&crew->moving);
}

static inline int sage_is_open(sage_crew* crew, int number) { return sage_ordered(load_n, &crew->open) >> number & 1; }

static inline void sage_close_post(sage_crew* crew, int number) {
    if (sage_is_open(crew, number)) sage_ordered(fetch_and, &crew->open, ~((uint64_t)1 << number));
}

/* Work at the first open post that will have this thread, and say whether there was one. */
static int sage_help(sage_crew* crew, int worker) {
    for (uint64_t open = sage_ordered(load_n, &crew->open); open; open &= open - 1) {
        int number = __builtin_ctzll(open);
        sage_post* post = crew->posts + number;
        int threads = sage_load(&post->threads), cpu = sage_load(&post->cpu);
        if (worker >= threads) continue;
        if (worker && sched_getcpu() == cpu) sage_leave_cpu(crew, cpu, threads);
        sage_ordered(fetch_add, &post->joined, 1);
        int admitted = sage_is_open(crew, number) && worker < post->threads;
        if (admitted) {
            post->work(post->state, worker);
            sage_close_post(crew, number);
        }
        if (sage_ordered(fetch_sub, &post->joined, 1) == 1) sage_wake(crew, SAGE_POSTERS);
        if (admitted) return 1;
    }
    return 0;
}

/* What a thread remembers while it finds nothing to do. */
typedef struct {
    int spins, drowsy;
    uint32_t bell;
    int64_t since;
} sage_idling;

/* Let a moment pass: spin, then yield, and at last sleep. Returns whether it slept.
 *
 * Between announcing its sleep and going to it, the thread returns to look for work once more.
 */
static int sage_idle(sage_crew* crew, sage_idling* idling, uint32_t class) {
    if (idling->drowsy) {
        int64_t end = sage_nanoseconds(CLOCK_MONOTONIC) + SAGE_NAP_NS;
        struct timespec deadline = {.tv_sec = end / 1000000000, .tv_nsec = end % 1000000000};
        syscall(SYS_futex, &crew->bell, FUTEX_WAIT_BITSET_PRIVATE, idling->bell,
                class == SAGE_POSTERS ? &deadline : NULL, NULL, class);
        *idling = (sage_idling){0};
        return 1;
    }
    sage_pause();
    if (++idling->spins % SAGE_SPINS) return 0;
    int64_t now = sage_nanoseconds(CLOCK_MONOTONIC);
    if (!idling->since) idling->since = now;
    if (now - idling->since < crew->patience) {
        sched_yield();
    } else {
        idling->bell = sage_ordered(load_n, &crew->bell);
        sage_ordered(fetch_or, &crew->sleepers, class);
        idling->drowsy = 1;
    }
    return 0;
}

static void sage_serve(sage_crew* crew, int worker) {
    sage_idling idling = {0};
    int64_t yielded = 0;
    while (!sage_ordered(load_n, &crew->ending)) {
        if (!sage_help(crew, worker)) {
            sage_idle(crew, &idling, sage_class_of(worker));
            continue;
        }
        idling = (sage_idling){0};
        if (sage_nanoseconds(CLOCK_MONOTONIC) - yielded < SAGE_TURN_NS) continue;
        sched_yield();
        yielded = sage_nanoseconds(CLOCK_MONOTONIC);
    }
}

/* Post work for helpers below `threads`, and wake about `wanted` threads. Returns the post's number, or -1. */
static int sage_post_work(sage_crew* crew, sage_work work, void* state, int threads, int wanted) {
    uint64_t taken = sage_acquire(&crew->taken);
    while (~taken && !sage_cas(&crew->taken, taken, taken | (taken + 1))) taken = sage_acquire(&crew->taken);
    if (!~taken) return -1;
    int number = __builtin_ctzll(~taken);
    sage_post* post = crew->posts + number;
    sage_store(&post->threads, threads);
    sage_store(&post->cpu, sched_getcpu());
    post->work = work;
    post->state = state;
    sage_ordered(fetch_or, &crew->open, (uint64_t)1 << number);
    sage_wake(crew, 2 * sage_class_of(wanted - 1) - 1);
    return number;
}

/* Close a post, and wait for its helpers to leave. Returns 0 if they have not, after a nap.
 *
 * If it is `free`, the calling thread has no work in hand, and helps at other posts meanwhile.
 */
static int sage_withdraw(sage_crew* crew, int number, int free) {
    sage_idling idling = {0};
    sage_close_post(crew, number);
    while (sage_ordered(load_n, &crew->posts[number].joined))
        if ((free && sage_help(crew, 0)) || sage_idle(crew, &idling, SAGE_POSTERS)) return 0;
    sage_ordered(fetch_and, &crew->taken, ~((uint64_t)1 << number));
    return 1;
}
