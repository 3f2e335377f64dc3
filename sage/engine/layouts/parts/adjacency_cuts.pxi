"""Cutting a piece of a loop again, by its arcs. A grain suits rows of the mean degree, but long rows come in runs."""
from ..threads.parallel cimport fineness, nested_for, thread_count

cdef enum:
    MOST_CUTS = 128
    LEAST_CUT = 2048    # Fewer arcs are read sooner than other threads can join in.
    CUTS_A_THREAD = 4

cdef struct Cutting:
    const Arcs* arcs
    const vertex* rows  # NULL if iteration v reads row v
    int64_t most        # A piece with twice this many arcs is cut into runs of about this many,
    int64_t unit        # at multiples of this power of two.
    Body body
    void* state

cdef struct Cuts:
    const Cutting* cutting
    int64_t[MOST_CUTS + 1] at


cdef void run_between_cuts(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Cuts* cuts = <Cuts*>state
    cuts.cutting.body(cuts.cutting.state, cuts.at[lo], cuts.at[hi])


cdef void run_by_arcs(void* cutting, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Cutting* c = <Cutting*>cutting
    cdef Reader r = reader(c.arcs, NULL, False)
    cdef int64_t i, total = 0, since = 0, count = 0
    cdef Cuts cuts
    for i in range(lo, hi):
        total += degree(&r, i if c.rows == NULL else c.rows[i])
    if total < 2 * c.most or hi - lo <= c.unit:
        c.body(c.state, lo, hi)
        return
    cdef int64_t most = max(c.most, 2 * total // (MOST_CUTS - 1) + 1)  # Any two runs together have more than this.
    cuts.cutting, cuts.at[0] = c, lo
    for i in range(lo, hi):
        total = degree(&r, i if c.rows == NULL else c.rows[i])
        if since and since + total > most and i & (c.unit - 1) == 0:
            count += 1
            cuts.at[count], since = i, 0
        since += total
    cuts.at[count + 1] = hi
    nested_for(count + 1, 1, run_between_cuts, &cuts)


cdef int cut_by_arcs(Cutting* c, int64_t count, int64_t grain, Body* body, void** state) except -1 nogil:
    """Put run_by_arcs around a loop's body, if it has several pieces and the cores are too many to even them out."""
    if count > grain and fineness() > 1 and not IDEAL:
        c.most = max(<int64_t>LEAST_CUT, count * (1 + c.arcs.active // c.arcs.n) // (CUTS_A_THREAD * thread_count()))
        c.body, c.state = body[0], state[0]
        body[0], state[0] = run_by_arcs, c
    return 0
