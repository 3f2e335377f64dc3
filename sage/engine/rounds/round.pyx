"""Noting the rows that are not at hand, and recalling them. On a disk, that takes under n / 2 bytes."""
from libc.string cimport memmove, memset

from ..layouts.adjacency cimport (
    expect_order, expect_rows, is_cached, mark_missing, most_expected, rereading, rows_per_block,
)
from ..memory cimport allocate, release
from ..native cimport NONE, bit, bit_length, ceil_div, fetch_add, fetch_and, fetch_or, has_bit, lower32, lowest_bit
from ..rounds.frontier cimport add, clear, sort_if_large, to_sparse
from ..rounds.sequence cimport filled, new_bitmap
from ..threads.parallel cimport parallel_for, thread_count
from .sort cimport Pairs, sort_pairs

cdef enum:
    LEAST_FOLLOWED = 256    # this many vertices take far longer than starting a round
    MOST_FOLLOWED = 8192    # and this many take a few milliseconds at most, which Ctrl-C can wait for
    RECALLED = 128          # stretches, if their rows fill all their blocks; fewer would blunt the order
    RECALLED_SHARE = 8      # A recall stops at this fraction of the rows, so that next_level has room to sort them.

cdef struct Sifting:
    Round* r
    vertex* rows


cdef int new_round(Round* r, const Arcs* arcs, Turn turn, void* state) except -1 nogil:
    """`turn` may be NULL. Otherwise it tells the order in which the rows will probably be freed."""
    memset(r, 0, sizeof(Round))
    r.arcs, r.turn, r.state = arcs, turn, state
    if is_cached(arcs):
        r.shift = max(6, bit_length(<int64_t>(rows_per_block(arcs) * ceil_div(most_expected(arcs), RECALLED))) - 1)
        r.stretches = (arcs.n >> r.shift) + 1
        r.noted = new_bitmap(r.stretches << r.shift, "noted rows")
        r.least = filled(r.stretches, NONE, "noted rows")
        r.listed = <uint64_t*>allocate(2 * r.stretches, sizeof(uint64_t), "noted rows")
    return 0


cdef int set_urgency(Round* r, Urgency urgency) except -1 nogil:
    """For a search, in which a row may be freed many times, and comes by rows_at_hand again after it is recalled.

    A search repeats work for the rows that it has put off. So it notes none while each block is read only about once.
    """
    r.urgency, r.patience = urgency, 1
    if r.noted != NULL:
        r.recalled = new_bitmap(r.stretches << r.shift, "noted rows")
    return 0


cdef int new_levels_round(Round* r, const Arcs* arcs, Urgency level, void* state) except -1 nogil:
    """For a search by levels. Those usually read little, so it notes no row until they have read far too much.

    `level` gives a vertex's level so far, for next_level. It is NULL if the search only needs to reach each vertex.
    """
    new_round(r, arcs, NULL, state)
    if level != NULL:
        set_urgency(r, level)
    r.patience = 2
    return 0


cdef bint keeps_levels(const Round* r) noexcept nogil:
    """Whether every row is still taken when it is freed."""
    return r.noted == NULL or rereading(r.arcs) < r.patience


cdef void release_round(Round* r) noexcept nogil:
    release(r.due)
    release(r.recalled)
    release(r.noted)
    release(r.least)
    release(r.listed)


cdef int64_t note_rows(Round* r, vertex* rows, int64_t count) noexcept nogil:
    cdef bint[CHUNK] missing
    cdef int64_t i, kept = 0, noted = 0
    cdef uint32_t urgency
    cdef vertex v
    if keeps_levels(r):
        return count
    for i in range(count):
        if i % CHUNK == 0:
            mark_missing(r.arcs, rows + i, min(count - i, <int64_t>CHUNK), missing)
        v = rows[kept] = rows[i]
        if r.urgency != NULL and has_bit(r.recalled, v):
            missing[i % CHUNK] = False
            fetch_and(r.recalled + (v >> 6), ~bit(v))
        kept += not missing[i % CHUNK]
        if missing[i % CHUNK]:
            noted += fetch_or(r.noted + (v >> 6), bit(v)) & bit(v) == 0
            urgency = 0 if r.urgency == NULL else min(r.urgency(r.state, v), NONE - 1)
            if lower32(r.least + (v >> r.shift), urgency) == NONE:
                r.listed[fetch_add(&r.count, 1)] = v >> r.shift
        elif r.urgency != NULL and has_bit(r.noted, v):  # It has been freed again, and need not wait now.
            noted -= fetch_and(r.noted + (v >> 6), ~bit(v)) & bit(v) != 0
    if noted:
        fetch_add(&r.waiting, noted)
    return kept


cdef void note_piece(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sifting* s = <Sifting*>state
    cdef int64_t i
    for i in range(lo + note_rows(s.r, s.rows + lo, hi - lo), hi):
        s.rows[i] = NONE


cdef bint keep_at_hand(Round* r, Subset* frontier) except -1 nogil:
    """rows_at_hand, for a whole frontier. Returns whether that may have changed it."""
    cdef Sifting s = Sifting(r, frontier.rows)
    cdef int64_t i, kept = 0
    cdef bint sifts = not keeps_levels(r)
    if sifts:
        sort_if_large(frontier)
        parallel_for(frontier.size, CHUNK, note_piece, &s)
        for i in range(frontier.size):
            s.rows[kept] = s.rows[i]
            kept += s.rows[i] != NONE
        frontier.size = kept
    return sifts


cdef int turn_unless_noted(void* state, vertex v) noexcept nogil:
    cdef Round* r = <Round*>state
    return 0 if has_bit(r.noted, v) else r.turn(r.state, v)


cdef int64_t take_stretch(Round* r, int64_t stretch, vertex* rows) noexcept nogil:
    cdef int64_t w, count = 0
    r.least[stretch] = NONE
    for w in range(stretch << (r.shift - 6), (stretch + 1) << (r.shift - 6)):
        if r.urgency != NULL:
            r.recalled[w] |= r.noted[w]
        while r.noted[w]:
            rows[count] = <vertex>(64 * w + lowest_bit(r.noted[w]))
            r.noted[w] &= r.noted[w] - 1
            count += 1
    return count


cdef int64_t recall(Round* r, Subset* frontier) except -1 nogil:
    """Make the frontier of some noted rows, and return their number.

    They take half of what could be asked for, so that they stay at hand while the work that they free is done.
    The most urgent stretches come first. Equal ones come in the order of the file, from where the last recall ended.
    """
    cdef int64_t i, first, place, asked = 0, done = 0
    clear(frontier)
    if r.count == 0:
        return 0
    if r.turn != NULL:
        expect_order(r.arcs, turn_unless_noted, r, r.waiting)
    for i in range(r.count):
        place = <uint32_t>r.listed[i] + r.stretches - r.resume
        r.listed[i] = <uint64_t>r.least[<uint32_t>r.listed[i]] << 32 | place % r.stretches
    sort_pairs(Pairs(r.listed, NULL), Pairs(r.listed + r.stretches, NULL), r.count)
    for i in range(r.count):
        r.listed[i] = (<uint32_t>r.listed[i] + r.resume) % r.stretches
    while done < r.count and 2 * asked < most_expected(r.arcs) and frontier.size <= r.arcs.n // RECALLED_SHARE:
        first = frontier.size
        for i in range(done, min(r.count, done + min(<int64_t>RECALLED, most_expected(r.arcs)) // 8)):
            frontier.size += take_stretch(r, r.listed[i], frontier.rows + frontier.size)
            done += 1
        asked += expect_rows(r.arcs, frontier.rows + first, frontier.size - first)
    r.resume = r.listed[done - 1]
    r.count -= done
    r.waiting -= frontier.size
    memmove(r.listed, r.listed + done, r.count * sizeof(uint64_t))
    return frontier.size


cdef bint next_round(Round* r, Subset* frontier) except -1 nogil:
    """Leave in the frontier the rows to work on now, and say whether there are any. If not, none is waiting either.

    Each piece may follow about a thread's share of them, so that no thread waits long. The ideal count has no
    grains, and so follows none.
    """
    keep_at_hand(r, frontier)
    if frontier.size == 0:
        recall(r, frontier)
    if not IDEAL:
        r.allowance = max(<int64_t>LEAST_FOLLOWED, min(<int64_t>MOST_FOLLOWED, frontier.size // thread_count()))
    return frontier.size > 0


cdef bint recall_by_level(Round* r, Subset* spare) except -1 nogil:
    cdef int64_t i
    release(r.due)
    r.due_count = recall(r, spare)
    r.due = <uint64_t*>allocate(2 * r.due_count, sizeof(uint64_t), "recalled rows")
    for i in range(r.due_count):
        r.due[i] = ~(<uint64_t>r.urgency(r.state, spare.rows[i]) << 32 | spare.rows[i])
    if r.due_count:
        sort_pairs(Pairs(r.due, NULL), Pairs(r.due + r.due_count, NULL), r.due_count)
    clear(spare)
    return r.due_count > 0


cdef bint next_level(Round* r, Subset* frontier, uint32_t* level) except -1 nogil:
    """As next_round, for a frontier whose vertices are all at this level. It sets the level of the one that it leaves.

    Recalled rows join the search as it passes their levels, so it reads no row twice between two recalls. But each
    recall takes it back to a lower level, and it must then be ready to lower the levels that it has given.
    """
    cdef vertex v
    to_sparse(frontier)
    while frontier.size or r.due_count or recall_by_level(r, frontier):
        if frontier.size == 0:
            level[0] = ~r.due[r.due_count - 1] >> 32
        while r.due_count and ~r.due[r.due_count - 1] >> 32 == level[0]:
            r.due_count -= 1
            v = <vertex>~r.due[r.due_count]
            if r.urgency(r.state, v) == level[0]:
                add(frontier, v)
        keep_at_hand(r, frontier)
        if frontier.size:
            return True
    return False
