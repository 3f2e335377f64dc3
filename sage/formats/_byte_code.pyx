"""Decoding GBBS's compressed rows (amortized bytePD), with every read checked."""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ..engine.memory cimport address_of, allocate, as_array

cdef enum:
    BLOCK = 1000

cdef struct Cursor:
    const uint8_t* code
    int64_t at, end     # `at` passes `end` if the row is too short


cdef inline int64_t read_number(Cursor* c, bint signed) noexcept nogil:
    cdef uint64_t value = 0
    cdef int shift = 0, byte = 128
    cdef bint negative = False
    while byte & 128 and shift < 40:
        byte, c.at = c.code[c.at] if c.at < c.end else 0, c.at + 1
        if signed and shift == 0:
            negative, value, shift = byte & 64, byte & 63, 6
        else:
            value, shift = value | <uint64_t>(byte & 127) << shift, shift + 7
    return -<int64_t>value if negative else <int64_t>value


def decode(code, offsets, degrees, int64_t first, bint weighted):
    """The targets and weights of rows first.., or None if a row does not fill its bytes exactly."""
    cdef const int64_t* starts = <const int64_t*>address_of(offsets)
    cdef const uint32_t* sizes = <const uint32_t*>address_of(degrees)
    cdef int64_t v, j, target = 0, count = 0, rows = len(degrees), total = degrees.sum(dtype="int64")
    cdef int64_t* targets = <int64_t*>allocate(total, sizeof(int64_t), "decoded targets")
    cdef double* weights = <double*>allocate(total, sizeof(double), "decoded weights")
    cdef Cursor c = Cursor(<const uint8_t*>address_of(code), 0, 0)
    with nogil:
        for v in range(rows):
            c.at, c.end = starts[v] + 4 * ((<int64_t>sizes[v] + BLOCK - 1) // BLOCK), starts[v + 1]
            for j in range(sizes[v]):
                if j % BLOCK == 0:
                    c.at += 4
                    target = first + v + read_number(&c, True)
                else:
                    target += read_number(&c, False)
                targets[count], weights[count] = target, read_number(&c, True) if weighted else 1
                count += 1
            if c.at != c.end:
                break
    if c.at == c.end:
        return as_array(targets, total, "int64"), as_array(weights, total, "float64")
