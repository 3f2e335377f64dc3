"""Decodes GBBS's compressed rows (amortized bytePD), with every read checked.

WebGraph's decoder is compiled here too, since a module of its own would lengthen the build.
"""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ..engine.memory cimport address_of, allocate, as_array

include "webgraph/_bits.pxi"
include "webgraph/_rows.pxi"

cdef enum:
    BLOCK = 1000        # The format cuts a row into blocks of this many arcs.
    FIELD_BYTES = 4     # A row opens with one such field for each block, and each block opens with another.
    SHIFT_LIMIT = 40    # A number ends here, past any 32-bit value, so that bad input cannot overflow the shift.

cdef struct Cursor:
    const uint8_t* code
    int64_t at, end     # `at` passes `end` if the row is too short


cdef inline int64_t read_number(Cursor* c, bint signed) noexcept nogil:
    """Each byte gives seven bits, and its top bit says that more follow. A sign takes bit 6 of the first."""
    cdef uint64_t value = 0
    cdef int shift = 0, byte = 128
    cdef bint negative = False
    while byte & 128 and shift < SHIFT_LIMIT:
        byte = c.code[c.at] if c.at < c.end else 0
        c.at += 1
        if signed and shift == 0:
            negative = byte & 64
            value = byte & 63
            shift = 6
        else:
            value |= <uint64_t>(byte & 127) << shift
            shift += 7
    return -<int64_t>value if negative else <int64_t>value


def decode(code, offsets, degrees, int64_t first, bint weighted):
    """The targets and weights of rows first.., or None if a row does not fill its bytes exactly."""
    cdef const int64_t* starts = <const int64_t*>address_of(offsets)
    cdef const uint32_t* sizes = <const uint32_t*>address_of(degrees)
    cdef int64_t v, j, blocks, target = 0, count = 0
    cdef int64_t rows = len(degrees)
    cdef int64_t total = degrees.sum(dtype="int64")
    cdef int64_t* targets = <int64_t*>allocate(total, sizeof(int64_t), "decoded targets")
    cdef double* weights = <double*>allocate(total, sizeof(double), "decoded weights")
    cdef Cursor c = Cursor(code=<const uint8_t*>address_of(code), at=0, end=0)
    with nogil:
        for v in range(rows):
            blocks = (<int64_t>sizes[v] + BLOCK - 1) // BLOCK
            c.at = starts[v] + FIELD_BYTES * blocks
            c.end = starts[v + 1]
            for j in range(sizes[v]):
                if j % BLOCK == 0:
                    c.at += FIELD_BYTES
                    target = first + v + read_number(&c, True)
                else:
                    target += read_number(&c, False)
                targets[count] = target
                weights[count] = read_number(&c, True) if weighted else 1
                count += 1
            if c.at != c.end:
                break
    if c.at == c.end:
        return as_array(targets, total, "int64"), as_array(weights, total, "float64")
