"""Decoding the compressed layout. docs/format.md describes it."""
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memmove

from .layouts.codec cimport decode_block, start_codec

cdef enum:
    PEEK = 9    # the arcs that one step of the decoder gives: a block's first, and eight gaps


def use_simd(bint wanted):
    """Choose between the SIMD decoder and the portable one. Returns whether SIMD is in use."""
    return start_codec(wanted)


start_codec(True)


cdef inline const uint8_t* code_at(const Arcs* arcs, int64_t v, int64_t size, int64_t block) noexcept nogil:
    """A compressed row of `size` arcs opens with the places of its blocks after the first."""
    cdef const uint8_t* code = <const uint8_t*>local(arcs, arcs.targets) + (<int64_t*>local(arcs, arcs.starts))[v]
    cdef uint32_t place = 4 * ((size - 1) >> arcs.block_bits)
    if block:
        memcpy(&place, code + 4 * (block - 1), 4)
    return code + place


cdef Decoded decode_compressed(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                               bint weighted) noexcept nogil:
    cdef const int64_t* offsets = <const int64_t*>local(arcs, arcs.offsets)
    cdef int64_t size = offsets[v + 1] - offsets[v]
    cdef int64_t step = 1 << arcs.block_bits
    cdef int64_t done = 0
    cdef const uint8_t* code = code_at(arcs, v, size, at)
    end = min(end, at + (<int64_t>SPAN >> arcs.block_bits))
    cdef int64_t count = min(size, end * step) - at * step
    while done < count:
        code = decode_block(code, min(step, count - done), scratch.targets + done)
        done += step
    if weighted:
        widen(arcs, offsets[v] + at * step, count, scratch.weights)
    return Decoded(count, end)


cdef Decoded decode_head(const Arcs* arcs, int64_t v, Scratch* scratch, bint weighted) noexcept nogil:
    cdef const int64_t* offsets = <const int64_t*>local(arcs, arcs.offsets)
    cdef int64_t size = offsets[v + 1] - offsets[v]
    cdef int64_t count = min(size, <int64_t>PEEK)
    decode_block(code_at(arcs, v, size, 0), count, scratch.targets)
    if weighted:
        widen(arcs, offsets[v], count, scratch.weights)
    return Decoded(count, <int64_t>AFTER_HEAD if size > count else 1)


cdef Decoded decode_after_head(const Arcs* arcs, int64_t v, Scratch* scratch, bint weighted) noexcept nogil:
    cdef int64_t count = decode_compressed(arcs, v, 0, 1, scratch, weighted).count - PEEK
    memmove(scratch.targets, scratch.targets + PEEK, count * sizeof(vertex))
    if weighted:
        memmove(scratch.weights, scratch.weights + PEEK, count * sizeof(double))
    return Decoded(count, 1)
