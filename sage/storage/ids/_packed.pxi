"""Packing, reading and checking the two arrays of a permutation. See docs/sgr-file.md."""
from libc.stdint cimport int64_t, uint64_t

from ...engine.cache.checks cimport Sums, require_bytes
from ...engine.kernels.ranks cimport Ranks, packed_entry, rank_of_row, ranks_in, row_of_rank
from ...engine.memory cimport address_of
from ...engine.native cimport ceil_div, fetch_add, mix, pair, vertex
from ...engine.parallel cimport GRAIN, parallel_for, sums_at

cdef struct Packing:
    const vertex* values
    int64_t count
    int bits
    uint64_t* words

cdef struct Pairing:
    Ranks ranks
    int64_t n
    int64_t outside     # the entries that are n or more
    int64_t imbalance   # a hash of the (row, rank) pairs that one array gives, less that of the other's


cdef void pack_groups(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A group of 64 values fills whole words, so threads share none."""
    cdef Packing p = (<Packing*>state)[0]
    cdef int64_t i, at
    for i in range(64 * lo, min(64 * hi, p.count)):
        at = i * p.bits
        p.words[at >> 6] |= <uint64_t>p.values[i] << (at & 63)
        if (at & 63) + p.bits > 64:
            p.words[(at >> 6) + 1] |= <uint64_t>p.values[i] >> (64 - (at & 63))


def pack_values(values, int bits, words):
    """`words` start as zeros."""
    cdef Packing p = Packing(<const vertex*>address_of(values), len(values), bits, <uint64_t*>address_of(words))
    with nogil:
        parallel_for(ceil_div(p.count, 64), GRAIN // 64, pack_groups, &p)


def look_up(words, int bits, places):
    """Replace each of some uint32 places, which must be in range, with the value there."""
    cdef const uint64_t* packed = <const uint64_t*>address_of(words)
    cdef vertex* entries = <vertex*>address_of(places)
    cdef const Sums* sums = <const Sums*>sums_at(packed)
    cdef int64_t i, word, count = places.size
    with nogil:
        for i in range(count):
            word = <int64_t>entries[i] * bits >> 6
            require_bytes(sums, packed + word, packed + word + 2)
            entries[i] = packed_entry(packed, bits, entries[i])


cdef void compare_pairs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pairing* p = <Pairing*>state
    cdef Ranks ranks = p.ranks
    cdef uint64_t imbalance = 0
    cdef int64_t i, outside = 0
    cdef vertex rank, row
    for i in range(lo, hi):
        rank = rank_of_row(&ranks, i)
        row = row_of_rank(&ranks, i)
        outside += max(rank, row) >= p.n
        imbalance += mix(pair(<vertex>i, rank)) - mix(pair(row, <vertex>i))
    fetch_add(&p.outside, outside)
    fetch_add(&p.imbalance, <int64_t>imbalance)


def survey_permutation(permutation):
    """Whether every entry is below n, and whether each array is the other's inverse. Both are read in order."""
    cdef Pairing p = Pairing(ranks_in(permutation), permutation.n, 0, 0)
    with nogil:
        parallel_for(p.n, GRAIN, compare_pairs, &p)
    return p.outside == 0, p.imbalance == 0
