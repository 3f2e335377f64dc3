"""The Python face of hooks.c. The counted modules link against this extension."""
from libc.stdint cimport int64_t, uintptr_t

cdef extern from "hooks.h" nogil:
    enum:
        SAGE_SMALL, SAGE_LARGE, SAGE_MAX_REGIONS

    ctypedef struct sage_counts:
        int64_t[2] reads, writes
        int64_t depth

    void sage_meter_start(int regions, const uintptr_t* starts, const uintptr_t* sizes)
    sage_counts sage_meter_read()


def count(kernel, tuple arguments, list regions):
    """Call a counted kernel, with `regions` of (address, bytes) as large memory.

    Returns its value and (large reads, large writes, small reads, small writes, depth).
    """
    cdef uintptr_t[SAGE_MAX_REGIONS] starts, sizes
    if len(regions) > SAGE_MAX_REGIONS:
        raise ValueError(f"the meter tells at most {SAGE_MAX_REGIONS} regions of large memory apart")
    for i, region in enumerate(regions):
        starts[i], sizes[i] = region
    sage_meter_start(len(regions), starts, sizes)
    value = kernel(*arguments)
    cdef sage_counts c = sage_meter_read()
    return value, (c.reads[<int>SAGE_LARGE], c.writes[<int>SAGE_LARGE], c.reads[<int>SAGE_SMALL],
                   c.writes[<int>SAGE_SMALL], c.depth)
