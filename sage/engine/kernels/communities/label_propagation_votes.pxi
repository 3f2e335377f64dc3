"""The commonest label along a vertex's arcs; the smallest, in a tie."""
from libc.stdint cimport UINT64_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, SpanCount, advance, count_row, degree, prefetch_targets, reader, row,
)
from ...native cimport NONE, scale, vertex

cdef enum:
    MAJORITY_BATCH = 32     # This many labels are read between tests, so that no branch stalls their reads.
    SLOTS_PER_VOTE = 3      # With this many slots, few labels collide.
    FEW_VOTES = 1024        # A table for this many votes fits on the stack, and in the first-level cache.
    FEW_SLOTS = FEW_VOTES * SLOTS_PER_VOTE

cdef struct Votes:
    vertex label
    uint32_t count

cdef struct Tally:      # a hash table of labels
    Votes* slots
    int64_t size
    uint64_t spread     # a label times this is its place in the table, as a fraction of 2**64

cdef struct Poll:
    const Graph* g
    bint both_ways
    bint first_round    # in which all labels differ
    vertex* label


cdef inline uint64_t standing(uint64_t count, vertex label) noexcept nogil:
    """A key that is greatest for the label with the most votes, and for the smallest label in a tie."""
    return count << 32 | ~label


cdef inline int64_t voters(const Poll* p, int64_t v) noexcept nogil:
    cdef Reader out = reader(&p.g.out, NULL, False)
    cdef Reader into = reader(&p.g.into, NULL, False)
    return degree(&out, v) + (degree(&into, v) if p.both_ways else 0)


cdef inline int64_t slots_for(const Poll* p, int64_t votes) noexcept nogil:
    return min(SLOTS_PER_VOTE * votes, p.g.n)


cdef inline Tally tally_in(const Poll* p, Votes* slots, int64_t votes) noexcept nogil:
    """The slots are not cleared. In a table of n, each label has its own. Otherwise the golden ratio spreads them."""
    cdef int64_t size = slots_for(p, votes)
    return Tally(slots, size, UINT64_MAX // <uint64_t>size + 1 if size == p.g.n else <uint64_t>0x9E3779B97F4A7C15)


cdef inline Tally empty_tally(const Poll* p, Votes* slots, int64_t votes) noexcept nogil:
    memset(slots, 0, slots_for(p, votes) * sizeof(Votes))
    return tally_in(p, slots, votes)


cdef inline int64_t home_slot(Tally t, vertex label) noexcept nogil:
    return scale(label * t.spread, t.size)


cdef inline int64_t next_slot(Tally t, int64_t at) noexcept nogil:
    return at + 1 if at + 1 < t.size else 0


cdef inline uint64_t tally_votes(const vertex* label, Span s, Tally t) noexcept nogil:
    """Returns the best standing that it gives any label."""
    cdef uint64_t best = 0
    cdef int64_t j, at
    cdef vertex theirs
    prefetch_targets(s, label, sizeof(vertex))
    for j in range(s.count):
        theirs = label[s.targets[j]]
        at = home_slot(t, theirs)
        while (t.slots[at].count != 0) & (t.slots[at].label != theirs):
            at = next_slot(t, at)
        t.slots[at] = Votes(theirs, t.slots[at].count + 1)
        best = max(best, standing(t.slots[at].count, theirs))
    return best


cdef inline vertex majority(const vertex* label, const Reader* r, vertex v, int64_t votes) noexcept nogil:
    """Return the first neighbour's label if it has over half of the votes, as it usually does after a few rounds.

    It gives up, and returns NONE, as soon as that label has no more than half of the votes read so far.
    """
    cdef Span s = row(r, v)
    cdef int64_t j, start, agreed = 0, asked = 0
    cdef vertex guess = NONE
    while advance(r, &s):
        if guess == NONE:
            guess = label[s.targets[0]]
        start = 0
        while start < s.count:
            for j in range(start, min(s.count, start + MAJORITY_BATCH)):
                agreed += label[s.targets[j]] == guess
                asked += 1
            if 2 * agreed > votes:
                return guess
            if 2 * agreed <= asked:
                return NONE
            start += MAJORITY_BATCH
    return NONE


cdef inline void visit_voters(const Poll* p, vertex v, SpanCount visit, void* state, Scratch* scratch) noexcept nogil:
    cdef Reader out = reader(&p.g.out, scratch, False)
    cdef Reader into = reader(&p.g.into, scratch, False)
    count_row(&out, v, visit, state)
    if p.both_ways:
        count_row(&into, v, visit, state)


cdef inline vertex commonest(const Poll* p, const Reader* out, const Reader* into, vertex v, int64_t votes,
                             Votes* slots) noexcept nogil:
    """Find the commonest label around v, on one thread. A vertex with no arcs keeps its own."""
    cdef vertex winner = NONE if p.first_round else majority(p.label, out, v, votes)
    if winner != NONE:
        return winner
    cdef uint64_t best = standing(0, p.label[v])
    cdef Tally t = empty_tally(p, slots, votes)
    cdef Span s = row(out, v)
    while advance(out, &s):
        best = max(best, tally_votes(p.label, s, t))
    s = row(into, v)
    while p.both_ways and advance(into, &s):
        best = max(best, tally_votes(p.label, s, t))
    return ~<vertex>best
