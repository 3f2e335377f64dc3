"""Noting the rows that are not at hand, and recalling them. On a disk, that takes under n / 2 bytes."""
from libc.string cimport memmove, memset

from ..layouts.adjacency cimport (
    expect_order, expect_rows, is_cached, mark_missing, most_expected, rereads_often, rows_per_block,
)
from ..memory cimport allocate, release
from ..native cimport NONE, bit, bit_length, ceil_div, fetch_add, fetch_and, fetch_or, has_bit, lower32, lowest_bit
from ..rounds.frontier cimport clear, sort_if_large
from ..rounds.sequence cimport filled, new_bitmap
from ..threads.parallel cimport parallel_for, thread_count
from .sort cimport Pairs, sort_pairs

cdef enum:
    LEAST_FOLLOWED = 256    # this many vertices take far longer than starting a round
    MOST_FOLLOWED = 8192    # and this many take a few milliseconds at most, which Ctrl-C can wait for
    RECALLED = 128          # stretches, if their rows fill all their blocks; fewer would blunt the order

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
    r.urgency = urgency
    if r.noted != NULL:
        r.recalled = new_bitmap(r.stretches << r.shift, "noted rows")
    return 0


cdef void release_round(Round* r) noexcept nogil:
    release(r.recalled)
    release(r.noted)
    release(r.least)
    release(r.listed)


cdef int64_t note_rows(Round* r, vertex* rows, int64_t count) noexcept nogil:
    cdef bint[CHUNK] missing
    cdef int64_t i, kept = 0, noted = 0
    cdef uint32_t urgency
    cdef vertex v
    if r.urgency != NULL and not rereads_often(r.arcs):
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
    if r.noted != NULL:
        sort_if_large(frontier)
        parallel_for(frontier.size, CHUNK, note_piece, &s)
        for i in range(frontier.size):
            s.rows[kept] = s.rows[i]
            kept += s.rows[i] != NONE
        frontier.size = kept
    return r.noted != NULL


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
    """Make the frontier of as many noted rows as the cache can take at once, and return their number.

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
    while done < r.count and asked < most_expected(r.arcs):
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

    Each piece may follow about a thread's share of them, so that no thread waits long. The counted build has no
    grains, and so follows none.
    """
    keep_at_hand(r, frontier)
    if frontier.size == 0:
        recall(r, frontier)
    if not COUNTED:
        r.allowance = max(<int64_t>LEAST_FOLLOWED, min(<int64_t>MOST_FOLLOWED, frontier.size // thread_count()))
    return frontier.size > 0
