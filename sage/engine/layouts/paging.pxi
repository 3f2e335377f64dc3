"""Telling the operating system how a round will read a mapped file that is not in memory.

A call starts out expecting scans, for which a page fault reads megabytes ahead. A round that visits
few rows turns that off, and asks for just its rows, many at a time, so that the device's queue is full.
If the file fits in memory, that stops once the rounds together have asked for as many rows as would a scan.
"""
from libc.stdint cimport uintptr_t
from posix.mman cimport (
    MADV_HUGEPAGE, MADV_NOHUGEPAGE, MADV_NORMAL, MADV_RANDOM, MADV_SEQUENTIAL, MADV_WILLNEED, madvise,
)

from .native cimport ceil_div
from .parallel cimport parallel_for

cdef extern from "<unistd.h>" nogil:
    int getpagesize()

cdef extern from *:
    "static __thread int64_t sage_rows_asked;"
    int64_t rows_asked "sage_rows_asked"    # the rows that this thread's call has listed so far

cdef enum:
    GAP = 1 << 15       # with fewer bytes than this between rows, reading them all is quicker
    WINDOW = 1 << 13    # rows that are asked for together
    REQUEST = 1 << 17   # the most that one request is sure to read
    REQUEST_GRAIN = 256     # rows that a thread asks for at a time; each is a system call
    SORTED = 64         # callers sort a list that has more than this fraction of the rows

cdef struct Window:
    const Arcs* arcs
    const vertex* rows
    int64_t first
    Body body
    void* state


cdef void advise(const char* start, const char* end, int advice) noexcept nogil:
    cdef const char* page = start - <uintptr_t>start % getpagesize()
    if end > start:
        madvise(<void*>page, end - page, advice)


cdef void advise_rows(const Arcs* arcs, int64_t lo, int64_t hi, int advice) noexcept nogil:
    cdef Reader r = reader(arcs, NULL, False)
    cdef const char* weights = <const char*>arcs.weights
    advise(row_address(&r, lo), row_address(&r, hi), advice)
    if weights != NULL:
        advise(weights + first_arc(&r, lo) * arcs.weight_size, weights + first_arc(&r, hi) * arcs.weight_size, advice)


cdef void expect_jumps(const Arcs* arcs) noexcept nogil:
    """Until the next call, a page fault reads one page."""
    if arcs.paging and not is_cached(arcs):
        advise_rows(arcs, 0, arcs.n, MADV_RANDOM)
        advise_rows(arcs, 0, arcs.n, MADV_NOHUGEPAGE)


cdef void expect_scans(const Arcs* arcs) noexcept nogil:
    advise_rows(arcs, 0, arcs.n, MADV_SEQUENTIAL if arcs.paging == OVERSIZE else MADV_NORMAL)
    advise_rows(arcs, 0, arcs.n, MADV_HUGEPAGE)


cdef void request_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Window* w = <Window*>state
    cdef Reader r = reader(w.arcs, NULL, False)
    cdef int64_t i, v
    cdef const char* rest
    for i in range(w.first + lo, w.first + hi):
        v = w.rows[i]
        advise_rows(w.arcs, v, v + 1, MADV_WILLNEED)
        rest = row_address(&r, v) + REQUEST
        while rest < row_address(&r, v + 1):
            advise(rest, min(rest + REQUEST, row_address(&r, v + 1)), MADV_WILLNEED)
            rest += REQUEST


cdef void run_window(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Window* w = <Window*>state
    w.body(w.state, w.first + lo, w.first + hi)


cdef int for_mapped_rows(const Arcs* arcs, const vertex* rows, int64_t size, int64_t count, int64_t grain, Body body,
                         void* state) except -1 nogil:
    global rows_asked
    cdef Reader r = reader(arcs, NULL, False)
    cdef int64_t scan_rows = (row_address(&r, arcs.n) - row_address(&r, 0)) // GAP
    rows_asked += size
    if size > max(arcs.n // SORTED, scan_rows) or arcs.paging == COLD and rows_asked > scan_rows:
        return parallel_for(count, grain, body, state)
    cdef Window w = Window(arcs, rows, 0, body, state)
    cdef int64_t i, windows = ceil_div(size, WINDOW), step = ceil_div(count, max(windows, 1))
    expect_jumps(arcs)
    for i in range(windows + 1):  # each window is asked for while the one before it is worked on
        w.first = i * WINDOW
        parallel_for(max(0, min(<int64_t>WINDOW, size - w.first)), REQUEST_GRAIN, request_rows, &w)
        w.first = (i - 1) * step
        parallel_for(max(0, min(step, count - w.first)) if i else 0, grain, run_window, &w)
    expect_scans(arcs)
    return 0
