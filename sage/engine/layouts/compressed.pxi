"""Decoding the compressed layout. docs/format.md describes it."""
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from .layouts.codec cimport decode_block, start_codec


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


cdef inline Decoded decode_compressed(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                                      bint weighted) noexcept nogil:
    cdef const int64_t* offsets = <const int64_t*>local(arcs, arcs.offsets)
    cdef int64_t size = offsets[v + 1] - offsets[v], step = 1 << arcs.block_bits, done = 0
    cdef const uint8_t* code = code_at(arcs, v, size, at)
    end = min(end, at + (<int64_t>SPAN >> arcs.block_bits))
    cdef int64_t count = min(size, end * step) - at * step
    while done < count:
        code = decode_block(code, min(step, count - done), scratch.targets + done)
        done += step
    if weighted:
        widen(arcs, offsets[v] + at * step, count, scratch.weights)
    return Decoded(count, end)


cdef int64_t decode_head(const Arcs* arcs, int64_t v, Scratch* scratch, bint weighted) noexcept nogil:
    cdef const int64_t* offsets = <const int64_t*>local(arcs, arcs.offsets)
    cdef int64_t size = offsets[v + 1] - offsets[v], count = min(size, <int64_t>PEEK)
    decode_block(code_at(arcs, v, size, 0), count, scratch.targets)
    if weighted:
        widen(arcs, offsets[v], count, scratch.weights)
    return count
