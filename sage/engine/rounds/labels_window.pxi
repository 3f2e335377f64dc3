"""Buckets whose width adapts to the keys that they meet. A vertex's key is its label, less its potential.

A window of buckets of one width starts at the least key. Later keys wait in tiers, by the highest bit
in which they differ from that, as in a radix heap; so they need not be filed again when the width changes.

Within a bucket the order is arbitrary, so a row may have to be read again. Once such repeats are a quarter
of the work, the buckets are split. A window that passes with few is followed by one of twice the width.
A split at least halves the bucket that caused it, and one that is no wider than the least weight has no repeats.
So the work is O(m log r), where r is the greatest key over the least positive weight.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ..rounds.buckets cimport NOWHERE, Buckets, Filer, enter, first_slot, open_entries, take_entries
from ..rounds.frontier cimport Subset, clear
from ..native cimport bit_length, bits_of, likely, lower_real, prefetch, soon, vertex
from ..threads.parallel cimport GRAIN, spread_for, thread_index

cdef enum:
    # The window has this many buckets. The other 65 slots are the tiers, one for each of 0 to 64 bits.
    STEPS = NOWHERE - 65
    SPLIT_SHARE = 4         # Buckets are split once repeats are 1 / this of the work.
    SPLIT_SLACK = 4096      # The work is first raised by this many arcs, so that a few unlucky rows change nothing.
    # Buckets widen if repeats are under 1 / this of the work, so that doubling seldom forces a split.
    WIDEN_SHARE = 12
    MOVING_GRAIN = GRAIN // 8   # each vertex that is filed again costs a cache miss or two

cdef struct Effort:         # in arcs
    int64_t spent
    int64_t repeated        # on rows that have been read, and were then queued again

cdef struct Window:
    double start, width
    double least_width      # no bucket this narrow has repeats
    const double* label
    const double* potential     # or NULL
    Subset* moving          # the vertices that are being filed again,
    double least, minus_greatest    # and the extent of their keys
    Buckets buckets
    Effort effort           # since the window last moved


cdef inline bint is_wasteful(Effort effort) noexcept nogil:
    return SPLIT_SHARE * effort.repeated > effort.spent + SPLIT_SLACK


cdef inline double key_at(const Window* w, vertex v, double label) noexcept nogil:
    return label if w.potential == NULL else label - w.potential[v]


cdef inline int tier_of(double start, double key) noexcept nogil:
    return STEPS + bit_length(bits_of(start) ^ bits_of(key))


cdef inline int slot_of(double start, double width, double open_slot, double key) noexcept nogil:
    """The slot for a key. A race or rounding may leave a key below the open bucket, and it then goes in that bucket."""
    cdef double steps = (key - start) / width
    return <int>max(steps, open_slot) if likely(steps < STEPS) else tier_of(start, key)


cdef void find_extent(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Window* w = <Window*>state
    cdef double key, least = INFINITY, greatest = -INFINITY
    cdef int64_t i
    for i in range(lo, hi):
        key = key_at(w, w.moving.rows[i], w.label[w.moving.rows[i]])
        least = min(least, key)
        greatest = max(greatest, key)
    lower_real(&w.least, least, True)
    lower_real(&w.minus_greatest, -greatest, True)


cdef void file_moving(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Window* w = <Window*>state
    cdef Filer* filer = w.buckets.filers + thread_index()
    cdef int64_t i
    cdef vertex v
    cdef int slot
    for i in range(lo, hi):
        prefetch(w.label + w.moving.rows[soon(i, hi)])
        v = w.moving.rows[i]
        slot = slot_of(w.start, w.width, 0, key_at(w, v, w.label[v]))
        w.buckets.slot[v] = slot
        enter(&w.buckets, filer, v, slot)


cdef int take_first_slot(Window* w) except -1 nogil:
    open_entries(&w.buckets, first_slot(&w.buckets))
    return take_entries(&w.buckets, w.moving, NOWHERE)


cdef double next_width(const Window* w) noexcept nogil:
    """A split goes straight to the scale of the first bucket's keys, however far below its width that is."""
    cdef double spread = -w.minus_greatest - w.least
    if is_wasteful(w.effort):
        return max(w.least_width, (width_above(spread) if 0 < spread < w.width / 2 else w.width) / 2)
    return width_above(w.width) if WIDEN_SHARE * w.effort.repeated < w.effort.spent else w.width


cdef int move_window(Window* w) except -1 nogil:
    """Start it at the least key, with a new width, and file again all that it may now cover."""
    while w.moving.size == 0:
        if first_slot(&w.buckets) == NOWHERE:
            return 0
        take_first_slot(w)
    w.least = w.minus_greatest = INFINITY
    spread_for(w.moving.size, MOVING_GRAIN, find_extent, w)
    w.width = next_width(w)
    while first_slot(&w.buckets) <= tier_of(w.start, w.least + STEPS * w.width):
        take_first_slot(w)
    if w.least < INFINITY:  # a key that overflowed cannot start a window
        w.start = w.least
    spread_for(w.moving.size, MOVING_GRAIN, file_moving, w)
    clear(w.moving)
    w.effort = Effort(0, 0)
    return 0


cdef int64_t open_nearest(Window* w) except -1 nogil:
    """Open the first bucket, and return its entries, which may all be dead; 0 at the end. `moving` must be empty."""
    if first_slot(&w.buckets) >= STEPS or (is_wasteful(w.effort) and w.width > w.least_width):
        move_window(w)
    return open_entries(&w.buckets, first_slot(&w.buckets))
