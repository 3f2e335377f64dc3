"""Random numbers. Each walker or sampled vertex has a stream of its own, so the threads do not change the answer."""
from libc.stdint cimport int64_t, uint64_t

from ...native cimport mix, scale


cdef inline uint64_t stream_of(uint64_t key, int64_t number) noexcept nogil:
    return mix(key ^ <uint64_t>number * <uint64_t>0xD1B54A32D192ED03)


cdef inline int64_t draw_below(uint64_t* stream, int64_t size) noexcept nogil:
    stream[0] = mix(stream[0])
    return scale(stream[0], size)


cdef inline double draw_share(uint64_t* stream) noexcept nogil:
    """Above 0, and below 1."""
    stream[0] = mix(stream[0])
    return (<int64_t>(stream[0] >> 12) + 0.5) / 4503599627370496.0
