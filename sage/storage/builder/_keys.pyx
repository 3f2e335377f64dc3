"""The builder's inner loops. An arc is one key: its tail above `bits` bits of its head.

Every self-loop becomes the key 0, which sorts first and is dropped when repeats are merged.
"""
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t
from libc.string cimport memcpy

from ...engine.memory cimport address_of, allocate
from ...engine.native cimport PREFETCH_STEPS, ceil_div, lower64, prefetch, vertex
from ...engine.parallel cimport GRAIN, parallel_for
from ...engine.sequence cimport reduce_sum, scan
from ...engine.rounds.sort cimport Pairs, sort_pairs

cdef enum:
    PIECE = 4 * GRAIN   # Merging and decoding read keys in order and do little with each, so pieces are long.

cdef enum Policy:
    LEAST, GREATEST, TOTAL, REFUSE

POLICIES = {"min": LEAST, "max": GREATEST, "sum": TOTAL, "error": REFUSE}

cdef struct Encoding:
    const vertex* tails
    const vertex* heads
    const double* weights
    const vertex* row_of
    int bits
    bint both_ways
    uint64_t* keys
    double* key_weights

cdef struct Merging:
    Pairs items, out
    int64_t count
    Policy policy
    int64_t* starts
    uint64_t first_repeat

cdef struct Decoding:
    const uint64_t* keys
    int bits
    int64_t base
    vertex* targets
    int64_t* ends


cdef Pairs pairs_of(keys, weights) except *:
    return Pairs(<uint64_t*>address_of(keys), <uint64_t*>address_of(weights))


include "_keys_merging.pxi"


cdef int64_t encode_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Encoding e = (<Encoding*>state)[0]
    cdef int64_t i, at, loops = 0
    cdef uint64_t u, v
    for i in range(lo, hi):
        u, v = e.tails[i], e.heads[i]
        at = i << e.both_ways
        if e.row_of != NULL:
            if i + PREFETCH_STEPS < hi:
                prefetch(e.row_of + e.tails[i + PREFETCH_STEPS])
                prefetch(e.row_of + e.heads[i + PREFETCH_STEPS])
            u, v = e.row_of[u], e.row_of[v]
        if u == v:
            u = v = 0
            loops += 1
        e.keys[at + e.both_ways] = v << e.bits | u
        e.keys[at] = u << e.bits | v
        if e.weights != NULL:
            e.key_weights[at] = e.key_weights[at + e.both_ways] = e.weights[i]
    return loops


def encode(tails, heads, weights, row_of, int bits, bint both_ways, keys, key_weights):
    """Write one key for each edge, or two if `both_ways`. Returns the number of self-loops."""
    cdef Encoding e
    e.tails = <vertex*>address_of(tails)
    e.heads = <vertex*>address_of(heads)
    e.weights = <double*>address_of(weights)
    e.row_of = <vertex*>address_of(row_of)
    e.bits = bits
    e.both_ways = both_ways
    e.keys = <uint64_t*>address_of(keys)
    e.key_weights = <double*>address_of(key_weights)
    cdef int64_t loops, count = len(tails)
    with nogil:
        loops = reduce_sum(count, GRAIN, encode_edges, &e)
    return loops


cdef inline bint opens_group(const uint64_t* keys, int64_t i) noexcept nogil:
    return keys[i] != (keys[i - 1] if i else 0)


cdef void count_groups(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Merging m = (<Merging*>state)[0]
    cdef int64_t piece, i, groups
    for piece in range(lo, hi):
        groups = opens_group(m.items.keys, piece * PIECE)
        for i in range(piece * PIECE + 1, min(m.count, (piece + 1) * PIECE)):
            groups += m.items.keys[i] != m.items.keys[i - 1]
        m.starts[piece] = groups


cdef void merge_groups(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A group of equal keys is merged, in input order, by the piece in which it opens."""
    cdef Merging m = (<Merging*>state)[0]
    cdef const double* weights = <double*>m.items.values
    cdef int64_t i, j, at = m.starts[lo]
    cdef double w
    for i in range(lo * PIECE, min(m.count, hi * PIECE)):
        if not opens_group(m.items.keys, i):
            if m.policy == REFUSE and m.items.keys[i]:
                lower64(&(<Merging*>state).first_repeat, m.items.keys[i])
            continue
        m.out.keys[at] = m.items.keys[i]
        if weights != NULL:
            w = weights[i]
            j = i + 1
            while j < m.count and m.items.keys[j] == m.items.keys[i]:
                if m.policy == TOTAL:
                    w += weights[j]
                elif m.policy == GREATEST:
                    w = max(w, weights[j])
                else:
                    w = min(w, weights[j])
                j += 1
            (<double*>m.out.values)[at] = w
        at += 1


def sort(keys, weights, spare_keys, spare_weights):
    """In place, and stably."""
    cdef Pairs items = pairs_of(keys, weights), spare = pairs_of(spare_keys, spare_weights)
    cdef int64_t count = len(keys)
    with nogil:
        sort_pairs(items, spare, count)


def merge_repeats(keys, weights, out_keys, out_weights, Policy policy):
    """Put the distinct sorted keys but 0 in the out arrays, unless that is all of them.

    Returns their number, and the first repeated key if the policy refuses repeats.
    """
    cdef Merging m
    m.items = pairs_of(keys, weights)
    m.out = pairs_of(out_keys, out_weights)
    m.count = len(keys)
    m.policy = policy
    m.starts = NULL
    m.first_repeat = UINT64_MAX
    cdef int64_t count, pieces = ceil_div(m.count, PIECE)
    with nogil:
        m.starts = <int64_t*>allocate(pieces, sizeof(int64_t), "merge offsets")
        parallel_for(pieces, 1, count_groups, &m)
        count = scan(m.starts, pieces)
        if count < m.count:
            parallel_for(pieces, 1, merge_groups, &m)
    return count, m.first_repeat if m.first_repeat != UINT64_MAX else None


cdef void decode_keys(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Decoding d = (<Decoding*>state)[0]
    cdef uint64_t mask = (<uint64_t>1 << d.bits) - 1
    cdef int64_t i
    for i in range(lo, hi):
        d.targets[i] = <vertex>(d.keys[i] & mask)
    for i in range(max(lo, 1), hi):
        if (d.keys[i] ^ d.keys[i - 1]) > mask:
            d.ends[d.keys[i - 1] >> d.bits] = d.base + i


def decode(keys, int bits, int64_t base, targets, ends):
    """Split sorted keys, arcs base.. of the graph, into targets and the end of each row seen."""
    cdef Decoding d
    d.keys = <uint64_t*>address_of(keys)
    d.bits = bits
    d.base = base
    d.targets = <vertex*>address_of(targets)
    d.ends = <int64_t*>address_of(ends)
    cdef int64_t count = len(keys)
    with nogil:
        parallel_for(count, PIECE, decode_keys, &d)
        if count:
            d.ends[d.keys[count - 1] >> bits] = base + count
