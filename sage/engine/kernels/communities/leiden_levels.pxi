"""One level of Leiden, whose nodes are groups of the graph's rows.

A level is a view: a node's links are found by reading its rows. Once the links between nodes fit in O(n) words,
they are listed in a pool, and later levels are built on that. Weights are integers, so that no sum depends on
the order of its terms, and so not on the threads.
"""
from libc.stdint cimport INT64_MAX, int64_t, uint16_t, uint64_t
from libc.string cimport memset

from ...adjacency cimport (
    Arcs, Reader, Span, advance, degree, prefetch_listed, prefetch_targets, row, row_part,
)
from ...memory cimport allocate, release
from ...native cimport bit_length, slot_among, vertex
from ...parallel cimport GRAIN, parallel_for
from ...rounds.sort cimport Pairs, sort_pairs

cdef enum:
    # A table holds this many labels, so that it fits on the stack. A node chooses among no more than these.
    MOST_TIES = 2048
    TIE_SLOTS = 2 * MOST_TIES

cdef struct Bond:           # an arc of the pool
    vertex head
    float weight

cdef struct BondList:
    int64_t start, count

cdef struct Level:
    int64_t nodes
    const Arcs* arcs
    bint weighted
    double unit             # A weight times the square of this is the integer that stands for it.
    Bond* pool              # Unless this is NULL, the links are read from it and from `lists`, and not from `arcs`.
    BondList* lists
    vertex* node_of         # by row; NULL if each node is one row
    vertex* members         # the rows, in order of their nodes
    vertex* first_member    # by node

cdef struct Tie:
    int64_t weight
    vertex key              # the label, plus one

cdef struct Ties:           # the total weight from one node to each label
    Tie[TIE_SLOTS] slots
    uint16_t[MOST_TIES] used
    int64_t count, cleared
    int bits

# It is called for each link of a node, with the node at the other end and the link's weight.
ctypedef void (*LinkVisit)(void* state, vertex other, int64_t weight) noexcept nogil


cdef inline int64_t whole_weight(const Level* level, double weight) noexcept nogil:
    return <int64_t>(weight * level.unit * level.unit + 0.5)


cdef inline int64_t links_in_row(const Level* level, const Reader* r, vertex v) noexcept nogil:
    return degree(r, v) if level.pool == NULL else level.lists[v].count


cdef inline void visit_part(const Level* level, const Reader* r, vertex v, int64_t lo, int64_t hi, vertex node,
                            const vertex* node_of, const vertex* fetched, LinkVisit visit, void* state) noexcept nogil:
    """Visit those of the links lo..hi-1 of row v that leave `node`. INT64_MAX for `hi` stands for the whole row.

    `fetched` is the array to prefetch at each target.
    """
    cdef const Bond* bonds
    cdef int64_t j
    cdef vertex other
    cdef Span s
    if level.pool != NULL:
        bonds = level.pool + level.lists[v].start
        for j in range(lo, min(hi, level.lists[v].count)):
            other = bonds[j].head if node_of == NULL else node_of[bonds[j].head]
            if other != node:
                visit(state, other, <int64_t>bonds[j].weight)
        return
    s = row(r, v) if hi == INT64_MAX else row_part(r, v, lo, hi)
    while advance(r, &s):
        prefetch_targets(s, fetched, sizeof(vertex))
        for j in range(s.count):
            other = s.targets[j] if node_of == NULL else node_of[s.targets[j]]
            if other != node:
                visit(state, other, whole_weight(level, s.weights[j]) if r.weighted else 1)


cdef inline void visit_links(const Level* level, const Reader* r, vertex node, const vertex* labels, LinkVisit visit,
                             void* state) noexcept nogil:
    cdef int64_t i
    if level.node_of == NULL:
        visit_part(level, r, node, 0, INT64_MAX, node, NULL, labels, visit, state)
        return
    for i in range(level.first_member[node], level.first_member[node + 1]):
        if level.pool == NULL:
            prefetch_listed(r, level.members, i, level.arcs.n)
        visit_part(level, r, level.members[i], 0, INT64_MAX, node, level.node_of, level.node_of, visit, state)


cdef inline void size_ties(Ties* t, int64_t labels) noexcept nogil:
    """Empty the table, and use no more of it than so many labels need."""
    empty_ties(t)
    t.bits = bit_length(min(4 * labels + 3, TIE_SLOTS - 1))
    if t.cleared < 1 << t.bits:
        memset(t.slots + t.cleared, 0, ((1 << t.bits) - t.cleared) * sizeof(Tie))
        t.cleared = 1 << t.bits


cdef inline int64_t slot_of(const Ties* t, vertex label) noexcept nogil:
    """The label's slot, or else the empty one that it would take."""
    cdef int64_t at = slot_among(label, t.bits)
    while (t.slots[at].key != 0) & (t.slots[at].key != label + 1):
        at = (at + 1) & ((1 << t.bits) - 1)
    return at


cdef inline void empty_ties(Ties* t) noexcept nogil:
    cdef int64_t i
    for i in range(t.count):
        t.slots[t.used[i]] = Tie(0, 0)
    t.count = 0


cdef inline bint add_tie(Ties* t, vertex label, int64_t weight) noexcept nogil:
    """False if the label is new, and there is no room for it."""
    cdef int64_t at = slot_of(t, label)
    if t.count < MOST_TIES:
        t.used[t.count] = at
        t.count += t.slots[at].key == 0
    elif t.slots[at].key == 0:
        return False
    t.slots[at] = Tie(t.slots[at].weight + weight, label + 1)
    return True


cdef struct Grouping:
    Level* level
    uint64_t* keys


cdef void key_by_node(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Grouping g = (<Grouping*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        g.keys[v] = <uint64_t>g.level.node_of[v] << 32 | v


cdef void list_members(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Grouping g = (<Grouping*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        g.level.members[i] = <vertex>g.keys[i]
        if i == 0 or g.keys[i] >> 32 != g.keys[i - 1] >> 32:
            g.level.first_member[g.keys[i] >> 32] = i


cdef int group_rows(Level* level, int64_t rows) except -1 nogil:
    """Make `members` and `first_member` from `node_of`."""
    cdef Grouping g = Grouping(level, <uint64_t*>allocate(rows, 8, "rows by node"))
    cdef uint64_t* spare = <uint64_t*>allocate(rows, 8, "rows by node")
    parallel_for(rows, GRAIN, key_by_node, &g)
    sort_pairs(Pairs(g.keys, NULL), Pairs(spare, NULL), rows)
    release(spare)
    level.members = <vertex*>allocate(rows, sizeof(vertex), "the members of nodes")
    level.first_member = <vertex*>allocate(level.nodes + 1, sizeof(vertex), "the members of nodes")
    parallel_for(rows, GRAIN, list_members, &g)
    level.first_member[level.nodes] = rows
    release(g.keys)
    return 0


cdef void forget_members(Level* level) noexcept nogil:
    release(level.members)
    release(level.first_member)
    level.members = level.first_member = NULL
