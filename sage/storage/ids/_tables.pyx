"""Concurrent tables that number ids and names as they first appear, the packed tables of a permutation, and lookups.

The first two are made of the same slots.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

cdef enum:
    EMPTY = 0

cdef struct Slot:
    uint64_t id
    uint32_t state      # EMPTY, NONE while it is being filled, then the id's number + 1
    uint32_t hash       # of a name, whose `id` is where it lies


cdef inline int64_t slots_for(int64_t entries) noexcept nogil:
    """A table has more slots than this. It stays under two thirds full, so that linear probes are short."""
    return entries * 3 // 2


include "_id_table.pxi"
include "_lookup.pxi"
include "_name_table.pxi"
include "_packed.pxi"
