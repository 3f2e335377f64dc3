"""Reading a row through the mask of a filter."""
from .masked cimport copy_held, holds_heads
from ..native cimport lowest_bit


cdef int64_t first_block(const Arcs* arcs, int64_t v, int shift, int64_t least) noexcept nogil:
    """The first of v's blocks in whose header the half at `shift` is at least `least`."""
    cdef int64_t middle, lo = arcs.mask.rows[v].first, hi = lo + arcs.mask.rows[v].blocks
    while lo < hi:
        middle = (lo + hi) // 2
        if <uint32_t>(arcs.mask.blocks[middle * (arcs.mask.words + 1)] >> shift) < least:
            lo = middle + 1
        else:
            hi = middle
    return lo


cdef int64_t block_at(const Arcs* arcs, int64_t v, int64_t rank) noexcept nogil:
    """The first block that starts at or after the active arc of this rank."""
    cdef MaskRow masked = arcs.mask.rows[v]
    if rank == 0 or rank >= masked.degree:
        return masked.first + (masked.blocks if rank else 0)
    return first_block(arcs, v, 32, rank)


cdef Picker masked_block(const Arcs* arcs, int64_t v, int64_t rank) noexcept nogil:
    """The block that has the active arc of this rank, before it is decoded."""
    cdef int64_t block = first_block(arcs, v, 32, rank + 1) - 1
    return Picker(Span(NULL, NULL, 0, 0, v, block, block + 1), arcs.mask.blocks[block * (arcs.mask.words + 1)] >> 32)


cdef Decoded decode_masked "sage_decode_masked"(const Arcs* arcs, int64_t v, int64_t at, int64_t end,
                                                Scratch* scratch, bint weighted) noexcept nogil:
    """Copy out the active arcs of the next block that has any, a word of bits at a time."""
    cdef const int64_t* offsets = <const int64_t*>local(arcs, arcs.offsets)
    cdef int64_t w, j, original, count = 0, words = arcs.mask.words
    cdef const vertex* targets = scratch.targets
    cdef const uint64_t* block
    cdef uint64_t word
    while at < end and count == 0:
        block = arcs.mask.blocks + at * (words + 1)
        original = <uint32_t>block[0]
        at += 1
        if not any_active(block, words):
            continue
        if holds_heads(block):
            return as_decoded(copy_held(block, words, scratch.targets), at)
        if arcs.compressed:
            decode_stored(arcs, v, original, original + 1, scratch, weighted)
        elif is_cached(arcs):
            decode_stored(arcs, v, original * words, (original + 1) * words, scratch, weighted)
        else:
            j = offsets[v] + original * words * 64
            targets = <const vertex*>local(arcs, arcs.targets) + j
            if weighted:
                widen(arcs, j, min(words * 64, offsets[v + 1] - j), scratch.weights)
        for w in range(words):
            word = block[1 + w]
            while word:
                j = w * 64 + lowest_bit(word)
                scratch.targets[count] = targets[j]
                if weighted:
                    scratch.weights[count] = scratch.weights[j]
                count += 1
                word &= word - 1
    return as_decoded(count, at)


cdef uint64_t* mask_word(const Arcs* arcs, vertex u, int64_t place) noexcept nogil:
    """The word with the bit for a place in u's row; NULL if its block has been packed out."""
    cdef int64_t words = arcs.mask.words, original = place // 64 // words
    cdef int64_t at = first_block(arcs, u, 0, original)
    cdef uint64_t* block = arcs.mask.blocks + at * (words + 1)
    if at == arcs.mask.rows[u].first + arcs.mask.rows[u].blocks or <uint32_t>block[0] != original:
        return NULL
    return block + 1 + place // 64 % words
