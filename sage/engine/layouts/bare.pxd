"""The decoder of bare.h, which `advance` inlines into every kernel."""
from libc.stdint cimport int64_t, uint8_t

from ..native cimport vertex

cdef extern from "sage/engine/layouts/bare.h" nogil:
    ctypedef struct Spreads "sage_spreads":
        pass

    const bint INLINES_BARE "SAGE_INLINES_BARE"
    void decode_bare_inline "sage_decode_bare_inline"(const Spreads* spreads, const uint8_t* code, int64_t size,
                                                      vertex row, vertex* out)
