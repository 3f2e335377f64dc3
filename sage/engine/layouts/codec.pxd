"""The block code of codec.h. Each module that decodes calls start_codec once, as it is imported."""
from libc.stdint cimport int64_t, uint8_t

from ..native cimport vertex

cdef extern from "sage/engine/layouts/codec.h" nogil:
    enum:
        OVERREAD "SAGE_OVERREAD"

    bint start_codec "sage_start_codec"(bint simd)
    int64_t block_bytes "sage_block_bytes"(int64_t count, int width)
    int64_t encode_block "sage_encode_block"(const vertex* targets, int64_t count, uint8_t* out)
    const uint8_t* decode_block "sage_decode_block"(const uint8_t* code, int64_t count, vertex* out)
