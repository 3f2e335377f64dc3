"""The Python face of meter.c. The counted modules link against this extension."""
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int64_t

cdef extern from "meter.h" nogil:
    enum:
        SAGE_LARGE, SAGE_FREE

    ctypedef struct sage_counts:
        pass

    ctypedef struct sage_range:
        pass

    int sage_meter_start(int count, const sage_range* ranges, int primitive_count, const sage_range* primitives,
                         int64_t cache_lines)
    int sage_meter_stop(const sage_counts** by_primitive, const sage_counts** by_round, int64_t* rounds)

LARGE, FREE = SAGE_LARGE, SAGE_FREE


def count(kernel, tuple arguments, bytes ranges, bytes primitives, int64_t cache_lines):
    """Call a counted kernel. Returns its value, and its counts by primitive and by round.

    Ranges are packed (start, size, tier); counts are packed (small reads, small writes, large
    reads, large writes, depth); all are int64.
    """
    cdef const sage_counts* by_primitive
    cdef const sage_counts* by_round
    cdef int64_t rounds
    cdef int status, primitive_count = len(primitives) // sizeof(sage_range)
    if sage_meter_start(len(ranges) // sizeof(sage_range), <const sage_range*><const char*>ranges,
                        primitive_count, <const sage_range*><const char*>primitives, cache_lines):
        raise MemoryError("cannot allocate the simulated cache")
    try:
        value = kernel(*arguments)
    finally:
        status = sage_meter_stop(&by_primitive, &by_round, &rounds)
    if status:
        raise MemoryError("the meter ran out of room for its ranges or its rounds")
    return (value, PyBytes_FromStringAndSize(<const char*>by_primitive, (primitive_count + 1) * sizeof(sage_counts)),
            PyBytes_FromStringAndSize(<const char*>by_round, rounds * sizeof(sage_counts)))
