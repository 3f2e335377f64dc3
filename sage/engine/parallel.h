/* The engine's only OpenMP code. Only parallel.pyx includes it. */
#pragma once
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <time.h>

#include "layouts/fault.h"
#include "native.h"

typedef void (*sage_body)(void* state, int64_t lo, int64_t hi);

typedef struct sage_team {
    int threads;
    int cores;              /* the threads that can run at once */
    int in_order;           /* hand out pieces from one queue, so that a file is read as one stream */
    int watchful;           /* the calling thread polls while it waits for the others */
    int stopped;            /* 0, SAGE_HALTED or SAGE_RAISED */
    int64_t next_poll;      /* milliseconds */
    int (*poll)(void* owner);
    void* owner;
} sage_team;

/* A thread's place: the call that it works for, and its index while it is inside a region. */
typedef struct {
    sage_team* team;
    int worker, inside;
} sage_seat;

typedef struct {
    int64_t count, grain, pieces, deepest;
    sage_body body;
    void* state;
    sage_guard* guard;      /* of the call, if it survives a failed read */
} sage_loop;

/* A thread's range of pieces. Each has a cache line to itself, since its counter is written often. */
typedef struct {
    _Alignas(64) int64_t next;
    int64_t end;
} sage_share;

enum {
    SAGE_POLL_MILLISECONDS = 50,    /* Ctrl-C seems immediate, and yet the GIL is seldom taken */
    SAGE_TASKS_PER_THREAD = 4,      /* threads join a nested loop at different times, so each needs several */
};

enum {
    SAGE_HALTED = 1,    /* some thread has met an error, which the next poll raises */
    SAGE_RAISED,
};

static __thread sage_seat sage_here;
static int sage_forked;

/* The counted build runs each iteration alone, to find the deepest. */
#if SAGE_COUNTED
void sage_meter_iterate(sage_body body, void* state, int64_t lo, int64_t hi, int64_t* deepest);
void sage_meter_join(int64_t count, int64_t deepest);
void sage_meter_round(int edge_map);
#else
#define sage_meter_iterate(body, state, lo, hi, deepest) (body)(state, lo, hi)
#define sage_meter_join(count, deepest)
#define sage_meter_round(edge_map)
#endif

/* libgomp's threads do not survive a fork, and a child that opens a region waits for them forever. */
static void sage_note_fork(void) { sage_forked = 1; }
static void sage_watch_forks(void) { pthread_atfork(NULL, NULL, sage_note_fork); }

static void sage_poll_if_due(sage_team* team) {
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &clock);
    int64_t now = clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
    int halted = sage_load(&team->stopped) == SAGE_HALTED;
    if (!halted && (now < team->next_poll || team->stopped)) return;
    if ((halted || team->next_poll) && team->poll(team->owner) < 0) sage_store(&team->stopped, SAGE_RAISED);
    team->next_poll = now + SAGE_POLL_MILLISECONDS;
}

/* Linux may wake a worker on the CPU of the thread that woke it, and leave it there for many ticks,
 * in which each of the two spins at barriers while the other waits to run. */
static void sage_leave_cpu(int cpu, int threads) {
    cpu_set_t allowed, others;
    int failed = sched_getaffinity(0, sizeof allowed, &allowed);
    if (failed || CPU_COUNT(&allowed) < threads) return;
    others = allowed;
    CPU_CLR(cpu, &others);
    int moved = sched_setaffinity(0, sizeof others, &others) == 0;
    if (moved) sched_setaffinity(0, sizeof allowed, &allowed);
}

static void sage_run_piece(sage_loop* loop, int64_t lo) {
    int64_t hi = loop->count - lo < loop->grain ? loop->count : lo + loop->grain;
    if (loop->guard) sage_attempt(loop->guard, NULL, loop->body, loop->state, lo, hi);
    else sage_meter_iterate(loop->body, loop->state, lo, hi, &loop->deepest);
    if (sage_failure(loop->guard)) sage_cas(&sage_here.team->stopped, 0, SAGE_HALTED);
}

/* Take what is left of each share, starting with the thread's own. */
static void sage_run_shares(sage_loop* loop, sage_share* shares, int count, int worker, int may_stop) {
    sage_team* team = sage_here.team;
    for (int k = 0; k < count; k++) {
        sage_share* share = shares + (worker + k) % count;
        while (sage_load(&share->next) < share->end && !(may_stop && sage_load(&team->stopped))) {
            int64_t piece = sage_fetch_add(&share->next, 1);
            if (piece < share->end) sage_run_piece(loop, piece * loop->grain);
            if (may_stop && worker == 0) sage_poll_if_due(team);
        }
    }
}

/* Each thread has a share of the pieces, and the first is its alone. So loops over the same range
 * find their data in the same cache, and no counter is contended until the shares run out. */
static void sage_run_region(sage_loop* loop, int threads, int may_stop) {
    sage_team* team = sage_here.team;
    int64_t pieces = loop->pieces;
    int64_t starters = pieces < threads ? pieces : threads;
    int count = team->in_order ? 1 : starters;
    int cpu = sched_getcpu();
    int arrived = 0, finished = 0;
    sage_share shares[count];
    for (int k = 0; k < count; k++)
        shares[k] = (sage_share){
            .next = count == 1 ? starters : pieces * k / count + 1,
            .end = pieces * (k + 1) / count,
        };
#pragma omp parallel num_threads(threads)
    {
        int worker = omp_get_thread_num();
        sage_here = (sage_seat){.team = team, .worker = worker, .inside = 1};
        if (worker) sage_fetch_add(&arrived, 1);
        if (worker && sched_getcpu() == cpu) sage_leave_cpu(cpu, threads);
        for (int k = worker; k < starters; k += omp_get_num_threads())
            sage_run_piece(loop, (count == 1 ? k : pieces * k / count) * loop->grain);
        if (may_stop && worker == 0) sage_poll_if_due(team);
        if (pieces > starters) sage_run_shares(loop, shares, count, worker, may_stop);
        if (worker && team->watchful) sage_fetch_add(&finished, 1);
        while (worker == 0 && team->watchful && may_stop && sage_load(&finished) + 1 < omp_get_num_threads()) {
            sage_poll_if_due(team);
            sched_yield();
        }
        while (worker == 0 && sage_load(&arrived) + 1 < omp_get_num_threads()) sched_yield();
    }
}

/* Returns -1, with Python's exception set, if a loop that `may_stop` was stopped. */
static int sage_run_loop(int64_t count, int64_t grain, sage_body body, void* state, int may_stop) {
    sage_seat seat = sage_here;
    sage_team* team = seat.team;
    if (grain < 1) grain = 1;
    int64_t pieces = count <= grain ? 1 : (count - 1) / grain + 1;
    sage_loop loop = {.count = count, .grain = grain, .pieces = pieces, .deepest = 0, .body = body, .state = state};
    loop.guard = sage_current_guard();
    /* More threads than cores pay only while some wait for a file's pages. */
    int threads = team->in_order ? team->threads : team->cores;
    if (count <= loop.grain || threads == 1 || sage_forked) {
        for (int64_t lo = 0; lo < count && !(may_stop && team->stopped); lo += loop.grain) {
            sage_run_piece(&loop, lo);
            if (may_stop) sage_poll_if_due(team);
        }
    } else if (seat.inside) {
        /* Threads that have run out of the outer loop take these tasks at its barrier. */
#pragma omp taskloop shared(loop) num_tasks(SAGE_TASKS_PER_THREAD * team->threads)
        for (int64_t piece = 0; piece < loop.pieces; piece++) sage_run_piece(&loop, piece * loop.grain);
    } else {
        sage_run_region(&loop, threads, may_stop);
        sage_here = seat;
    }
    sage_meter_join(count, loop.deepest);
    if (!may_stop) sage_leave_if_failed(loop.guard);
    if (may_stop && team->stopped) sage_poll_if_due(team);
    return may_stop && team->stopped ? -1 : 0;
}

/* A team's threads are bound to sockets for the length of a call, in equal consecutive shares. */
static __thread cpu_set_t sage_own_cpus;
static __thread int sage_bindings;

static void sage_bind(const sage_team* team, const cpu_set_t* sockets, int count) {
#pragma omp parallel num_threads(team->cores) if (team->cores > 1)
    {
        int outer = sage_bindings++;
        if (outer == 0) sched_getaffinity(0, sizeof sage_own_cpus, &sage_own_cpus);
        sched_setaffinity(0, sizeof *sockets, sockets + omp_get_thread_num() * count / omp_get_num_threads());
    }
}

static void sage_unbind(const sage_team* team) {
    cpu_set_t callers = sage_own_cpus;
#pragma omp parallel num_threads(team->cores) if (team->cores > 1)
    {
        /* A thread that was started during the call has only inherited its binding. */
        if (sage_bindings == 0) {
            sched_setaffinity(0, sizeof callers, &callers);
        } else {
            sage_bindings--;
            if (sage_bindings == 0) sched_setaffinity(0, sizeof sage_own_cpus, &sage_own_cpus);
        }
    }
}
