"""The builder's inner loops. An arc is one key: its tail above `bits` bits of its head."""
from libc.stdint cimport UINT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ...engine.memory cimport address_of, allocate, as_array
from ...engine.memory.sizes cimport roomy
from ...engine.native cimport (
    PREFETCH_STEPS, bit, bits_of, ceil_div, claim_bit, fetch_add, first_bits, lower64, popcount, prefetch, soon, vertex,
)
from ...engine.parallel cimport GRAIN, parallel_for
from ...engine.sequence cimport scan
from ...engine.rounds.sort cimport Pairs, sort_pairs_above

cdef extern from * nogil:
    """
    static void sage_encode_edges(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_rekey_some(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_count_groups(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_pack_chunks(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_unpack_chunks(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_list_pieces(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_decode_keys(void*, int64_t, int64_t) SAGE_CLONED;
    """
    uint64_t swap_bytes "__builtin_bswap64"(uint64_t word)
    int leading_zeros "__builtin_clzll"(uint64_t word)

cdef enum:
    PIECE = 4 * GRAIN   # Merging and decoding read keys in order and do little with each, so pieces are long.

cdef enum Policy:
    LEAST, GREATEST, TOTAL, REFUSE

POLICIES = {"min": LEAST, "max": GREATEST, "sum": TOTAL, "error": REFUSE}

cdef struct Encoding:
    const void* tails
    const void* heads
    bint wide           # They have 64 bits each, and not 32.
    const double* weights
    const vertex* row_of
    uint64_t* seen
    int bits
    Pairs out
    int64_t loops, falls

cdef struct Rekeying:
    Pairs items, out
    int bits, new_bits
    const uint64_t* seen
    const vertex* ranks     # the number of bits that are set before each word of `seen`

cdef struct Merging:
    Pairs items, out
    int64_t count
    int bits
    Policy policy
    int64_t* starts
    uint64_t first_repeat


cdef Pairs pairs_of(keys, weights) except *:
    return Pairs(<uint64_t*>address_of(keys), <uint64_t*>address_of(weights))


cdef inline double merged(Policy policy, double old, double new) noexcept nogil:
    return old + new if policy == TOTAL else max(old, new) if policy == GREATEST else min(old, new)


include "_keys_coding.pxi"
include "_keys_merging.pxi"
include "_keys_rows.pxi"


cdef inline uint64_t end_at(const Encoding* e, const void* ends, int64_t i) noexcept nogil:
    return (<const uint64_t*>ends)[i] if e.wide else (<const vertex*>ends)[i]


cdef inline uint64_t key_at(const Encoding* e, int64_t i) noexcept nogil:
    cdef uint64_t u = end_at(e, e.tails, i), v = end_at(e, e.heads, i)
    return u << e.bits | v if e.row_of == NULL else <uint64_t>e.row_of[u] << e.bits | e.row_of[v]


cdef void encode_edges "sage_encode_edges"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Its loops are apart, so that they can use vectors."""
    cdef Encoding e = (<Encoding*>state)[0]
    cdef uint64_t* keys = e.out.keys
    cdef uint64_t u, v, mask = first_bits(e.bits)
    cdef int64_t i, loops = 0, falls = 0
    if e.row_of != NULL:
        for i in range(lo, hi):
            prefetch(e.row_of + end_at(&e, e.tails, soon(i, hi)))
            prefetch(e.row_of + end_at(&e, e.heads, soon(i, hi)))
            keys[i] = key_at(&e, i)
    elif e.wide:
        for i in range(lo, hi):
            keys[i] = (<const uint64_t*>e.tails)[i] << e.bits | (<const uint64_t*>e.heads)[i]
    else:
        for i in range(lo, hi):
            keys[i] = <uint64_t>(<const vertex*>e.tails)[i] << e.bits | (<const vertex*>e.heads)[i]
    for i in range(lo, hi):
        loops += is_loop(keys[i], e.bits)
    for i in range(lo + 1, hi):
        falls += keys[i] < keys[i - 1]
    falls += lo > 0 and keys[lo] < key_at(&e, lo - 1)
    for i in range(lo, hi if e.seen != NULL else lo):
        u, v = keys[i] >> e.bits, keys[i] & mask
        if not e.seen[u >> 6] >> (u & 63) & e.seen[v >> 6] >> (v & 63) & 1:
            claim_bit(e.seen, u, True)
            claim_bit(e.seen, v, True)
    if e.out.values != NULL:
        memcpy(e.out.values + lo, e.weights + lo, 8 * (hi - lo))
    fetch_add(&(<Encoding*>state).loops, loops)
    fetch_add(&(<Encoding*>state).falls, falls)


def encode(tails, heads, weights, row_of, seen, int bits, keys, key_weights):
    """Write a key for each edge, and mark its ends in any bitmap. Returns the self-loops, and whether the keys rise."""
    cdef Encoding e = Encoding(address_of(tails), address_of(heads), tails.itemsize == 8, <double*>address_of(weights),
                               <vertex*>address_of(row_of), <uint64_t*>address_of(seen), bits,
                               pairs_of(keys, key_weights), 0, 0)
    cdef int64_t count = len(tails)
    with nogil:
        parallel_for(count, PIECE, encode_edges, &e)
    return e.loops, e.falls == 0


cdef inline uint64_t rank_of(const Rekeying* r, uint64_t id) noexcept nogil:
    return id if r.seen == NULL else r.ranks[id >> 6] + <uint64_t>popcount(r.seen[id >> 6] & (bit(id) - 1))


cdef void rekey_some "sage_rekey_some"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Rekeying r = (<Rekeying*>state)[0]
    cdef uint64_t mask = first_bits(r.bits)
    cdef int64_t i
    for i in range(lo, hi):
        r.items.keys[i] = rank_of(&r, r.items.keys[i] >> r.bits) << r.new_bits | rank_of(&r, r.items.keys[i] & mask)


def rekey(keys, int bits, int new_bits, seen=None, ranks=None):
    """Give the keys another number of bits. If there is a bitmap, each end becomes its rank among the bits."""
    cdef Rekeying r = Rekeying(pairs_of(keys, None), Pairs(NULL, NULL), bits, new_bits, <uint64_t*>address_of(seen),
                               <vertex*>address_of(ranks))
    cdef int64_t count = len(keys)
    with nogil:
        parallel_for(count, PIECE, rekey_some, &r)


cdef void copy_some(void* state, int64_t lo, int64_t hi) noexcept nogil:
    move_pairs((<Rekeying*>state).items, lo, hi, (<Rekeying*>state).out, lo)


def copy(keys, weights, out_keys, out_weights):
    cdef Rekeying r = Rekeying(pairs_of(keys, weights), pairs_of(out_keys, out_weights), 0, 0, NULL, NULL)
    cdef int64_t count = len(keys)
    with nogil:
        parallel_for(count, PIECE, copy_some, &r)


cdef void turn_some(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Rekeying r = (<Rekeying*>state)[0]
    cdef uint64_t key, turned, mask = first_bits(r.bits)
    cdef bint in_place = r.out.keys == r.items.keys
    cdef int64_t i
    for i in range(lo, hi):
        key = r.items.keys[i]
        turned = (key & mask) << r.bits | key >> r.bits
        r.out.keys[i] = min(key, turned) if in_place else turned
    if r.items.values != NULL and not in_place:
        memcpy(r.out.values + lo, r.items.values + lo, 8 * (hi - lo))


def turn(keys, weights, out_keys, out_weights, int bits):
    """Write the reverse of each arc. In place, it keeps the lesser of the two."""
    cdef Rekeying r = Rekeying(pairs_of(keys, weights), pairs_of(out_keys, out_weights), bits, bits, NULL, NULL)
    cdef int64_t count = len(keys)
    with nogil:
        parallel_for(count, PIECE, turn_some, &r)


cdef inline bint is_loop(uint64_t key, int bits) noexcept nogil:
    return key >> bits == key & ((<uint64_t>1 << bits) - 1)


cdef void count_groups "sage_count_groups"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Merging m = (<Merging*>state)[0]
    cdef int64_t piece, i, groups
    for piece in range(lo, hi):
        groups = piece == 0 and not is_loop(m.items.keys[0], m.bits)
        for i in range(max(1, piece * PIECE), min(m.count, (piece + 1) * PIECE)):
            groups += (m.items.keys[i] != m.items.keys[i - 1]) & (not is_loop(m.items.keys[i], m.bits))
        m.starts[piece] = groups


cdef void merge_groups(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A group of equal keys is merged, in input order, by the piece in which it opens."""
    cdef Merging m = (<Merging*>state)[0]
    cdef const double* weights = <double*>m.items.values
    cdef int64_t i, j, at = m.starts[lo]
    cdef double w
    for i in range(lo * PIECE, min(m.count, hi * PIECE)):
        if is_loop(m.items.keys[i], m.bits):
            continue
        if i and m.items.keys[i] == m.items.keys[i - 1]:
            if m.policy == REFUSE:
                lower64(&(<Merging*>state).first_repeat, m.items.keys[i])
            continue
        m.out.keys[at] = m.items.keys[i]
        if weights != NULL:
            w = weights[i]
            j = i + 1
            while j < m.count and m.items.keys[j] == m.items.keys[i]:
                w = merged(m.policy, w, weights[j])
                j += 1
            (<double*>m.out.values)[at] = w
        at += 1


def sort(keys, weights, spare_keys, spare_weights, int ignored):
    """In place, and stably, by all but that many low bits."""
    cdef Pairs items = pairs_of(keys, weights), spare = pairs_of(spare_keys, spare_weights)
    cdef int64_t count = len(keys)
    with nogil:
        sort_pairs_above(items, spare, count, ignored)


def merge_repeats(keys, weights, out_keys, out_weights, int bits, Policy policy):
    """Put the distinct sorted keys but the self-loops in the out arrays, unless that is all of them.

    Returns their number, and the first repeated key if the policy refuses repeats.
    """
    cdef Merging m = Merging(pairs_of(keys, weights), pairs_of(out_keys, out_weights), len(keys), bits, policy, NULL,
                             UINT64_MAX)
    cdef int64_t count, pieces = ceil_div(m.count, PIECE)
    with nogil:
        m.starts = <int64_t*>allocate(pieces, sizeof(int64_t), "merge offsets")
        parallel_for(pieces, 1, count_groups, &m)
        count = scan(m.starts, pieces)
        if count < m.count:
            parallel_for(pieces, 1, merge_groups, &m)
    return count, m.first_repeat if m.first_repeat != UINT64_MAX else None
