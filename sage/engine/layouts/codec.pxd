"""The block codes of codec.h. Each module that decodes calls start_codec once, as it is imported."""
from libc.stdint cimport int64_t, uint8_t

from ..native cimport vertex
from .bare cimport Spreads

cdef extern from "sage/engine/layouts/codec.h" nogil:
    enum:
        OVERREAD "SAGE_OVERREAD"
        BYTE_CODED "SAGE_BYTE_CODED"
        MOST_BARE "SAGE_MOST_BARE"

    const bint simd_is_on "sage_simd"
    const Spreads spreads "sage_spread"
    bint start_codec "sage_start_codec"(bint simd)
    int64_t control_bytes "sage_control_bytes"(int64_t values)
    int64_t packed_bytes "sage_packed_bytes"(int64_t gaps, int width)
    vertex code_value "sage_value"(const uint8_t* code, int length)
    vertex first_in_code "sage_first_target"(const uint8_t* code, int64_t size, bint tagged, vertex row)
    void decode_bare "sage_decode_bare"(const uint8_t* code, int64_t size, vertex row, vertex* out)
    void decode_bare_simd "sage_decode_bare_simd"(const uint8_t* code, int64_t size, vertex row, vertex* out)
    const uint8_t* decode_tagged "sage_decode_tagged"(const uint8_t* code, int64_t size, int64_t count, vertex row,
                                                      vertex* out)
    const uint8_t* decode_v1 "sage_decode_v1"(const uint8_t* code, int64_t count, vertex* out)
