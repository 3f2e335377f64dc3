"""Adding up a heavy node's links on many cores. The totals are those of one thread, but come in any order."""
from libc.stdint cimport INT64_MAX, int64_t

from ...adjacency cimport Reader, Scratch, reader
from ...native cimport NONE, cas32, ceil_div, fetch_add, load32, load_count, load_flag, slot_among, store_flag, vertex
from ...parallel cimport fineness, nested_for

cdef enum:
    PART_LINKS = 512
    HEAVY_LINKS = 4 * PART_LINKS

ctypedef vertex (*Labeling)(void* state, vertex other) noexcept nogil   # NONE leaves the link out

cdef struct Sharing:
    const Level* level
    vertex node, row    # `row` is NONE for a loop over the node's members
    Labeling labeling
    void* state
    Ties* total
    bint* overflowed

cdef struct SharedPart:
    Ties ties
    const Sharing* tally


cdef inline int64_t links_of_node(const Level* level, const Reader* r, vertex node) noexcept nogil:
    cdef int64_t i, links = 0
    if level.node_of == NULL:
        return links_in_row(level, r, node)
    for i in range(level.first_member[node], level.first_member[node + 1]):
        links += 1 + links_in_row(level, r, level.members[i])
    return links


cdef inline void tie_in_part(void* state, vertex other, int64_t weight) noexcept nogil:
    cdef SharedPart* part = <SharedPart*>state
    cdef vertex label = part.tally.labeling(part.tally.state, other)
    if label != NONE and not add_tie(&part.ties, label, weight):
        store_flag(part.tally.overflowed, True)


cdef bint add_shared_tie(Ties* t, Tie tie) noexcept nogil:
    """add_tie, for a table that other threads are adding to."""
    cdef int64_t place, at = slot_among(tie.key - 1, t.bits)
    while load32(&t.slots[at].key) != tie.key:
        if load_count(&t.count) > MOST_TIES:
            return False
        if cas32(&t.slots[at].key, 0, tie.key):
            place = fetch_add(&t.count, 1)
            if place >= MOST_TIES:
                return False
            t.used[place] = at
        elif load32(&t.slots[at].key) != tie.key:
            at = (at + 1) & ((1 << t.bits) - 1)
    fetch_add(&t.slots[at].weight, tie.weight)
    return True


cdef void tally_shared_part(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Some members of the node, or some links of one row."""
    cdef Sharing t = (<Sharing*>state)[0]
    cdef const Level* level = t.level
    cdef Scratch scratch
    cdef Reader r = reader(level.arcs, &scratch, level.weighted)
    cdef SharedPart part
    cdef int64_t i
    if load_flag(t.overflowed):
        return
    part.tally, part.ties.count, part.ties.cleared = &t, 0, 0
    size_ties(&part.ties, hi - lo if t.row != NONE else MOST_TIES)
    if t.row != NONE:
        visit_part(level, &r, t.row, lo, hi, t.node, level.node_of, level.node_of, tie_in_part, &part)
    for i in range(lo, hi if t.row == NONE else lo):
        t.row = level.members[level.first_member[t.node] + i]
        if links_in_row(level, &r, t.row) > HEAVY_LINKS:
            nested_for(links_in_row(level, &r, t.row), PART_LINKS, tally_shared_part, &t)
        else:
            visit_part(level, &r, t.row, 0, INT64_MAX, t.node, level.node_of, level.node_of, tie_in_part, &part)
    for i in range(part.ties.count):
        if not add_shared_tie(t.total, part.ties.slots[part.ties.used[i]]):
            store_flag(t.overflowed, True)
            return


cdef bint tally_together(const Level* level, vertex node, int64_t links, Ties* total, Labeling labeling,
                         void* state) noexcept nogil:
    """Add the node's links to `total` by their labels. If they are too many for it, empty it and return False."""
    cdef bint overflowed = False
    cdef Sharing t = Sharing(level, node, node if level.node_of == NULL else NONE, labeling, state, total, &overflowed)
    cdef int64_t count = links if t.row != NONE else level.first_member[node + 1] - level.first_member[node]
    nested_for(count, ceil_div(count * PART_LINKS, links), tally_shared_part, &t)
    if overflowed:
        total.count = total.cleared = 0
        size_ties(total, MOST_TIES)
    return not overflowed


cdef inline bint is_shared(int64_t links) noexcept nogil:
    """A few cores are kept busy by the other nodes."""
    return links > HEAVY_LINKS and fineness() > 1
