"""Reads the numbers of a WebGraph file from its stream of bits, through a buffer of fixed size.

Every code is for the numbers from 0, and starts with a unary part: some zeros and then a one.
A little-endian stream takes each byte from its low end, and each field's low bit first.
"""
from cpython.buffer cimport PyBUF_WRITE
from cpython.memoryview cimport PyMemoryView_FromMemory
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from ..engine.native cimport lowest_bit

cdef extern from * nogil:
    uint64_t swap_bytes "__builtin_bswap64"(uint64_t word)
    int leading_zeros "__builtin_clzll"(uint64_t word)

cdef enum:
    DELTA = -1          # As in _properties.py. A positive code is zeta with that k, and gamma is zeta with k = 1.
    UNARY = 0
    GAMMA = 1
    WORD_BYTES = 8
    SURE_BITS = 56      # A word that is loaded from any bit of a byte holds at least this many of the stream.
    TOP_BIT = 32        # The largest number is a signed difference of two vertices, which has 33 bits.

cdef struct Bits:
    uint8_t* buffer     # `room` bytes, which are at least two words, and then a word of padding
    int64_t room
    int64_t at, end     # in bits of the buffer
    int64_t safe        # a word can be loaded from before here without a refill
    bint is_last        # the buffer holds the end of the file
    bint little
    void* read          # a Python function that fills a memoryview, unless the file ends first


class Damage(Exception):
    """What is wrong with the row that is being decoded."""


cdef int damaged(const char* cause) except -1 with gil:
    raise Damage(cause.decode())


cdef int require(Bits* bits, int width) except -1 with gil:
    """Fill the buffer if the file has more, and raise EOFError unless `width` bits are left."""
    cdef int64_t held = (bits.end >> 3) - (bits.at >> 3)
    if not bits.is_last:
        memmove(bits.buffer, bits.buffer + (bits.at >> 3), held)
        view = PyMemoryView_FromMemory(<char*>bits.buffer + held, bits.room - held, PyBUF_WRITE)
        held += (<object>bits.read)(view)
        memset(bits.buffer + held, 0, WORD_BYTES)
        bits.is_last = held < bits.room
        bits.at &= 7
        bits.end = 8 * held
        bits.safe = bits.end if bits.is_last else bits.end - 8 * WORD_BYTES
    if bits.at + width > bits.end:
        raise EOFError
    return 0


cdef inline uint64_t word_at(const Bits* bits) noexcept nogil:
    """The next bits, from the top of the word; or from its bottom, if the stream is little-endian."""
    cdef uint64_t word
    memcpy(&word, bits.buffer + (bits.at >> 3), WORD_BYTES)
    return word >> (bits.at & 7) if bits.little else swap_bytes(word) << (bits.at & 7)


cdef inline int64_t read_field(Bits* bits, int width) except -1 nogil:
    """Of up to SURE_BITS."""
    if bits.at + width > bits.safe:
        require(bits, width)
    cdef uint64_t word = word_at(bits)
    bits.at += width
    return word & ((<uint64_t>1 << width) - 1) if bits.little else word >> 1 >> (63 - width)


cdef int64_t read_wide_field(Bits* bits, int width) except -1 nogil:
    """Of more than SURE_BITS, and up to 63."""
    cdef int64_t first = read_field(bits, SURE_BITS)
    cdef int64_t rest = read_field(bits, width - SURE_BITS)
    return first | rest << SURE_BITS if bits.little else first << (width - SURE_BITS) | rest


cdef inline int64_t read_unary(Bits* bits) except -1 nogil:
    cdef int64_t zeros, total = 0
    cdef uint64_t word
    while True:
        if bits.at >= bits.safe:
            require(bits, 1)
        word = word_at(bits)
        if word:
            zeros = lowest_bit(word) if bits.little else leading_zeros(word)
            bits.at += zeros + 1
            return total + zeros
        bits.at += SURE_BITS
        total += SURE_BITS


cdef inline int64_t read_below_top_bit(Bits* bits, int64_t top) except -1 nogil:
    """Gamma and delta give the place of the top bit of the number plus one, and then its other bits."""
    if top > TOP_BIT:
        damaged("holds a number that is too large")
    return (<int64_t>1 << top) + read_field(bits, top) - 1


cdef inline int64_t read_zeta(Bits* bits, int k) except -1 nogil:
    """The unary part picks a range between two powers of 2**k, whose later numbers take one more bit."""
    cdef int64_t ranges = read_unary(bits)
    if ranges > TOP_BIT or ranges * k > TOP_BIT:
        damaged("holds a number that is too large")
    cdef int width = ranges * k + k - 1
    cdef int64_t first = <int64_t>1 << (ranges * k)
    cdef int64_t field = read_field(bits, width) if width <= SURE_BITS else read_wide_field(bits, width)
    if field >> TOP_BIT > 1:
        damaged("holds a number that is too large")
    return (first + field if field < first else 2 * field + read_field(bits, 1)) - 1


cdef int64_t read_code(Bits* bits, int code) except -1 nogil:
    if code == UNARY:
        return read_unary(bits)
    if code == GAMMA:
        return read_below_top_bit(bits, read_unary(bits))
    if code == DELTA:
        return read_below_top_bit(bits, read_code(bits, GAMMA))
    return read_zeta(bits, code)


cdef inline int64_t to_signed(int64_t number) noexcept nogil:
    """0, 1, 2, 3 stand for 0, -1, 1, -2."""
    return (number >> 1) ^ -(number & 1)
