"""Weights lie in their narrowest type, and reach a kernel as float64."""
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t

from ..cache.blocks cimport Ticket, reach, still

cdef extern from *:
    # The decoders inline all that they call, and would each take several copies of it.
    """
    struct sage_arcs;
    __attribute__((noinline)) static void sage_widen(const struct sage_arcs*, int64_t, int64_t, double*);
    __attribute__((noinline)) static void sage_widen_cached(const struct sage_arcs*, const void*, int64_t, double*);
    static void sage_widen_stored(int, const void*, int64_t, double*) SAGE_CLONED;
    """

cdef dict WEIGHT_TYPES = {
    "uint8": UINT8, "int8": INT8, "uint16": UINT16, "int16": INT16, "uint32": UINT32, "int32": INT32,
    "float32": FLOAT32, "int64": INT64, "float64": FLOAT64,
}

ctypedef fused stored:
    uint8_t
    int8_t
    uint16_t
    int16_t
    uint32_t
    int32_t
    float
    int64_t
    double


cdef inline void convert(const stored* weights, int64_t count, double* out) noexcept nogil:
    cdef int64_t j
    for j in range(count):
        out[j] = <double>weights[j]


cdef void widen_stored "sage_widen_stored"(int kind, const void* weights, int64_t count, double* out) noexcept nogil:
    cdef int64_t j
    if kind == UINT8:
        convert(<const uint8_t*>weights, count, out)
    elif kind == INT8:
        convert(<const int8_t*>weights, count, out)
    elif kind == UINT16:
        convert(<const uint16_t*>weights, count, out)
    elif kind == INT16:
        convert(<const int16_t*>weights, count, out)
    elif kind == UINT32:
        convert(<const uint32_t*>weights, count, out)
    elif kind == INT32:
        convert(<const int32_t*>weights, count, out)
    elif kind == FLOAT32:
        convert(<const float*>weights, count, out)
    elif kind == INT64:
        convert(<const int64_t*>weights, count, out)
    elif kind == FLOAT64:
        convert(<const double*>weights, count, out)
    else:
        for j in range(count):
            out[j] = 1


cdef void widen_cached "sage_widen_cached"(const Arcs* arcs, const void* weights, int64_t count,
                                           double* out) noexcept nogil:
    cdef int64_t size = count * arcs.weight_size
    cdef double[SPAN] buffer
    cdef Ticket ticket
    while True:
        widen_stored(arcs.weight_type, reach(cache_of(arcs), weights, size, <char*>weights + size, &ticket, buffer),
                     count, out)
        if still(&ticket):
            return


cdef void widen "sage_widen"(const Arcs* arcs, int64_t first, int64_t count, double* out) noexcept nogil:
    """The weights of up to SPAN arcs, from the one that is `first` in the graph."""
    cdef const void* weights = <const char*>local(arcs, arcs.weights) + first * arcs.weight_size
    if not COUNTED and unlikely(arcs.paging) and count * arcs.weight_size:
        note_weights(arcs)
        if is_cached(arcs):
            widen_cached(arcs, weights, count, out)
            return
    widen_stored(arcs.weight_type, weights, count, out)
