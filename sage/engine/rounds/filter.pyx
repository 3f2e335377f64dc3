"""Deleting arcs from a filter, and packing its rows.

For each direction a filter takes 16 bytes a vertex, and block_size / 8 + 8 bytes a block: at most
32 n + m / 4 bytes for blocks of 64. Packing a row costs O(its blocks + its active arcs) work and
O(log n + block_size) depth. Empty blocks are packed out once they are half of a row.
"""
from ..layouts.adjacency cimport (
    SPAN, Arcs, Mask, Reader, Scratch, Span, advance, any_active, degree, for_rows, is_plain, mask_word, place_of,
    plain_reader, prefetch_listed, reader, require_sections, row_part,
)
from ..layouts.masked cimport HEADS_PER_WORD, copy_held, hold_heads, holds_heads
from ..memory cimport release
from ..native cimport bit, ceil_div, fetch_add, fetch_and, fetch_or, first_bits, has_bit, popcount, store_flag
from ..threads.parallel cimport ROW_GRAIN, even_grain, fineness, misuse, nested_for
from ..rounds.sequence cimport fill64, new_bitmap

include "mask_rows.pxi"
include "mask_making.pxi"

cdef extern from *:
    "static void sage_pack_rows(void*, int64_t, int64_t) SAGE_CLONED;"

cdef enum:
    MOST_HELD = HEADS_PER_WORD * SPAN // 64     # the heads that the largest block can hold
    SIEVE_GRAIN = 128               # blocks in a piece of a long row; each asks about 64 arcs or more
    PACK_GRAIN = ROW_GRAIN // 4     # rows in a piece at most; sieving a row costs more than reading it
    PACK_PIECES = 8                 # a short list still has this many for each core, since its rows may be long

cdef struct Packing:
    Filter* f
    const Arcs* arcs
    const vertex* rows  # NULL for all of them
    Sieve sieve         # NULL to recount dirty rows
    void* state
    bint weighted
    bint mirror         # whether a deleted arc must also go from its head's row
    int64_t v, lost


cdef int make_filter(Filter* f, const Graph* g, Form form, int64_t block_size) except -1 nogil:
    """A filter with all of g's arcs. `block_size` is rounded up to a multiple of 64.

    If g is compressed or is itself filtered, the blocks are g's own.
    """
    if not 1 <= block_size <= SPAN:
        misuse("a filter's block size must be from 1 to 1024")
    f.graph.n = g.n
    f.graph.directed = form != SYMMETRIC
    f.form = form
    f.dirty = new_bitmap(g.n, "a filter's dirty bits")
    f.any_dirty = f.holding = False
    mask_all(&f.graph.out, &g.out, ceil_div(block_size, 64))
    f.graph.into = f.graph.out
    if form == ASYMMETRIC:
        mask_all(&f.graph.into, &g.into, ceil_div(block_size, 64))
    return 0


cdef void release_filter(Filter* f) noexcept nogil:
    release(f.dirty)
    release(f.graph.out.mask.rows)
    release(f.graph.out.mask.blocks)
    if f.form == ASYMMETRIC:
        release(f.graph.into.mask.rows)
        release(f.graph.into.mask.blocks)


cdef void clear_arc(Filter* f, const Arcs* arcs, vertex u, vertex v) noexcept nogil:
    cdef int64_t place = place_of(arcs, u, v)
    cdef uint64_t* word = mask_word(arcs, u, place) if place >= 0 else NULL
    if word != NULL:
        fetch_and(word, ~bit(place))
        if not has_bit(f.dirty, u):
            fetch_or(f.dirty + (u >> 6), bit(u))
            store_flag(&f.any_dirty, True)


cdef void remove_edge(Filter* f, vertex u, vertex v) noexcept nogil:
    """Delete the arc u>v as both its ends see it, in O(log n). Safe inside a parallel loop."""
    clear_arc(f, &f.graph.out, u, v)
    if f.form != OUT_ONLY:
        clear_arc(f, &f.graph.into, v, u)


cdef inline int64_t list_kept(const vertex* targets, uint64_t kept, vertex* heads, int64_t count) noexcept nogil:
    """Append the kept targets to the `count` that are in `heads`, and return their new number."""
    while kept:
        heads[count] = targets[lowest_bit(kept)]
        count += 1
        kept &= kept - 1
    return count


cdef inline int64_t sieve_held(const Packing* p, int64_t v, uint64_t* block, int64_t words) noexcept nogil:
    cdef vertex[MOST_HELD] heads
    cdef int64_t count = copy_held(block, words, heads)
    cdef Word word = Word(row=<vertex>v, targets=&heads[0], weights=NULL, active=first_bits(count), incoming=False)
    count = list_kept(heads, word.active & p.sieve(p.state, &word), heads, 0)
    hold_heads(block, words, heads, count)
    return count


cdef inline int64_t sieve_block(const Packing* p, const Reader* whole, int64_t v, uint64_t* block,
                                int64_t words) noexcept nogil:
    """Return the number of arcs that it keeps. `whole` reads the graph beneath the mask."""
    cdef vertex[MOST_HELD] heads
    cdef int64_t w, count = 0, start = (block[0] & 0xFFFFFFFFu) * words * 64
    cdef uint64_t dropped
    cdef Word word = Word(row=<vertex>v, targets=NULL, weights=NULL, active=0, incoming=p.arcs == &p.f.graph.into)
    cdef Span s = row_part(whole, v, start, min(start + words * 64, degree(whole, v)))
    advance(whole, &s)
    for w in range(words):
        word.active = block[1 + w]
        word.targets = s.targets + w * 64
        if whole.weighted:
            word.weights = s.weights + w * 64
        dropped = word.active & ~p.sieve(p.state, &word) if word.active else 0
        count += popcount(word.active & ~dropped)
        if not p.mirror:
            block[1 + w] = word.active & ~dropped
        while p.mirror and dropped:
            remove_edge(p.f, <vertex>v, word.targets[lowest_bit(dropped)])
            dropped &= dropped - 1
    if p.f.holding and 0 < count <= HEADS_PER_WORD * words:
        count = 0
        for w in range(words):
            count = list_kept(s.targets + w * 64, block[1 + w], heads, count)
        hold_heads(block, words, heads, count)
    return count


cdef inline Run sieve_run(const Packing* p, const Reader* whole, int64_t v, int64_t lo, int64_t hi,
                          int64_t words) noexcept nogil:
    """Apply the sieve to blocks lo..hi-1 of v's row. Unless it mirrors, it also counts them and sets their offsets."""
    cdef uint64_t* block = p.arcs.mask.blocks + (p.arcs.mask.rows[v].first + lo) * (words + 1)
    cdef Run run = Run(blocks=block, count=hi - lo, stride=words + 1, task=NUMBER, arcs=0, used=0)
    cdef int64_t arcs
    for _ in range(lo, hi):
        if not p.mirror:
            set_offset(block, run.arcs)
        if any_active(block, words):
            arcs = sieve_held(p, v, block, words) if holds_heads(block) else sieve_block(p, whole, v, block, words)
            run.arcs += arcs
            run.used += arcs > 0
        block += words + 1
    return run


cdef inline Arcs unmasked(const Arcs* arcs) noexcept nogil:
    cdef Arcs whole = arcs[0]
    whole.mask.rows = NULL
    return whole


cdef void sieve_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Packing* p = <Packing*>state
    cdef Scratch scratch
    cdef Arcs arcs = unmasked(p.arcs)
    cdef Reader whole = reader(&arcs, &scratch, p.weighted)
    sieve_run(p, &whole, p.v, lo, hi, p.arcs.mask.words)


cdef inline int64_t pack_each(Packing* p, const Reader* whole, int64_t lo, int64_t hi, int64_t words) noexcept nogil:
    """Return the number of arcs that the rows lose."""
    cdef const Mask* mask = &p.arcs.mask
    cdef Reader masked = reader(p.arcs, NULL, False)
    cdef int64_t i, v, lost = 0
    cdef Run run
    for i in range(lo, hi):
        v = i
        if p.rows != NULL:
            v = p.rows[i]
            prefetch_listed(&masked, p.rows, i, hi)
        if p.sieve == NULL:
            lost += recount(mask, v) if has_bit(p.f.dirty, v) else 0
        elif is_long(mask.rows[v].blocks, words):
            p.v = v
            nested_for(mask.rows[v].blocks, SIEVE_GRAIN // fineness(), sieve_blocks, p)
            lost += 0 if p.mirror else recount(mask, v)
        else:
            run = sieve_run(p, whole, v, 0, mask.rows[v].blocks, words)
            lost += 0 if p.mirror else settle_row(mask, mask.rows + v, run)
    return lost


cdef void pack_rows "sage_pack_rows"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The loop is compiled once more for the commonest case, since most rows are too short to pay for its tests."""
    cdef Packing p = (<Packing*>state)[0]
    cdef Scratch scratch
    cdef Arcs arcs = unmasked(p.arcs)
    require_sections(p.arcs, p.weighted)
    arcs.unchecked = 0
    cdef Reader whole
    cdef int64_t lost
    if is_plain(&arcs) and arcs.mask.words == 1 and not p.weighted:
        whole = plain_reader(&arcs)
        lost = pack_each(&p, &whole, lo, hi, 1)
    else:
        whole = reader(&arcs, &scratch, p.weighted)
        lost = pack_each(&p, &whole, lo, hi, arcs.mask.words)
    fetch_add(&(<Packing*>state).lost, lost)


cdef int pack(Filter* f, Arcs* arcs, Packing p, int64_t count) except -1 nogil:
    cdef int64_t grain = even_grain(ceil_div(count, PACK_PIECES), 1, PACK_GRAIN)
    p.f = f
    p.arcs = arcs
    for_rows(arcs, p.rows, count, grain, pack_rows, &p)
    arcs.active -= p.lost
    if f.form != ASYMMETRIC:
        f.graph.into = f.graph.out
    return 0


cdef int pack_all(Filter* f, Sieve sieve, void* state, bint weighted) except -1 nogil:
    cdef Packing p = Packing(f=f, arcs=NULL, rows=NULL, sieve=sieve, state=state, weighted=weighted,
                             mirror=False, v=0, lost=0)
    pack(f, &f.graph.out, p, f.graph.n)
    if f.form == ASYMMETRIC:
        pack(f, &f.graph.into, p, f.graph.n)
    if f.any_dirty:
        fill64(f.dirty, ceil_div(f.graph.n, 64), 0)
        f.any_dirty = False
    return 0


cdef int64_t filter_edges(Filter* f, Sieve sieve, void* state, bint weighted) except -1 nogil:
    """Keep the arcs that `sieve` keeps, and return their number. It sees each from both ends."""
    pack_all(f, sieve, state, weighted)
    return f.graph.out.active


cdef int edge_map_pack(Filter* f, const vertex* rows, int64_t count, Sieve sieve, void* state,
                       bint weighted) except -1 nogil:
    """Sieve the out-arcs of some distinct rows, whose degrees are then up to date.

    Unless the filter is OUT_ONLY, a deleted arc goes from its head's row too, which becomes dirty.
    """
    cdef Packing p = Packing(f=f, arcs=NULL, rows=rows, sieve=sieve, state=state, weighted=weighted,
                             mirror=f.form != OUT_ONLY, v=0, lost=0)
    pack(f, &f.graph.out, p, count)
    if p.mirror:  # no row could be packed while others were clearing its bits
        p.sieve = NULL
        p.mirror = False
        pack(f, &f.graph.out, p, count)
    return 0


cdef const Graph* filtered(Filter* f) except NULL nogil:
    """The filter as a graph, for any kernel or primitive. Packs the dirty rows first."""
    if f.any_dirty:
        pack_all(f, NULL, NULL, False)
    return &f.graph
