"""The Python face of the runtime folder. The counted modules link against this extension."""
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint64_t, uintptr_t
from posix.mman cimport MAP_FIXED, MAP_NORESERVE, MAP_PRIVATE, MAP_SHARED, PROT_READ, PROT_WRITE, mmap, mprotect

cdef extern from "runtime/meter.h" nogil:
    enum:
        SAGE_LARGE, SAGE_FREE, SAGE_EVENTS

    ctypedef struct sage_blocks:
        int64_t bits, count, ways, takes_all, has_processor

    ctypedef struct sage_counts:
        pass

    ctypedef struct sage_range:
        pass

    ctypedef struct sage_site:
        pass

    ctypedef struct sage_settings:
        const sage_range* ranges
        const sage_range* primitives
        int64_t range_count, primitive_count, cache_lines, has_blocks, shuffles, pieces, watchful
        uint64_t seed

    ctypedef struct sage_outcome:
        const sage_counts* by_primitive
        const sage_counts* by_round
        const sage_site* sites
        const uintptr_t* touched
        int64_t rounds, site_room, touched_count, loops, stray, glue_nanoseconds, peak, arena_peak
        int64_t events[SAGE_EVENTS]

    int sage_meter_start(const sage_settings* settings)
    int sage_meter_stop(sage_outcome* outcome)
    int sage_start_blocks(const sage_blocks* model)
    void sage_open_footprint()
    void sage_close_footprint()
    int64_t sage_arena_bytes()

LARGE, FREE = SAGE_LARGE, SAGE_FREE


cdef bint has_blocks = False


def open_measurement(blocks):
    """`blocks` is None, or the fields of a sage_blocks."""
    global has_blocks
    cdef sage_blocks model
    has_blocks = blocks is not None
    if has_blocks:
        model.bits, model.count, model.ways, model.takes_all, model.has_processor = blocks
        if sage_start_blocks(&model):
            raise MemoryError("cannot allocate the simulated cache")
    sage_open_footprint()


def close_measurement():
    sage_start_blocks(NULL)
    sage_close_footprint()


def arena_bytes():
    """What is still held of the results that kernels have made in this measurement."""
    return sage_arena_bytes()


def remap(uintptr_t start, size_t size, descriptor, bint writable):
    """Let a read-only image be written, or end that. What is written to a file's mapping never reaches the file."""
    cdef int protection = PROT_READ | (PROT_WRITE if writable else 0)
    if descriptor is None:
        mprotect(<void*>start, size, protection)
    else:
        mmap(<void*>start, size, protection, MAP_FIXED | (MAP_PRIVATE | MAP_NORESERVE if writable else MAP_SHARED),
             descriptor, 0)


cdef bytes packed(const void* items, int64_t size):
    return PyBytes_FromStringAndSize(<const char*>items, size)


def count(kernel, tuple arguments, bytes ranges, bytes primitives, int64_t cache_lines, seed, bint pieces,
          bint watchful, done):
    """Call a counted kernel. Returns its value, and the fields of a sage_outcome, with each array packed.

    Ranges are packed as (start, size, tier) in int64. A `seed` of None keeps each loop in order.
    `done` is called as soon as the kernel has returned.
    """
    cdef sage_settings settings = sage_settings(
        ranges=<const sage_range*><const char*>ranges, primitives=<const sage_range*><const char*>primitives,
        range_count=len(ranges) // sizeof(sage_range), primitive_count=len(primitives) // sizeof(sage_range),
        cache_lines=cache_lines, has_blocks=has_blocks, shuffles=seed is not None, watchful=watchful, seed=seed or 0,
        pieces=pieces,
    )
    cdef sage_outcome found
    cdef int status
    if sage_meter_start(&settings):
        raise MemoryError("cannot allocate the simulated cache")
    try:
        value = kernel(*arguments)
    finally:
        status = sage_meter_stop(&found)
    done()
    if status:
        raise MemoryError("the meter ran out of memory for its own tables")
    return value, {
        "by_primitive": packed(found.by_primitive, (settings.primitive_count + 1) * sizeof(sage_counts)),
        "by_round": packed(found.by_round, found.rounds * sizeof(sage_counts)),
        "sites": packed(found.sites, found.site_room * sizeof(sage_site)),
        "touched": packed(found.touched, found.touched_count * sizeof(uintptr_t)),
        "events": packed(found.events, sizeof(found.events)),
        "loops": found.loops,
        "stray": found.stray,
        "glue_nanoseconds": found.glue_nanoseconds,
        "peak": found.peak,
        "arena_peak": found.arena_peak,
    }
