/* Direct, asynchronous reads of one file, through Linux's own AIO. Any thread may send or collect them. */
#pragma once
#include <errno.h>
#include <limits.h>
#include <linux/aio_abi.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "../native.h"

enum {
    SAGE_QUEUE_DEPTH = 256,     /* requests at once: enough to keep an NVMe drive busy */
    SAGE_SENT_TOGETHER = 32,    /* requests that share one system call */
    SAGE_DOZE_NS = 1000000,     /* a thread that waits looks again after this, in case no read was under way */
};

typedef struct {
    int descriptor;
    aio_context_t context;
    void (*arrived)(void* owner, uint64_t tag, int64_t result);     /* with the bytes read, or minus an errno */
    void* owner;
    int flying, collecting;
    uint32_t bell;              /* a futex, which rings after each collection */
} sage_queue;

/* The requests that one thread has yet to send. */
typedef struct {
    int count;
    struct iocb requests[SAGE_SENT_TOGETHER];
} sage_outbox;

/* Returns 0 if the system refuses. */
static inline aio_context_t sage_new_context(void) {
    aio_context_t context = 0;
    return syscall(SYS_io_setup, SAGE_QUEUE_DEPTH, &context) ? 0 : context;
}

/* Read this before testing whether to wait, and give it to sage_collect. */
static inline uint32_t sage_bell(sage_queue* q) { return sage_acquire(&q->bell); }

static inline void sage_take_in(sage_queue* q, uint64_t tag, int64_t result) {
    (void)sage_acquire(&q->flying);     /* Linux has ordered this after the sending, but a race detector cannot tell. */
    q->arrived(q->owner, tag, result);
    __atomic_fetch_sub(&q->flying, 1, __ATOMIC_RELEASE);
}

/* Wait until some reads have arrived since `bell`. One thread asks the system, and the others sleep until it has. */
static inline void sage_collect(sage_queue* q, uint32_t bell) {
    struct timespec doze = {.tv_nsec = SAGE_DOZE_NS};
    struct io_event events[SAGE_QUEUE_DEPTH];
    if (!sage_cas(&q->collecting, 0, 1)) {
        syscall(SYS_futex, &q->bell, FUTEX_WAIT_PRIVATE, bell, &doze, NULL, 0);
        return;
    }
    long count = 0;
    if (sage_bell(q) == bell) count = syscall(SYS_io_getevents, q->context, 1L, SAGE_QUEUE_DEPTH + 0L, events, &doze);
    for (long i = 0; i < count; i++) sage_take_in(q, events[i].data, events[i].res);
    sage_publish(&q->collecting, 0);
    __atomic_fetch_add(&q->bell, 1, __ATOMIC_RELEASE);
    syscall(SYS_futex, &q->bell, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static inline void sage_send(sage_queue* q, sage_outbox* box) {
    struct iocb* list[SAGE_SENT_TOGETHER];
    for (int i = 0; i < box->count; i++) {
        list[i] = box->requests + i;
        /* Before Linux 5.17, a page that was lazily freed could be dropped while a read filled it. */
        for (uint64_t at = list[i]->aio_buf; at < list[i]->aio_buf + list[i]->aio_nbytes; at = (at | 4095) + 1)
            sage_store((uint8_t*)at, 0);
    }
    if (box->count) __atomic_fetch_add(&q->flying, box->count, __ATOMIC_RELEASE);
    for (int at = 0, waited = 0; at < box->count;) {
        uint32_t bell = sage_bell(q);
        long sent = syscall(SYS_io_submit, q->context, (long)(box->count - at), list + at);
        if (sent > 0) {
            at += sent;
            waited = 0;
        } else if (errno == EAGAIN && !waited++) {
            sage_collect(q, bell);
        } else {
            struct iocb* request = list[at++];
            int64_t result = pread(q->descriptor, (void*)request->aio_buf, request->aio_nbytes, request->aio_offset);
            sage_take_in(q, request->aio_data, result < 0 ? -errno : result);
        }
    }
    box->count = 0;
}

/* The outbox must have room. */
static inline void sage_request(sage_queue* q, sage_outbox* box, int64_t offset, void* to, int64_t size, uint64_t tag) {
    box->requests[box->count++] = (struct iocb){.aio_data = tag, .aio_lio_opcode = IOCB_CMD_PREAD,
                                                .aio_fildes = q->descriptor, .aio_buf = (uintptr_t)to,
                                                .aio_nbytes = size, .aio_offset = offset};
}

/* It returns once nothing more can be written to the requests' memory. No other thread may be sending. */
static inline void sage_drain(sage_queue* q) {
    while (sage_acquire(&q->flying)) sage_collect(q, sage_bell(q));
}
