/* A queue of direct, asynchronous reads of one file, through Linux's own AIO.
 *
 * Pieces that follow each other in the file become one request, wherever they go in memory. The
 * caller holds a lock around every function here.
 */
#pragma once
#include <errno.h>
#include <linux/aio_abi.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "../native.h"

enum {
    SAGE_QUEUE_DEPTH = 256,         /* requests at once: enough to keep an NVMe drive busy */
    SAGE_REQUEST_PIECES = 32,       /* places in memory that one request may fill */
    SAGE_REQUEST_BYTES = 1 << 19,   /* a longer request gains no speed, and delays the use of its first bytes */
};

typedef struct {
    struct iocb block;
    int64_t bytes;
    struct iovec pieces[SAGE_REQUEST_PIECES];
} sage_request;

typedef struct {
    int descriptor;
    int error;                  /* the errno of the first read that failed; ENODATA if the file ended early */
    aio_context_t context;      /* 0 if the system has refused one, and then reads are synchronous */
    void (*arrived)(void* owner, const struct iovec* piece);    /* also for a piece that failed */
    void* owner;
    int idle_count, unsent_count, flying;
    sage_request* idle[SAGE_QUEUE_DEPTH];
    struct iocb* unsent[SAGE_QUEUE_DEPTH];
    sage_request requests[SAGE_QUEUE_DEPTH];
} sage_queue;

static inline int sage_can_queue(void) {
    aio_context_t context = 0;
    return syscall(SYS_io_setup, 1, &context) == 0 && syscall(SYS_io_destroy, context) == 0;
}

static inline void sage_open_queue(sage_queue* q) {
    if (syscall(SYS_io_setup, SAGE_QUEUE_DEPTH, &q->context)) q->context = 0;
    for (int i = 0; i < SAGE_QUEUE_DEPTH; i++) q->idle[q->idle_count++] = q->requests + i;
}

/* It returns once nothing more can be written to the pieces' memory. */
static inline void sage_close_queue(sage_queue* q) {
    if (q->context) syscall(SYS_io_destroy, q->context);
    q->context = 0;
}

static inline void sage_note_error(sage_queue* q, int error) { sage_cas(&q->error, 0, error); }

/* `result` is the bytes read, or minus an errno. */
static void sage_end_request(sage_queue* q, sage_request* request, int64_t result) {
    if (result != request->bytes) sage_note_error(q, result < 0 ? (int)-result : ENODATA);
    for (uint64_t i = 0; i < request->block.aio_nbytes; i++) q->arrived(q->owner, request->pieces + i);
    q->idle[q->idle_count++] = request;
}

static void sage_send(sage_queue* q) {
    for (int at = 0; at < q->unsent_count;) {
        long sent = q->context ? syscall(SYS_io_submit, q->context, (long)(q->unsent_count - at), q->unsent + at) : 0;
        if (sent > 0) {
            q->flying += sent;
            at += sent;
            continue;
        }
        sage_request* request = (sage_request*)q->unsent[at++];
        int64_t result;
        do result = preadv(q->descriptor, request->pieces, request->block.aio_nbytes, request->block.aio_offset);
        while (result < 0 && errno == EINTR);
        sage_end_request(q, request, result < 0 ? -errno : result);
    }
    q->unsent_count = 0;
}

/* Take in the reads that have ended. If `wait`, and any is under way, that is at least one. */
static void sage_collect(sage_queue* q, int wait) {
    struct io_event events[SAGE_QUEUE_DEPTH];
    sage_send(q);
    if (!q->flying) return;
    long count = syscall(SYS_io_getevents, q->context, (long)wait, (long)SAGE_QUEUE_DEPTH, events, NULL);
    for (long i = 0; i < count; i++) sage_end_request(q, (sage_request*)events[i].obj, events[i].res);
    q->flying -= count > 0 ? count : 0;
}

static inline int sage_extend_request(sage_request* request, int64_t offset, void* to, int64_t bytes) {
    struct iovec* last = request->pieces + request->block.aio_nbytes - 1;
    if (request->block.aio_offset + request->bytes != offset || request->bytes >= SAGE_REQUEST_BYTES) return 0;
    if ((char*)last->iov_base + last->iov_len == to) last->iov_len += bytes;
    else if (request->block.aio_nbytes == SAGE_REQUEST_PIECES) return 0;
    else request->pieces[request->block.aio_nbytes++] = (struct iovec){to, bytes};
    request->bytes += bytes;
    return 1;
}

/* Add a piece, to be read after the next sage_send. Returns whether that took a new request. */
static inline int sage_enqueue(sage_queue* q, int64_t offset, void* to, int64_t bytes) {
    if (q->unsent_count && sage_extend_request((sage_request*)q->unsent[q->unsent_count - 1], offset, to, bytes))
        return 0;
    while (!q->idle_count) sage_collect(q, 1);
    sage_request* request = q->idle[--q->idle_count];
    request->block = (struct iocb){.aio_lio_opcode = IOCB_CMD_PREADV, .aio_fildes = q->descriptor,
                                   .aio_buf = (uintptr_t)request->pieces, .aio_nbytes = 1, .aio_offset = offset};
    request->pieces[0] = (struct iovec){to, bytes};
    request->bytes = bytes;
    q->unsent[q->unsent_count++] = &request->block;
    return 1;
}
