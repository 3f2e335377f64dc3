"""The votes at crowded vertices, which have too many for a table on the stack.

They are taken in batches, and each vertex of a batch has a slice of one pool for its table.
Neither the pool nor the batches depend on the threads. A hub's row is also split among threads.
"""
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from ...adjacency cimport Reader, Scratch, Span, for_rows, hub_arcs, reader
from ...memory cimport allocate, release
from ...native cimport cas64, load64, pair, raise64, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, nested_for, parallel_for
from ...sequence cimport reduce_sum, scan

cdef enum:
    # The pool may have this many slots (512 KiB) however small n is, so that a batch still has several vertices.
    LEAST_POOL = 1 << 16

cdef struct Crowds:
    const Poll* poll
    const vertex* rows  # from the first of the batch
    vertex* winners     # by vertex
    Votes* pool
    int64_t pool_size
    int64_t* starts     # of the slices

cdef struct HubVotes:
    const Poll* poll
    Tally tally
    uint64_t best


cdef inline uint64_t add_shared_votes(Tally t, Votes votes) noexcept nogil:
    """Add votes to a table that threads share, and return the label's new count."""
    cdef int64_t at = home_slot(t, votes.label)
    cdef uint64_t old
    while True:
        old = load64(<uint64_t*>(t.slots + at))
        if old and <vertex>old != votes.label:
            at = next_slot(t, at)
        elif cas64(<uint64_t*>(t.slots + at), old, pair(votes.label, (old >> 32) + votes.count)):
            return (old >> 32) + votes.count


cdef int64_t tally_hub(void* state, vertex v, Span s) noexcept nogil:
    """Sums a part at a time on the stack, so that threads do not contend for a common label."""
    cdef HubVotes* hub = <HubVotes*>state
    cdef Votes[FEW_SLOTS] slots
    cdef uint64_t best = 0
    cdef int64_t i, used, left = s.count
    cdef Tally part
    while left:
        s.count = min(left, <int64_t>FEW_VOTES)
        part = empty_tally(hub.poll, slots, s.count)
        tally_votes(hub.poll.label, s, part)
        used = 0
        for i in range(part.size):
            slots[used] = slots[i]
            used += slots[i].count != 0
        for i in range(used):
            best = max(best, standing(add_shared_votes(hub.tally, slots[i]), slots[i].label))
        s.targets += s.count
        left -= s.count
    raise64(&hub.best, best)
    return 0


cdef void clear_slots(void* slots, int64_t lo, int64_t hi) noexcept nogil:
    memset(<Votes*>slots + lo, 0, (hi - lo) * sizeof(Votes))


cdef vertex commonest_at_hub(const Poll* p, vertex v, int64_t votes, Votes* slots, Scratch* scratch) noexcept nogil:
    cdef HubVotes hub = HubVotes(p, tally_in(p, slots, votes), 0)
    nested_for(hub.tally.size, GRAIN, clear_slots, slots)
    visit_voters(p, v, tally_hub, &hub, scratch)
    return ~<vertex>hub.best


cdef void vote_in_slices(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Crowds c = (<Crowds*>state)[0]
    cdef Scratch scratch
    cdef Reader out = reader(&c.poll.g.out, &scratch, False)
    cdef Reader into = reader(&c.poll.g.into, &scratch, False)
    cdef int64_t i, votes
    cdef vertex v
    for i in range(lo, hi):
        v = c.rows[i]
        votes = voters(c.poll, v)
        if votes > hub_arcs():
            c.winners[v] = commonest_at_hub(c.poll, v, votes, c.pool + c.starts[i], &scratch)
        else:
            c.winners[v] = commonest(c.poll, &out, &into, v, votes, c.pool + c.starts[i])


cdef void size_slices(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Crowds c = (<Crowds*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        c.starts[i] = slots_for(c.poll, voters(c.poll, c.rows[i]))


cdef int64_t count_fitting(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Crowds c = (<Crowds*>state)[0]
    cdef int64_t i, count = 0
    for i in range(lo, hi):
        count += c.starts[i + 1] <= c.pool_size
    return count


cdef int vote_in_crowds(const Poll* p, const vertex* rows, int64_t count, vertex* winners) except -1 nogil:
    """Choose the labels of these vertices. The pool has at least n slots, so there are O(1 + m / n) batches."""
    cdef Crowds c
    c.poll = p
    c.rows = rows
    c.winners = winners
    c.pool_size = max(p.g.n, min(<int64_t>LEAST_POOL, count * p.g.n))
    c.pool = <Votes*>allocate(c.pool_size, sizeof(Votes), "the votes at crowded vertices")
    cdef int64_t batch, most = c.pool_size // slots_for(p, FEW_VOTES)
    c.starts = <int64_t*>allocate(most + 1, sizeof(int64_t), "the places of their tables")
    while count:
        batch = min(count, most)
        parallel_for(batch, ROW_GRAIN, size_slices, &c)
        c.starts[batch] = scan(c.starts, batch)
        batch = reduce_sum(batch, GRAIN, count_fitting, &c)
        for_rows(&p.g.out, c.rows, batch, 1, vote_in_slices, &c)
        c.rows += batch
        count -= batch
    release(c.pool)
    release(c.starts)
    return 0
