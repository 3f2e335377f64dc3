/* Starting a crew's threads, keeping them between calls, and binding them to sockets.
 *
 * They are OpenMP's, so they obey its settings. A host thread opens one region, in which they stay.
 */
#pragma once
#include <omp.h>
#include <stdlib.h>
#include <strings.h>

#include "crew.h"

enum {
    SAGE_OWN_STACK = 1 << 21,       /* of a thread that we start; a host's holds a record of each member */
    SAGE_LEAST_STACK = 1 << 20,     /* Kernels keep batches and tables on the stack, and musl gives only 128 KiB. */
};

typedef struct {
    sage_crew* crew;
    int worker;
} sage_duty;

typedef struct {
    int size;
    sage_crew* crew;
    sem_t ready;
} sage_request_for_crew;

static pthread_key_t sage_resting;  /* each calling thread's crew, between its calls */
static int sage_forks;              /* that lie between the first process and this one */

static inline void sage_await(sem_t* signal) {
    while (sem_wait(signal)) {}
}

static int sage_start_thread(pthread_t* thread, void* (*run)(void*), void* state) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, SAGE_OWN_STACK);
    int started = pthread_create(thread, &attributes, run, state) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

static int sage_stack_is_small(void) {
    pthread_attr_t attributes;
    size_t size;
    if (pthread_getattr_np(pthread_self(), &attributes)) return 0;
    pthread_attr_getstacksize(&attributes, &size);
    pthread_attr_destroy(&attributes);
    return size < SAGE_LEAST_STACK;
}

static void* sage_do_duty(void* state) {
    sage_duty* duty = state;
    sage_serve(duty->crew, duty->worker);
    return NULL;
}

/* A helper whose stack is too small starts a stand-in, which inherits its CPUs.
 *
 * The host is the region's thread 0, and does no work: the calling thread has that index, and its place. */
static void* sage_host(void* state) {
    sage_request_for_crew* request = state;
    const char* policy = getenv("OMP_WAIT_POLICY");
    sage_member members[request->size];
    sage_crew crew = {.asked = request->size, .members = members, .host = pthread_self(),
                      .moving = PTHREAD_MUTEX_INITIALIZER};
    crew.patience = policy && strcasecmp(policy, "passive") == 0 ? 0 : SAGE_PATIENCE_NS;
    sem_init(&crew.dismissed, 0, 0);
#pragma omp parallel num_threads(crew.asked)
    {
        sage_duty duty = {&crew, omp_get_thread_num()};
        pthread_t* thread = &members[duty.worker].thread;
        int has_stand_in = duty.worker && sage_stack_is_small() && sage_start_thread(thread, sage_do_duty, &duty);
        if (!has_stand_in) *thread = pthread_self();
#pragma omp barrier
        if (has_stand_in) {
            pthread_join(*thread, NULL);
        } else if (duty.worker) {
            sage_do_duty(&duty);
        } else {
            crew.size = omp_get_num_threads();
            request->crew = &crew;
            sem_post(&request->ready);
            sage_await(&crew.dismissed);
        }
    }
    return NULL;
}

static void sage_end_crew(void* state) {
    sage_crew* crew = state;
    if (!crew) return;
    pthread_t host = crew->host;
    sage_ordered(store_n, &crew->ending, 1);
    sage_wake(crew, UINT32_MAX);
    sem_post(&crew->dismissed);
    pthread_join(host, NULL);
}

/* A crew of at least this size, with the calling thread; or NULL if the system refuses a host. */
static sage_crew* sage_hire(int size) {
    sage_crew* resting = pthread_getspecific(sage_resting);
    pthread_setspecific(sage_resting, NULL);
    if (resting && resting->asked >= size) return resting;
    sage_end_crew(resting);
    sage_request_for_crew request = {.size = size};
    pthread_t host;
    sem_init(&request.ready, 0, 0);
    if (sage_start_thread(&host, sage_host, &request)) sage_await(&request.ready);
    return request.crew;
}

/* It takes the place of any crew that a call within the call has left. */
static void sage_rest(sage_crew* crew) {
    if (!crew) return;
    sage_end_crew(pthread_getspecific(sage_resting));
    pthread_setspecific(sage_resting, crew);
}

/* Threads do not survive a fork. The child hires anew, under a new host, of which OpenMP has no stale record. */
static void sage_note_fork(void) {
    sage_forks++;
    pthread_setspecific(sage_resting, NULL);
}

static void sage_prepare_hiring(void) {
    pthread_key_create(&sage_resting, sage_end_crew);
    pthread_atfork(NULL, NULL, sage_note_fork);
}

/* Bind the first `threads` to sockets, in equal consecutive shares. With no sockets, let them go again. */
static void sage_bind(sage_crew* crew, int threads, const cpu_set_t* sockets, int count) {
    if (!crew) return;
    if (threads > crew->size) threads = crew->size;
    crew->members[0].thread = pthread_self();
    pthread_mutex_lock(&crew->moving);
    for (int k = 0; k < threads; k++) {
        sage_member* member = crew->members + k;
        if (count) pthread_getaffinity_np(member->thread, sizeof(cpu_set_t), &member->own_cpus);
        pthread_setaffinity_np(member->thread, sizeof(cpu_set_t),
                               count ? sockets + k * count / threads : &member->own_cpus);
    }
    pthread_mutex_unlock(&crew->moving);
}
