"""The memory gate, through which the engine makes every allocation.

A block belongs to the call that made it and is freed when the call ends, however it ends, so
kernels hold no clean-up code. Only the calling thread allocates, and never inside a Body.
"""
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_FillInfo, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport INT64_MAX, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memset
from posix.mman cimport (
    MADV_HUGEPAGE, MAP_ANONYMOUS, MAP_FAILED, MAP_NORESERVE, MAP_PRIVATE, PROT_READ, PROT_WRITE, madvise, mmap, munmap,
)

from ..native cimport COUNTED, ceil_div, fetch_add
from ..threads.parallel cimport GRAIN, fineness, make_room, misuse, spread_for

from mmap import mmap as Mapping

import numpy as np

from sage._errors import out_of_memory

cdef extern from "<stdlib.h>" nogil:
    int posix_memalign(void** block, size_t alignment, size_t size)

cdef enum:
    LINE = 64               # a cache line, and the room for a block's header
    MAPPED = 1 << 18        # larger blocks are mapped, so that freeing them returns the pages
    MAPPED_IF_GUARDED = 1 << 26     # guarding the builder's buffers would cost more than a small build
    HUGE_PAGE = 1 << 21
    WASTE_SHARE = 8         # filling out the last huge page may add an eighth to a block, and no more
    STAGGER = 17 * LINE     # keeps entry i of each mapped array out of the same cache set
    STAGGERS = 16           # mapped blocks take turns among this many offsets, which bounds the bytes skipped
    SLACK = 2 * HUGE_PAGE   # addresses that are mapped beyond a block's, so that it can be aligned
    ZERO_GRAIN = 2 * GRAIN  # memset clears a word faster than a loop takes a step

cdef struct Block:
    Block* previous
    Block* next
    void* base
    int64_t mapped          # bytes mapped at `base`, or 0 for a block on the heap
    int64_t size
    bint fresh              # its pages are new, and so zero
    bint spilled            # the cost model counts it as large memory

cdef struct Ledger:
    Block ring
    int64_t held, peak, mappings, limit
    bint spill

cdef extern from *:
    """
    static __thread void* sage_ledger;
    #if SAGE_COUNTED
    void sage_meter_spill(const void* data, int64_t size, int spilled);
    void sage_meter_block(const void* data, int64_t size, int is_taken);
    #else
    #define sage_meter_spill(data, size, spilled)
    #define sage_meter_block(data, size, is_taken)
    #endif
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    #else
    #define __SANITIZE_ADDRESS__ 0
    #define ASAN_POISON_MEMORY_REGION(data, size)
    #endif
    """
    const bint GUARDED "__SANITIZE_ADDRESS__"  # the sanitizer guards the ends of heap blocks only
    void forbid "ASAN_POISON_MEMORY_REGION"(const void* data, int64_t size) nogil
    void* sage_ledger
    void sage_meter_spill(const void* data, int64_t size, bint spilled) nogil
    void sage_meter_block(const void* data, int64_t size, bint is_taken) nogil

cdef int64_t live_blocks = 0, doomed = 0

include "spares.pxi"


def fail_allocation(int64_t number):
    """For tests: make the `number`-th allocation from now fail, or none for 0. Returns how many blocks exist."""
    global doomed
    doomed = number
    return live_blocks


cdef class Arena:
    """While entered, the owner of this thread's allocations.

    An allocation that would take it over `limit` bytes fails. With `spill`, which is for the counted build, the
    block is charged to large memory instead. The caller has `held` bytes already.
    """

    cdef Ledger ledger
    cdef void* outer

    def __init__(self, limit=None, spill=False, held=0):
        self.ledger.held = self.ledger.peak = held
        self.ledger.limit = INT64_MAX if limit is None else min(limit, INT64_MAX)
        self.ledger.spill = spill

    @property
    def peak_bytes(self):
        return self.ledger.peak

    def __enter__(self):
        global sage_ledger
        self.ledger.ring.previous = self.ledger.ring.next = &self.ledger.ring
        self.outer = sage_ledger
        sage_ledger = &self.ledger
        return self

    def __exit__(self, kind, error, traceback):
        global sage_ledger
        while self.ledger.ring.next != &self.ledger.ring:
            release(<char*>self.ledger.ring.next + LINE)
        sage_ledger = self.outer


cdef class Buffer:
    """A block that has outlived its call, as the memory of a NumPy array."""

    cdef Block* block

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, <char*>self.block + LINE, self.block.size, False, flags)

    def __dealloc__(self):
        if self.block != NULL:
            free_block(self.block)


cdef Block* heap_block(int64_t size) noexcept nogil:
    cdef Block* block = NULL
    cdef int64_t padded = size if GUARDED else ceil_div(size, LINE) * LINE
    cdef int error = posix_memalign(<void**>&block, LINE, LINE + padded)
    if error:
        return NULL
    block.base = block
    block.mapped = 0
    block.fresh = False
    forbid(block + 1, LINE - sizeof(Block))
    return block


cdef Block* mapped_block(int64_t size, int64_t skip) noexcept nogil:
    """The data start `skip` bytes before a huge page, and fill out their last one where that wastes little.

    So writing the header does not make one thread clear a whole huge page while the others wait.
    """
    cdef Block* block = take_spare(size)
    if block != NULL:
        return block
    cdef int64_t used = size - skip
    cdef int64_t rounded = ceil_div(used, HUGE_PAGE) * HUGE_PAGE
    cdef void* base = mmap(NULL, rounded + SLACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
    if base == MAP_FAILED:
        return NULL
    cdef char* start = <char*>(ceil_div(<uintptr_t>base + LINE + skip, HUGE_PAGE) * HUGE_PAGE)
    cdef bint wastes_little = rounded - used <= used // WASTE_SHARE
    madvise(start, rounded if wastes_little else rounded - HUGE_PAGE, MADV_HUGEPAGE)
    block = <Block*>(start - skip - LINE)
    block.base = base
    block.fresh = True
    block.mapped = rounded + SLACK
    return block


cdef void free_block(Block* block) noexcept nogil:
    fetch_add(&live_blocks, -1)
    sage_meter_block(<char*>block + LINE, small_bytes(block), False)
    if not block.mapped:
        free(block.base)
    elif not keep_spare(block):
        munmap(block.base, block.mapped)


cdef int refuse(int64_t count, int64_t size, const char* what) except -1 with gil:
    cdef Ledger* ledger = <Ledger*>sage_ledger
    limit = ledger.limit if ledger.limit < INT64_MAX else None
    raise out_of_memory(<object>count * <object>size, what.decode(), ledger.held, limit)


cdef inline bint is_sane(int64_t count, int64_t size) noexcept nogil:
    """Whether the bytes stay far enough below INT64_MAX that a header and rounding cannot overflow them."""
    return 0 <= count <= INT64_MAX // 2 // size


cdef void* allocate(int64_t count, int64_t size, const char* what) except NULL nogil:
    """Room for `count` items of `size` bytes, aligned to a cache line. `what` names it in errors."""
    cdef Ledger* ledger = <Ledger*>sage_ledger
    if ledger == NULL:
        misuse("a kernel must be called through sage.engine.run")
    cdef Block* block = NULL
    cdef bint over = count > (ledger.limit - ledger.held) // size
    cdef bint fails = False
    if doomed > 0:
        fails = fetch_add(&doomed, -1) == 1
    if is_sane(count, size) and (ledger.spill or not over) and not fails:
        if count * size < (MAPPED_IF_GUARDED if GUARDED else MAPPED):
            block = heap_block(count * size)
        else:
            block = mapped_block(count * size, ledger.mappings % STAGGERS * STAGGER)
            ledger.mappings += 1
    if block == NULL:
        refuse(count, size, what)
    fetch_add(&live_blocks, 1)
    block.size = count * size
    block.spilled = over
    block.previous = &ledger.ring
    block.next = block.previous.next
    block.next.previous = block
    block.previous.next = block
    if over:
        sage_meter_spill(<char*>block + LINE, block.size, True)
    else:
        sage_meter_block(<char*>block + LINE, block.size, True)
        ledger.held += block.size
    if ledger.held > ledger.peak:
        ledger.peak = ledger.held
        make_room(ledger.held)
    return <char*>block + LINE


cdef void zero_words(void* data, int64_t lo, int64_t hi) noexcept nogil:
    memset(<int64_t*>data + lo, 0, min(hi * 8, header(data).size) - lo * 8)


cdef void* allocate_zeros(int64_t count, int64_t size, const char* what) except NULL nogil:
    """Fresh pages are zero already. The counted build clears them anyway, to charge for it. So do many cores, which
    would otherwise wait for whichever came to each page first.
    """
    cdef void* data = allocate(count, size, what)
    if COUNTED or not header(data).fresh or fineness() > 1:
        spread_for(ceil_div(count * size, 8), ZERO_GRAIN, zero_words, data)
    return data


cdef inline Block* header(const void* data) noexcept nogil:
    return <Block*>(<char*>data - LINE)


cdef inline int64_t small_bytes(const Block* block) noexcept nogil:
    return 0 if block.spilled else block.size


cdef Block* disown(const void* data) noexcept nogil:
    cdef Block* block = header(data)
    block.previous.next = block.next
    block.next.previous = block.previous
    (<Ledger*>sage_ledger).held -= small_bytes(block)
    return block


cdef void release(const void* data) noexcept nogil:
    """Free a block before its call ends. NULL is ignored."""
    if data != NULL:
        if header(data).spilled:
            sage_meter_spill(data, 0, False)
        free_block(disown(data))


cdef object as_array(void* data, int64_t count, object dtype):
    """Hand a block over to a NumPy array of its first `count` items."""
    cdef Buffer buffer = Buffer.__new__(Buffer)
    buffer.block = disown(data)
    (<Ledger*>sage_ledger).held += small_bytes(buffer.block)  # a result counts until the call ends
    return np.frombuffer(buffer, dtype, count)


cdef void* address_of(object array) except? NULL:
    """The data of a contiguous array that the caller keeps alive; NULL for None."""
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


def empty(int64_t count, dtype, str what):
    """An uninitialised array on huge pages, whose memory goes back to the system with it."""
    with Arena():
        return as_array(allocate(count, np.dtype(dtype).itemsize, what.encode()), count, dtype)


def reserve(size):
    """Zeroed addresses that outlast a call, and take memory only where they are written."""
    return Mapping(-1, size, MAP_PRIVATE | MAP_NORESERVE)
