"""Decoding the compressed layout. docs/format.md describes it."""
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memmove, memset

from .layouts.codec cimport OVERREAD, decode_block, start_codec

cdef enum:
    PEEK = 9    # the arcs that one step of the decoder gives: a block's first, and eight gaps
    SPAN_CODE = 5 * SPAN    # bytes enough for the code of a span, and for the decoder to read past it


def use_simd(bint wanted):
    """Choose between the SIMD decoder and the portable one. Returns whether SIMD is in use."""
    return start_codec(wanted)


start_codec(True)


cdef inline const uint8_t* code_at(const Arcs* arcs, Extent code, int64_t size, int64_t block) noexcept nogil:
    """A compressed row of `size` arcs opens with the places of its blocks after the first."""
    cdef uint32_t copied, place = 4 * ((size - 1) >> arcs.block_bits)
    if block:
        memcpy(&place, reach(arcs, code.start + 4 * (block - 1), 4, code.end, &copied), 4)
    return code.start + place


cdef vertex first_in_block(const Arcs* arcs, int64_t v, int64_t size, int64_t block) noexcept nogil:
    cdef Extent code = targets_extent(arcs, v)
    cdef const uint8_t* start = code.start + (block << arcs.block_bits) * sizeof(vertex)
    cdef vertex first, copied
    if arcs.starts != NULL:
        start = code_at(arcs, code, size, block)
    memcpy(&first, reach(arcs, start, 4, start + 4, &copied), 4)
    return first


cdef inline const uint8_t* reach_blocks(const Arcs* arcs, int64_t v, int64_t size, int64_t at, int64_t end,
                                        uint8_t* buffer) noexcept nogil:
    """The code of blocks at..end-1. `buffer` has room for SPAN_CODE bytes."""
    cdef Extent code = targets_extent(arcs, v)
    cdef const uint8_t* start = code_at(arcs, code, size, at)
    if not is_cached(arcs):
        return start
    cdef const uint8_t* stop = code_at(arcs, code, size, end) if end << arcs.block_bits < size else code.end
    cdef int64_t length = stop - start
    if cache_of(arcs).queue.error or not 0 <= length <= SPAN_CODE - OVERREAD:
        return <const uint8_t*>memset(buffer, 0, SPAN_CODE)
    memset(buffer + length, 0, OVERREAD)
    return <const uint8_t*>reach(arcs, start, length, code.end, buffer)


cdef Decoded decode_compressed(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                               bint weighted) noexcept nogil:
    cdef const int64_t* offsets = <const int64_t*>local(arcs, arcs.offsets)
    cdef int64_t size = offsets[v + 1] - offsets[v]
    cdef int64_t step = 1 << arcs.block_bits
    cdef int64_t done = 0
    cdef uint8_t[SPAN_CODE] buffer
    end = min(end, at + (<int64_t>SPAN >> arcs.block_bits))
    cdef const uint8_t* code = reach_blocks(arcs, v, size, at, end, buffer)
    cdef int64_t count = min(size, end * step) - at * step
    while done < count:
        code = decode_block(code, min(step, count - done), scratch.targets + done)
        done += step
    if weighted:
        widen(arcs, v, offsets[v] + at * step, count, scratch.weights)
    return Decoded(count, end)


cdef Decoded decode_head(const Arcs* arcs, int64_t v, Scratch* scratch, bint weighted) noexcept nogil:
    cdef const int64_t* offsets = <const int64_t*>local(arcs, arcs.offsets)
    cdef int64_t size = offsets[v + 1] - offsets[v]
    cdef int64_t count = min(size, <int64_t>PEEK)
    cdef uint8_t[SPAN_CODE] buffer
    decode_block(reach_blocks(arcs, v, size, 0, 1, buffer), count, scratch.targets)
    if weighted:
        widen(arcs, v, offsets[v], count, scratch.weights)
    return Decoded(count, <int64_t>AFTER_HEAD if size > count else 1)


cdef Decoded decode_after_head(const Arcs* arcs, int64_t v, Scratch* scratch, bint weighted) noexcept nogil:
    cdef int64_t count = decode_compressed(arcs, v, 0, 1, scratch, weighted).count - PEEK
    memmove(scratch.targets, scratch.targets + PEEK, count * sizeof(vertex))
    if weighted:
        memmove(scratch.weights, scratch.weights + PEEK, count * sizeof(double))
    return Decoded(count, 1)
