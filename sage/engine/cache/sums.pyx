"""Checking a mapped file's blocks against their checksums, each before its first use."""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t, uintptr_t
from posix.mman cimport MADV_WILLNEED, madvise

from ..memory cimport address_of
from ..native cimport bit, ceil_div, claim_bit, fetch_or, has_bit
from ..threads.parallel cimport (
    fail_at, is_stopping, leave_stopped, nested_for, set_sums, sums_at, thread_count, visits_of_call,
)
from .checks cimport SUM_BITS, Sums, have_passed, require_bytes

from ..memory import reserve
from ..threads.parallel import Team, read_mapped

cdef extern from "sage/engine/cache/crc.h" nogil:
    bint start_crc "sage_start_crc"(bint wanted)
    void sum_blocks "sage_sum_blocks"(const uint8_t* data, int64_t count, uint32_t* sums)
    int getpagesize()

cdef enum:
    PAGE_BLOCKS = 4         # These take no longer to check than one does, and are read together anyway.
    WORD_BLOCKS = 64
    PAGE_SUMS = 1024
    CHUNK_BITS = 21         # Threads share out a long range by huge pages.
    FEW_BYTES = 1 << 16

cdef struct Range:
    const Sums* sums
    const uint8_t* start
    const uint8_t* end

BLOCK = 1 << SUM_BITS


def use_crc_instruction(bint wanted):
    """Returns whether it is in use."""
    return start_crc(wanted)


use_crc_instruction(True)


def checksums(data, sums):
    """Fill `sums` from as many whole blocks."""
    cdef const uint8_t* start = <const uint8_t*>address_of(data)
    cdef uint32_t* out = <uint32_t*>address_of(sums)
    cdef int64_t count = len(sums)
    with nogil:
        sum_blocks(start, count, out)


cdef inline int64_t block_of(const Sums* s, const void* address) noexcept nogil:
    return (<const uint8_t*>address - s.mapping) >> SUM_BITS


cdef void ask_for(const void* start, const void* end) noexcept nogil:
    cdef uintptr_t page = <uintptr_t>start - <uintptr_t>start % getpagesize()
    madvise(<void*>page, <uintptr_t>end - page, MADV_WILLNEED)


cdef const uint8_t* first_damaged(const Sums* s, const uint8_t* address, const uint8_t* copy,
                                  int64_t size) noexcept nogil:
    cdef uint32_t[WORD_BLOCKS] found
    cdef int64_t b, first = block_of(s, address), page = first // PAGE_SUMS
    if not has_bit(s.asked, page) and claim_bit(s.asked, page, True) and not (page and has_bit(s.asked, page - 1)):
        ask_for(s.expected + first, s.expected + first + 1)     # as in `check`
    sum_blocks(copy, size >> SUM_BITS, found)
    for b in range(max(first, s.first), min(first + (size >> SUM_BITS), s.end)):
        if found[b - first] != s.expected[b]:
            return s.mapping + (b << SUM_BITS)
    return NULL


cdef void check(const Sums* s, const void* start, const void* end) noexcept nogil:
    """Unless it seems to be part of a scan, a look-up asks for its own pages. A page fault would read megabytes."""
    cdef uint32_t[WORD_BLOCKS] found
    cdef int64_t b, count, first = block_of(s, start), last = block_of(s, <const uint8_t*>end - 1)
    cdef int64_t at = max(s.first, first - first % PAGE_BLOCKS), stop = min(s.end, (last | (PAGE_BLOCKS - 1)) + 1)
    cdef uint64_t passed
    cdef bint is_scan = has_bit(s.passed, max(at - 2 * PAGE_BLOCKS, 0)) and has_bit(s.passed, max(at - WORD_BLOCKS, 0))
    if at < stop and (stop - at) << SUM_BITS <= FEW_BYTES and not is_scan:
        ask_for(s.mapping + (at << SUM_BITS), s.mapping + (stop << SUM_BITS))
        ask_for(s.expected + at, s.expected + stop)
    while at < stop:
        count, passed = min(stop - at, WORD_BLOCKS - at % WORD_BLOCKS), 0
        if not have_passed(s, s.mapping + (at << SUM_BITS), s.mapping + ((at + count) << SUM_BITS)):
            sum_blocks(s.mapping + (at << SUM_BITS), count, found)
            for b in range(at, at + count):
                if found[b - at] == s.expected[b]:
                    passed |= bit(b)
                elif first <= b <= last:
                    fail_at(s.mapping + (b << SUM_BITS))
            fetch_or(s.passed + (at >> 6), passed)
        at += count


cdef inline void check_chunks(const Range* r, bint unclaimed_only) noexcept nogil:
    cdef const uint8_t* mapping = r.sums.mapping
    cdef int64_t chunk
    for chunk in range((r.start - mapping) >> CHUNK_BITS, ((r.end - 1 - mapping) >> CHUNK_BITS) + 1):
        if unclaimed_only and (has_bit(r.sums.claimed, chunk) or not claim_bit(r.sums.claimed, chunk, True)):
            continue
        if is_stopping():
            return
        require_bytes(r.sums, max(r.start, mapping + (chunk << CHUNK_BITS)),
                      min(r.end, mapping + ((chunk + 1) << CHUNK_BITS)))


cdef void check_unclaimed(void* state, int64_t lo, int64_t hi) noexcept nogil:
    check_chunks(<Range*>state, True)


cdef void check_together(const Sums* s, const void* start, const void* end) noexcept nogil:
    """Any of a call's threads may come here at once. They share the work, but none waits for another's share."""
    cdef Range r = Range(s, <const uint8_t*>start, <const uint8_t*>end)
    if not have_passed(s, start, end):
        nested_for(min(<int64_t>thread_count(), 1 + ((r.end - r.start) >> CHUNK_BITS)), 1, check_unclaimed, &r)
        check_chunks(&r, False)
        leave_stopped()


cdef class Checksums:
    """What a mapping keeps for its checks. It holds no reference to the mapping."""

    cdef Sums sums
    cdef object bits


def attach(data, expected, int64_t first, describe):
    """From now on, check a watched mapping. `expected` lies in it, and counts from its start, but the bytes before
    `first` have no checksums. describe(mapping, offset) gives the error for damage.
    """
    cdef Checksums own = Checksums()
    cdef int64_t words = ceil_div(len(data), WORD_BLOCKS << SUM_BITS)
    own.bits = reserve(24 * words)
    cdef uint64_t* bits = <uint64_t*>address_of(own.bits)
    own.sums = Sums(<const uint8_t*>address_of(data), <const uint32_t*>address_of(expected), first >> SUM_BITS,
                    len(expected), bits, bits + words, bits + 2 * words, first_damaged, check, check_together, fail_at)
    set_sums(own.sums.mapping, &own.sums, own, describe)


def check_array(array):
    cdef const uint8_t* start = <const uint8_t*>address_of(array)
    cdef int64_t size = array.nbytes
    with nogil:
        check_together(<const Sums*>sums_at(start), start, start + size)


def require_intact(array):
    """Raise FormatError if a contiguous array lies in a file whose checksums show it to be damaged."""
    cdef const uint8_t* start = <const uint8_t*>address_of(array)
    if have_passed(<const Sums*>sums_at(start), start, start + <int64_t>array.nbytes):
        return
    if visits_of_call() is not None:
        read_mapped(array, check_array, array)
        return
    with Team():
        read_mapped(array, check_array, array)
