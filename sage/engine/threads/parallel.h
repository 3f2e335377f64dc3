/* Cutting a loop into pieces, and running them on a crew. Only parallel.pyx includes it. */
#pragma once
#include <string.h>

#include "fault.h"
#include "../native.h"
#include "crew_hiring.h"
#include "rehearsal.h"

typedef void (*sage_body)(void* state, int64_t lo, int64_t hi);

typedef struct sage_team {
    int threads;
    int cores;              /* the threads that can run at once */
    int in_order;           /* hand out pieces from one queue, so that a file is read as one stream */
    int watchful;           /* the calling thread takes no part in nested loops, so that it can poll */
    int stopped;            /* 0, SAGE_HALTED or SAGE_RAISED */
    int forks;              /* sage_forks when it began. A call that is forked goes on in the child on one thread. */
    int64_t next_poll;      /* milliseconds */
    int (*poll)(void* owner);
    void* owner;
    sage_crew* crew;        /* from its first loop of several pieces */
    sage_rehearsal* rehearsal;  /* or NULL */
} sage_team;

/* A thread's place: the call that it works for, and its index while it is inside a loop. */
typedef struct {
    sage_team* team;
    int worker, inside;
} sage_seat;

typedef struct {
    int64_t count, grain, pieces, deepest;
    int whole;              /* whether the meter takes a piece as one task */
    sage_body body;
    void* state;
    sage_guard* guard;      /* of the call, if it survives a failed read */
} sage_loop;

/* A thread's range of pieces. Each has a cache line to itself, since its counter is written often. */
typedef struct {
    _Alignas(64) int64_t next;
    int64_t end;
} sage_share;

/* A loop as it is posted. */
typedef struct {
    sage_loop loop;
    sage_team* team;
    int may_stop, count;
    sage_share* shares;
    uint8_t* spent;     /* for each share, so that a thread finds those that are not without touching the rest */
} sage_sharing;

enum { SAGE_POLL_MILLISECONDS = 50 };   /* Ctrl-C seems immediate, and yet the GIL is seldom taken */

enum {
    SAGE_HALTED = 1,    /* some thread has met an error, which the next poll raises */
    SAGE_RAISED,
};

static __thread sage_seat sage_here;

/* For the model's depth, the counted build runs each iteration alone, and in a shuffled order, to find the deepest. */
#if SAGE_COUNTED
int sage_meter_fork(sage_body body, void* state, int64_t count, int64_t grain, int64_t* deepest);
void sage_meter_iterate(sage_body body, void* state, int64_t lo, int64_t hi, int64_t count, int64_t* deepest);
int64_t sage_meter_join(sage_body body, int64_t tasks, int64_t deepest);
void sage_meter_round(int edge_map);
#else
#define sage_meter_fork(body, state, count, grain, deepest) 1
#define sage_meter_iterate(body, state, lo, hi, count, deepest) (body)(state, lo, hi)
#define sage_meter_join(body, tasks, deepest) ((void)(tasks), 0)
#define sage_meter_round(edge_map)
#endif

static void sage_poll_if_due(sage_team* team) {
    int64_t now = sage_nanoseconds(CLOCK_MONOTONIC_COARSE) / 1000000;
    int halted = sage_load(&team->stopped) == SAGE_HALTED;
    if (!halted && (now < team->next_poll || team->stopped)) return;
    if ((halted || team->next_poll) && team->poll(team->owner) < 0) sage_store(&team->stopped, SAGE_RAISED);
    team->next_poll = now + SAGE_POLL_MILLISECONDS;
}

static void sage_run_piece(sage_loop* loop, int64_t lo) {
    int64_t hi = loop->count - lo < loop->grain ? loop->count : lo + loop->grain;
    if (loop->guard) sage_attempt(loop->guard, NULL, loop->body, loop->state, lo, hi);
    else sage_meter_iterate(loop->body, loop->state, lo, hi, loop->whole ? -1 : loop->count, &loop->deepest);
    if (sage_failure(loop->guard)) sage_cas(&sage_here.team->stopped, 0, SAGE_HALTED);
}

/* Take what is left of each share, starting with the thread's own. */
static void sage_run_shares(void* state, int worker) {
    sage_sharing* s = state;
    sage_seat outer = sage_here;
    sage_here = (sage_seat){.team = s->team, .worker = worker, .inside = 1};
    for (int k = 0, at = worker % s->count; k < s->count; k++, at = at + 1 < s->count ? at + 1 : 0) {
        sage_share* share = s->shares + at;
        while (!sage_load(s->spent + at) && !(s->may_stop && sage_load(&s->team->stopped))) {
            int64_t piece = sage_fetch_add(&share->next, 1);
            if (piece >= share->end) break;
            if (piece + 1 == share->end) sage_store(s->spent + at, 1);
            sage_run_piece(&s->loop, piece * s->loop.grain);
            if (s->may_stop && worker == 0) sage_poll_if_due(s->team);
        }
    }
    sage_here = outer;
}

/* Each thread has a share of an outer loop's pieces. So loops over the same range find their data in the same
 * cache, and no counter is contended until the shares run out. Any idle thread may join a nested loop. */
static void sage_share_out(sage_loop* loop, int threads, int may_stop) {
    sage_seat seat = sage_here;
    sage_crew* crew = seat.team->crew;
    int wanted = loop->pieces < threads ? loop->pieces : threads;
    int count = seat.team->in_order || seat.inside ? 1 : wanted;
    sage_share shares[count];
    uint8_t spent[count];
    memset(spent, 0, count);
    for (int k = 0; k < count; k++)
        shares[k] = (sage_share){.next = loop->pieces * k / count, .end = loop->pieces * (k + 1) / count};
    sage_sharing s = {*loop, seat.team, may_stop, count, shares, spent};
    int post = sage_post_work(crew, sage_run_shares, &s, seat.inside ? threads : wanted, wanted);
    sage_run_shares(&s, seat.worker);
    while (post >= 0 && !sage_withdraw(crew, post, may_stop && !seat.team->watchful))
        if (may_stop) sage_poll_if_due(seat.team);
    loop->deepest = s.loop.deepest;
}

/* The pieces take turns among the shares, as they would on real threads, and each has its own thread's index. */
static void sage_rehearse(sage_loop* loop, int may_stop) {
    sage_seat seat = sage_here;
    sage_rehearsal* r = seat.team->rehearsal;
    int64_t shares = loop->pieces < seat.team->cores ? loop->pieces : seat.team->cores;
    int64_t start = sage_meter_clock(), now = start, saved = r->saved, pieces = r->pieces, span = 0;
    for (int64_t step = 0; step * shares < loop->pieces && loop->count > 0; step++)
        for (int64_t k = 0; k < shares && !(may_stop && seat.team->stopped); k++) {
            int64_t piece = loop->pieces * k / shares + step, before = now - r->saved;
            if (piece >= loop->pieces * (k + 1) / shares) continue;
            sage_here = (sage_seat){seat.team, (seat.worker + k) % seat.team->cores, seat.inside || shares > 1};
            r->depth++;
            sage_run_piece(loop, piece * loop->grain);
            r->depth--;
            sage_here = seat;
            now = sage_meter_clock();
            if (now - r->saved - before > span) span = now - r->saved - before;
            if (may_stop) sage_poll_if_due(seat.team);
        }
    int64_t locked = sage_meter_join(loop->body, loop->pieces, loop->deepest);
    if (locked > span) span = locked;
    r->saved = saved + now - start - span;
    r->pieces += loop->pieces - 1;
    if (r->depth) return;
    sage_keep_record(r, (sage_record){start - r->ended, now - start, 1 + r->pieces - pieces, span, (int64_t)loop->body});
    r->ended = now;
}

/* Whether the team has a crew of this many threads, which it hires if need be. */
static int sage_has_crew(sage_team* team, int threads) {
    if (team->forks != sage_forks || team->rehearsal) return 0;
    if (!team->crew && !sage_here.inside) team->crew = sage_hire(threads);
    return team->crew != NULL;
}

/* Returns -1, with Python's exception set, if a loop that `may_stop` was stopped. */
static int sage_run_loop(int64_t count, int64_t grain, sage_body body, void* state, int may_stop) {
    sage_team* team = sage_here.team;
    if (grain < 1) grain = 1;
    int64_t pieces = count <= grain ? 1 : (count - 1) / grain + 1;
    sage_loop loop = {.count = count, .grain = grain, .pieces = pieces, .deepest = 0, .body = body, .state = state};
    loop.guard = sage_current_guard();
    loop.whole = sage_meter_fork(body, state, count, grain, &loop.deepest);
    /* More threads than cores pay only while some wait for a file's pages. */
    int threads = team->in_order ? team->threads : team->cores;
    if (team->rehearsal) {
        sage_rehearse(&loop, may_stop);
    } else if (count <= loop.grain || threads == 1 || !sage_has_crew(team, threads)) {
        for (int64_t lo = 0; lo < count && !(may_stop && team->stopped); lo += loop.grain) {
            sage_run_piece(&loop, lo);
            if (may_stop) sage_poll_if_due(team);
        }
    } else {
        sage_share_out(&loop, threads, may_stop);
    }
    if (!team->rehearsal) (void)sage_meter_join(body, loop.whole ? pieces : count, loop.deepest);
    if (!may_stop) sage_leave_if_failed(loop.guard);
    if (may_stop && team->stopped) sage_poll_if_due(team);
    return may_stop && team->stopped ? -1 : 0;
}
