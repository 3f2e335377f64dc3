"""Listing the links between a level's nodes in a pool."""
from libc.stdint cimport int64_t

from ...adjacency cimport NEVER, Reader, Scratch, expect_order, reader
from ...memory cimport allocate, release
from ...native cimport fetch_add, load_count, pair, slot_among, vertex
from ...parallel cimport fineness, parallel_for

cdef enum:
    POOL_STAGES = 64        # parts of the work of filling a pool, between which a disk's shelf may be packed
    POOL_GRAIN = 128        # nodes in a piece, each of which reads several rows

cdef struct Pooling:
    const Level* level
    Bond* pool
    BondList* lists
    int64_t room, used
    int64_t first, stage    # The nodes are taken in stages of this many, of which the present one starts at `first`.

cdef struct Listing:        # one node's
    Ties ties
    Bond* out               # NULL while the bonds are only counted
    int64_t count


cdef inline void flush_bonds(Listing* listing) noexcept nogil:
    cdef int64_t i
    cdef Tie tie
    for i in range(listing.ties.count if listing.out != NULL else 0):
        tie = listing.ties.slots[listing.ties.used[i]]
        listing.out[listing.count + i] = Bond(tie.key - 1, <float>tie.weight)
    listing.count += listing.ties.count
    empty_ties(&listing.ties)


cdef inline void add_bond(void* state, vertex other, int64_t weight) noexcept nogil:
    """A node with very many neighbours lists some of them more than once."""
    cdef Listing* listing = <Listing*>state
    while not add_tie(&listing.ties, other, weight):
        flush_bonds(listing)


cdef vertex itself(void* state, vertex other) noexcept nogil:
    return other


cdef void order_ties(Ties* t) noexcept nogil:
    """Put `used` in an order that does not depend on which label came first. That of the slots is nearly one."""
    cdef int64_t at, k, count = 0
    cdef vertex label, other
    for at in range(1 << t.bits):
        if t.slots[at].key:
            k, label = count, t.slots[at].key - 1
            while k:
                other = t.slots[t.used[k - 1]].key - 1
                if pair(other, slot_among(other, t.bits)) < pair(label, slot_among(label, t.bits)):
                    break
                t.used[k] = t.used[k - 1]
                k -= 1
            t.used[k] = at
            count += 1


cdef void list_bonds(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pooling* p = <Pooling*>state
    cdef Level level = p.level[0]
    cdef Scratch scratch
    cdef Reader r = reader(level.arcs, &scratch, level.weighted)
    cdef Listing listing
    cdef int64_t node, links, start, count
    listing.ties.count = listing.ties.cleared = 0
    for node in range(p.first + lo, p.first + hi):
        if load_count(&p.used) > p.room:
            return
        listing.out = NULL
        listing.count = 0
        links = links_of_node(&level, &r, node)
        size_ties(&listing.ties, links)
        if not (is_shared(links) and tally_together(&level, node, links, &listing.ties, itself, NULL)):
            visit_links(&level, &r, node, NULL, add_bond, &listing)
        if links > HEAVY_LINKS and not listing.count:
            order_ties(&listing.ties)
        count = listing.count + listing.ties.count
        start = fetch_add(&p.used, count) if count else 0
        if start + count > p.room:
            return
        p.lists[node] = BondList(start, count)
        listing.out = p.pool + start
        if listing.count:  # The table overflowed while the bonds were counted, so the rows are read again.
            listing.count = 0
            empty_ties(&listing.ties)
            visit_links(&level, &r, node, NULL, add_bond, &listing)
        flush_bonds(&listing)


cdef int turn_in_pool(void* state, vertex v) noexcept nogil:
    cdef const Pooling* p = <Pooling*>state
    return (p.level.node_of[v] - p.first) // p.stage if p.level.node_of[v] >= p.first else NEVER


cdef int64_t fill_pool(Level* level, int64_t room) except -2 nogil:
    """Give the level a pool of its own, in which each node is a row. Returns its size, or -1 if it would not fit."""
    cdef Pooling p = Pooling(level, NULL, NULL, room, 0, 0, level.nodes // POOL_STAGES + 1)
    cdef int64_t turns
    p.pool = <Bond*>allocate(room, sizeof(Bond), "the links between communities")
    p.lists = <BondList*>allocate(level.nodes, sizeof(BondList), "the links between communities")
    cdef int64_t grain = max(1, min(<int64_t>POOL_GRAIN, level.nodes // POOL_GRAIN) // fineness())
    while p.first < level.nodes and p.used <= room:
        turns = POOL_STAGES
        if level.pool == NULL:
            turns = expect_order(level.arcs, turn_in_pool, &p, level.nodes)
        parallel_for(min(max(1, turns) * p.stage, level.nodes - p.first), grain, list_bonds, &p)
        p.first += max(1, turns) * p.stage
    if p.used > room:
        release(p.pool)
        release(p.lists)
        return -1
    release(level.pool)
    release(level.lists)
    level.pool = p.pool
    level.lists = p.lists
    return p.used
