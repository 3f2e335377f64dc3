"""Decoding the two compressed layouts. docs/sgr-file.md describes them, and codec.h decodes their blocks."""
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memmove

from ..cache.blocks cimport Ticket, copy_bytes, reach, still
from .codec cimport (
    OVERREAD, code_value, decode_bare, decode_bare_simd, decode_tagged, decode_v1, first_in_code, simd_is_on,
    spreads, start_codec,
)
from .index cimport is_tagged

cdef extern from *:
    """
    struct sage_arcs;
    struct sage_scratch;
    typedef int64_t sage_decoder(const struct sage_arcs*, int64_t, int64_t, int64_t, struct sage_scratch*, int);
    SAGE_DECODER static sage_decoder sage_decode_usual, sage_decode_unusual, sage_decode_older, sage_decode_older_short;
    SAGE_DECODER static sage_decoder sage_decode_cached;
    __attribute__((noinline)) static sage_decoder sage_decode_slowly, sage_decode_shelved, sage_decode_masked;
    __attribute__((noinline)) static int64_t sage_weigh_usual(const struct sage_arcs*, int64_t, struct sage_scratch*);
    """

cdef enum:
    ONE_STEP = 8            # the values that one step of the decoder gives
    PEEK = 1 + ONE_STEP     # the targets of a row's head: a block's first, and one step more
    FIRST_CODE = 5          # the most bytes at a block's start that its first target depends on
    SPAN_CODE = 5 * SPAN    # bytes enough for the code of a span, and for the decoder to read past it

cdef enum Form:     # of a row's bytes
    TARGETS, V1_BLOCKS, BARE, TAGGED_BLOCKS

cdef struct Stored:     # a row, as the index gives it
    vertex row
    Form form
    int64_t arc, size   # the first of its weights, if it has any, and its degree
    Extent bytes        # of its targets or its code


def use_simd(bint wanted):
    """Choose between the SIMD decoder and the portable one. Returns whether SIMD is in use."""
    global simd_spreads
    simd_spreads = &spreads if start_codec(wanted) else NULL
    return simd_is_on


use_simd(True)


cdef inline Stored stored_succinctly(const Index* index, const void* code, int64_t v) noexcept nogil:
    cdef const uint8_t* start = <const uint8_t*>code
    return Stored(<vertex>v, TAGGED_BLOCKS if is_tagged(index, v) else BARE, indexed_arc(index, v),
                  indexed_degree(index, v), Extent(start + indexed_byte(index, v), start + indexed_byte(index, v + 1)))


cdef inline Stored stored_row(const Arcs* arcs, int64_t v) noexcept nogil:
    """A row in any layout, before any filter. It reads nothing but the index."""
    cdef Reader r = reader(arcs, NULL, False)
    if is_succinct(&r):
        return stored_succinctly(&r.succinct, r.targets, v)
    return Stored(<vertex>v, V1_BLOCKS if arcs.compressed else TARGETS, r.offsets[v], r.offsets[v + 1] - r.offsets[v],
                  Extent(<const uint8_t*>row_address(&r, v), <const uint8_t*>row_address(&r, v + 1)))


cdef inline const uint8_t* block_code(const Arcs* arcs, const Stored* s, int64_t block, bint cached) noexcept nogil:
    """A compressed row that is not empty opens with the places of its blocks after the first."""
    cdef uint32_t copied
    if block == 0:
        return s.bytes.start + sizeof(copied) * ((s.size - 1) >> arcs.block_bits)
    cdef const void* place = s.bytes.start + sizeof(copied) * (block - 1)
    if cached:
        copy_bytes(cache_of(arcs), place, sizeof(copied), s.bytes.end, &copied)
        place = &copied
    return s.bytes.start + code_value(<const uint8_t*>place, sizeof(copied))


cdef vertex first_in_block(const Arcs* arcs, const Stored* s, int64_t block) noexcept nogil:
    """The first target of one block, in a row that has several."""
    cdef const uint8_t* start = s.bytes.start + (block << arcs.block_bits) * sizeof(vertex)
    cdef uint64_t copied = 0
    if s.form != TARGETS:
        start = block_code(arcs, s, block, is_cached(arcs))
    if is_cached(arcs):
        copy_bytes(cache_of(arcs), start, min(s.bytes.end - start, <int64_t>FIRST_CODE), start, &copied)
        start = <const uint8_t*>&copied
    return first_in_code(start, s.size, True, s.row) if s.form == TAGGED_BLOCKS else code_value(start, sizeof(vertex))


cdef inline int64_t span_end(const Arcs* arcs, int64_t at, int64_t end) noexcept nogil:
    """The block that a span from `at` stops before."""
    return 1 if at < 0 else min(end, at + (<int64_t>SPAN >> arcs.block_bits))


cdef inline const uint8_t* reach_blocks(const Arcs* arcs, const Stored* s, int64_t at, int64_t end,
                                        Ticket* ticket, uint8_t* buffer) noexcept nogil:
    """The code of blocks at..end-1. `buffer` has room for SPAN_CODE bytes. A cache also fills in the ticket."""
    cdef const uint8_t* start = block_code(arcs, s, at, is_cached(arcs))
    if not is_cached(arcs):
        return start
    cdef const uint8_t* stop = block_code(arcs, s, end, True) if end << arcs.block_bits < s.size else s.bytes.end
    start = min(start, s.bytes.end - 1)  # so that damaged places lead no further than their row
    cdef int64_t length = max(1, min(min(stop, s.bytes.end) - start, <int64_t>SPAN_CODE - OVERREAD))
    return reach(cache_of(arcs), start, length, s.bytes.end, ticket, buffer)


cdef inline void decode_blocks(const Stored* s, const uint8_t* code, int64_t step, int64_t count,
                               vertex* out) noexcept nogil:
    """The `count` arcs of some whole blocks of `step`, from the bytes of the first."""
    cdef int64_t size
    if s.form == BARE:
        decode_bare(code, count, s.row, out)
        return
    while count > 0:
        size = min(step, count)
        code = decode_v1(code, size, out) if s.form == V1_BLOCKS else decode_tagged(code, size, size, s.row, out)
        out += step
        count -= step


cdef inline Decoded decode_from(const Arcs* arcs, const Stored* s, const uint8_t* code, int64_t at, int64_t end,
                                Scratch* scratch, bint weighted) noexcept nogil:
    """The next span, from the bytes of block max(at, 0)."""
    cdef int64_t step = 1 << arcs.block_bits
    cdef int64_t count, first = max(at, 0) * step
    if at == AT_HEAD and s.form != BARE and s.size > PEEK:
        count, end = PEEK, AFTER_HEAD
        if s.form == V1_BLOCKS:
            decode_v1(code, PEEK, scratch.targets)
        else:
            decode_tagged(code, min(s.size, step), PEEK, s.row, scratch.targets)
    else:
        end = span_end(arcs, at, end)
        count = min(s.size, end * step) - first
        decode_blocks(s, code, step, count, scratch.targets)
        if at == AFTER_HEAD:
            first, count = PEEK, count - PEEK
            memmove(scratch.targets, scratch.targets + PEEK, count * sizeof(vertex))
    if weighted:
        widen(arcs, s.arc + first, count, scratch.weights)
    return as_decoded(count, end)


cdef Decoded copy_plain(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                        bint weighted) noexcept nogil:
    """Plain targets are copied out of a cache, since a kernel could not take back what it had done with them."""
    if at == AT_HEAD:
        at, end = 0, 1
    end = span_end(arcs, at, end)
    cdef int64_t first = arcs.offsets[v] + (at << arcs.block_bits)
    cdef int64_t count = min(arcs.offsets[v + 1] - first, (end - at) << arcs.block_bits)
    copy_bytes(cache_of(arcs), arcs.targets + first, count * sizeof(vertex), arcs.targets + arcs.offsets[v + 1],
               scratch.targets)
    if weighted:
        widen(arcs, first, count, scratch.weights)
    return as_decoded(count, end)


cdef Decoded decode_slowly "sage_decode_slowly"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                                Scratch* scratch, bint weighted) noexcept nogil:
    """The general path, which serves either compressed layout, either decoder, replicas and the cache."""
    cdef uint8_t[SPAN_CODE] buffer
    cdef Ticket ticket
    cdef Decoded decoded
    cdef Stored s = stored_row(arcs, v)
    while True:
        decoded = decode_from(arcs, &s, reach_blocks(arcs, &s, max(at, 0), span_end(arcs, at, end), &ticket, buffer),
                              at, end, scratch, weighted)
        if not is_cached(arcs) or still(&ticket):
            return decoded


cdef inline Stored stored_older(const Arcs* arcs, int64_t v) noexcept nogil:
    cdef const uint8_t* code = <const uint8_t*>arcs.targets
    return Stored(<vertex>v, V1_BLOCKS, arcs.offsets[v], arcs.offsets[v + 1] - arcs.offsets[v],
                  Extent(code + arcs.starts[v], code + arcs.starts[v + 1]))


cdef Decoded decode_older "sage_decode_older"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                              Scratch* scratch, bint weighted) noexcept nogil:
    """For the first layout, read straight from its arrays, with SIMD."""
    cdef Stored s = stored_older(arcs, v)
    return decode_from(arcs, &s, block_code(arcs, &s, max(at, 0), False), at, end, scratch, weighted)


cdef Decoded decode_older_short "sage_decode_older_short"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                                          Scratch* scratch, bint weighted) noexcept nogil:
    """Decode an unweighted row of one step. Other rows go to decode_older by a tail call, so no register is saved."""
    cdef int64_t size = arcs.offsets[v + 1] - arcs.offsets[v]
    if weighted or not 0 < size <= PEEK:
        return decode_older(arcs, v, at, end, scratch, weighted)
    decode_v1(<const uint8_t*>arcs.targets + arcs.starts[v], size, scratch.targets)
    return as_decoded(size, 1)


cdef Decoded decode_unusual "sage_decode_unusual"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                                  Scratch* scratch, bint weighted) noexcept nogil:
    cdef Stored s = stored_succinctly(&arcs.succinct, arcs.targets, v)
    return decode_from(arcs, &s, block_code(arcs, &s, max(at, 0), False), at, end, scratch, weighted)


cdef Decoded weigh_usual "sage_weigh_usual"(const Arcs* arcs, int64_t v, Scratch* scratch) noexcept nogil:
    cdef int64_t size = entry_of(&arcs.succinct, v).degree
    widen(arcs, indexed_arc(&arcs.succinct, v), size, scratch.weights)
    return as_decoded(size, 1)


cdef Decoded decode_usual "sage_decode_usual"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                              Scratch* scratch, bint weighted) noexcept nogil:
    """A usual row is a single block, so the whole row is decoded, whatever `at` and `end` are."""
    cdef int64_t size = entry_of(&arcs.succinct, v).degree
    decode_bare_simd(<const uint8_t*>arcs.targets + near_byte(&arcs.succinct, v), size, <vertex>v, scratch.targets)
    return weigh_usual(arcs, v, scratch) if weighted else as_decoded(size, 1)


cdef Decoded decode_cached "sage_decode_cached"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                                Scratch* scratch, bint weighted) noexcept nogil:
    """As decode_usual, where the row lies in a cache."""
    cdef uint8_t[SPAN_CODE] buffer
    cdef Ticket ticket
    cdef int64_t size = entry_of(&arcs.succinct, v).degree
    cdef const uint8_t* start = <const uint8_t*>arcs.targets + near_byte(&arcs.succinct, v)
    cdef const uint8_t* stop = <const uint8_t*>arcs.targets + indexed_byte(&arcs.succinct, v + 1)
    while True:
        decode_bare_simd(reach(cache_of(arcs), start, min(stop - start, <int64_t>SPAN_CODE), stop, &ticket, buffer),
                         size, <vertex>v, scratch.targets)
        if still(&ticket):
            return weigh_usual(arcs, v, scratch) if weighted else as_decoded(size, 1)


cdef Decoded decode_shelved "sage_decode_shelved"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                                  Scratch* scratch, bint weighted) noexcept nogil:
    cdef double[SPAN] aligned
    cdef Stored s = stored_row(arcs, v)
    cdef int64_t first = PEEK if at == AFTER_HEAD else max(at, 0) << arcs.block_bits
    cdef int64_t count = min(s.size, span_end(arcs, at, end) << arcs.block_bits) - first
    cdef Decoded decoded = as_decoded(count, span_end(arcs, at, end))
    s.bytes = Extent(shelved(arcs, v), shelved(arcs, v) + (s.bytes.end - s.bytes.start))
    if s.form == TARGETS:
        memcpy(scratch.targets, s.bytes.start + first * sizeof(vertex), count * sizeof(vertex))
    else:
        decoded = decode_from(arcs, &s, block_code(arcs, &s, max(at, 0), False), at, end, scratch, False)
    if weighted and arcs.visit.shelves_weights:
        memcpy(aligned, s.bytes.end + first * arcs.weight_size, count_of(decoded) * arcs.weight_size)
        widen_stored(arcs.weight_type, aligned, count_of(decoded), scratch.weights)
    elif weighted:
        widen(arcs, s.arc + first, count_of(decoded), scratch.weights)
    return decoded


cdef inline Decoded decode_stored(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                                  bint weighted) noexcept nogil:
    """The next span of a compressed or cached row, before any filter."""
    if arcs.quick and simd_is_on:
        if is_usual(entry_of(&arcs.succinct, v)):
            return decode_usual(arcs, v, at, end, scratch, weighted)
        return decode_unusual(arcs, v, at, end, scratch, weighted)
    if is_cached(arcs):
        if shelved(arcs, v) != NULL:
            return decode_shelved(arcs, v, at, end, scratch, weighted)
        if not arcs.compressed:
            return copy_plain(arcs, v, at, end, scratch, weighted)
        if arcs.starts == NULL and simd_is_on and is_usual(entry_of(&arcs.succinct, v)):
            return decode_cached(arcs, v, at, end, scratch, weighted)
    elif arcs.starts != NULL and arcs.shifts == NULL and simd_is_on:
        return decode_older_short(arcs, v, at, end, scratch, weighted)
    return decode_slowly(arcs, v, at, end, scratch, weighted)


cdef void first_targets(const Arcs* arcs, const vertex* rows, int64_t count, vertex* out) noexcept nogil:
    """The smallest target of each of some rows that have one, if `lists_first_targets`."""
    cdef const uint8_t* code = <const uint8_t*>arcs.targets
    cdef Index index = arcs.succinct
    cdef Stored s
    cdef int64_t i
    if arcs.starts != NULL:
        for i in range(count):
            prefetch(code + arcs.starts[rows[soon(i, count)]])
            s = stored_older(arcs, rows[i])
            out[i] = code_value(block_code(arcs, &s, 0, False), sizeof(vertex))
        return
    for i in range(count):
        prefetch(code + indexed_byte(&index, rows[soon(i, count)]))
        s = stored_succinctly(&index, code, rows[i])
        out[i] = first_in_code(block_code(arcs, &s, 0, False), s.size, is_tagged(&index, s.row), s.row)
