"""A quick check of the quotes in a block of CSV, eight bytes at a time. LF and CR are in _parse.pyx."""
from libc.stdint cimport UINT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ..engine.memory cimport address_of


cdef inline uint64_t bytes_equal(uint64_t word, uint8_t c) noexcept nogil:
    """1 in each byte of the word that is c, and 0 in the others."""
    cdef uint64_t ones = UINT64_MAX // 255
    word ^= c * ones
    return ~(((word & 0x7F * ones) + 0x7F * ones) | word) >> 7 & ones


def quotes_pair_off(text, uint8_t mark):
    """Whether the quotes open and close fields by turns, as a CSV writer's do. A doubled quote does both."""
    cdef const uint8_t* p = <const uint8_t*>address_of(text)
    cdef int64_t at = 0, size = len(text)
    cdef uint64_t word, quotes, borders, inside = 0, closing = 0, after_border = 1, stray = 0, ones = UINT64_MAX // 255
    while at < size:
        word = LF * ones
        if at + 8 <= size:
            memcpy(&word, p + at, 8)
        else:
            memcpy(&word, p + at, size - at)
        quotes = bytes_equal(word, c'"')
        borders = quotes | bytes_equal(word, mark) | bytes_equal(word, LF) | bytes_equal(word, CR)
        inside = (quotes + (inside >> 56)) * ones & ones    # The product counts the quotes up to each byte.
        stray |= quotes & inside & ~(borders << 8 | after_border)
        stray |= ((quotes & ~inside) << 8 | closing >> 56) & ~borders
        closing, after_border = quotes & ~inside, borders >> 56
        at += 8
    return not (stray or inside >> 56)
