"""Lowering labels where no arc offers less than its tail has: the best labels first, by buckets.

This is delta-stepping (Meyer and Sanders, 2003), on the buckets of labels_window.pxi.
A thread takes some of a bucket's entries, and runs on through what they put back in it, which saves most
rounds and finds the rows in its cache (Zhang et al., CGO 2020). Long rows are left for a round that is
cut by arc. Each step is a loop of its own over a batch, so that it has no branch to mispredict.

A row that is not at hand is noted, and the search goes on without it. When the buckets are empty, the best of those
rows are recalled, and what they lower is worked through again. That trades repeated work for fewer reads.

Only lowering a label takes an atomic. A thread that has lowered one then looks at the vertex's slot, and a thread
that takes a vertex from its slot then reads the label. With a fence between, one of them sees the other.
"""
from libc.float cimport DBL_EPSILON, DBL_MIN
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t

from ..layouts.adjacency cimport (
    BATCH_ROOM, Reader, Walk, degree, next_batch, prefetch_degree, prefetch_whole_row, reader, start_walk,
)
from ..rounds.buckets cimport (
    NOWHERE, Buckets, Filer, copy_entries, enter, move_if, new_buckets, release_buckets, take_entries,
)
from ..rounds.edge_map cimport Traversal, end_piece, frontier_cost, push_round, start_piece
from ..rounds.frontier cimport CHUNK, Chunk, Subset, clear, clear_words, emit_now
from ..native cimport IDEAL, PREFETCH_STEPS, claim_bit, fetch_add, load8, ordered_bits, prefetch, unlikely, vertex
from ..rounds.round cimport Round, keep_at_hand, new_round, recall, release_round, rows_at_hand, set_urgency
from ..threads.parallel cimport GRAIN, even_grain, fineness, parallel_for, report, thread_index

cdef extern from * nogil:
    void full_fence "__sync_synchronize"()

cdef enum:                  # the slots of vertices that are in no bucket, beside NOWHERE
    DEAD_END = NOWHERE + 1  # its row can lower nothing, so it is never queued
    # Its row has been read, or is about to be. Each recall takes the next slot for this, in a circle, so that the
    # repeats which recalls cause are not blamed on the width of the buckets.
    FIRST_TAKEN = NOWHERE + 2

cdef enum:
    RUN_ENTRIES = 1 << 14   # A bucket with no more entries than this is not worth sorting, and is relaxed by runs.
    # A thread's queue, which is on its stack, holds this many entries. That bounds how long it runs alone.
    RUN_ROOM = 1 << 13
    RUN_DEGREE = 256        # the longest row that a run reads, so that no thread holds up the others
    RUN_LEAST_GRAIN = 8     # fewer entries are not worth handing to another thread
    RUN_MOST_GRAIN = 1024   # the rows of this many are still in the cache when their neighbours' turn comes
    # This many entries are taken at once. Their misses overlap, and they still fit in the first-level cache.
    RUN_STEP = 256
    BLUNTED_BITS = 53       # Keys with the same power of four are equally urgent, and so are read in order.
    DEAD_END_SHARE = 16     # dead ends are marked once the search has spent an arc for this many vertices

cdef struct Stepping:
    Labels* s
    Scale scale
    int64_t spent           # in arcs, by the whole search
    bint shared             # whether the round has several pieces
    bint pulls
    int taken
    int64_t room            # for what a run puts back; many cores would wait too long for a full queue
    Window window
    Round round

cdef struct Run:            # what a piece of a round keeps for itself
    vertex* queue           # of entries for the open bucket
    int64_t size, room
    Effort effort


cdef void mark_dead_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The only arc of an undirected leaf leads back to where its label came from."""
    cdef Stepping* p = <Stepping*>state
    cdef Reader r = reader(p.s.t.forward, NULL, False)
    cdef uint8_t* slot = p.window.buckets.slot
    cdef int64_t v, most = 0 if p.s.directed else 1
    for v in range(lo, hi):
        slot[v] += (DEAD_END - NOWHERE) * ((slot[v] == NOWHERE) & (degree(&r, v) <= most))


cdef inline void file_heads(Stepping* p, Walk* walk, int64_t count, Run* run) noexcept nogil:
    """Move the heads that have accepted offers to their new buckets, or to the run's own queue."""
    cdef Buckets* b = &p.window.buckets
    cdef Filer* filer = b.filers + thread_index()
    cdef Reader r = reader(p.s.t.forward, NULL, False)
    cdef bint runs_on = run.size + count < run.room and not is_wasteful(run.effort)
    cdef int slot, old, own_slot = b.open_slot if runs_on else NOWHERE
    cdef double start = p.window.start, width = p.window.width, open_slot = b.open_slot
    cdef vertex* queue = run.queue
    cdef uint8_t[BATCH_ROOM] slots
    cdef int64_t k, later = 0, size = run.size
    cdef uint8_t unused
    cdef bint moves
    cdef vertex v
    for k in range(count):
        slots[k] = slot_of(start, width, open_slot, key_at(&p.window, walk.heads[k], walk.weights[k]))
    for k in range(count):
        v, slot = walk.heads[k], slots[k]
        old = load8(b.slot + v)
        if unlikely(old == p.taken):
            run.effort.repeated += 1 + degree(&r, v)
        moves = (slot < old) & (old != DEAD_END)
        move_if(b, v, slot, moves, &unused)
        queue[size] = v
        size += moves & (slot == own_slot)
        walk.heads[later] = v
        slots[later] = slot
        later += moves & (slot != own_slot)
    run.size = size
    for k in range(later):
        enter(b, filer, walk.heads[k], slots[k])


cdef void relax_walk(Stepping* p, Walk* walk, Run* run, bint shared) noexcept nogil:
    cdef int64_t k, count = next_batch(walk)
    while count:
        run.effort.spent += count
        if p.pulls:
            count = turn_pulled_arcs(p.s, walk, count)
        count = p.s.offers(p.s.label, walk, count)
        for k in range(0 if IDEAL else count):
            prefetch(p.window.buckets.slot + walk.heads[k])
            if p.window.potential != NULL:
                prefetch(p.window.potential + walk.heads[k])
        count = accept_offers(p.s.label, walk, count, shared)
        if shared:
            full_fence()
        file_heads(p, walk, count, run)
        count = next_batch(walk)


cdef inline void add_effort(Window* w, Effort effort) noexcept nogil:
    fetch_add(&w.effort.spent, effort.spent)
    if effort.repeated:
        fetch_add(&w.effort.repeated, effort.repeated)


cdef inline int64_t take_live_entries(Stepping* p, vertex* rows, int64_t count) noexcept nogil:
    """Keep the entries whose vertices are still in the open bucket, and take those out of it."""
    cdef Buckets* b = &p.window.buckets
    cdef int64_t i, kept = 0
    cdef uint8_t unused
    cdef bint live
    cdef vertex v
    for i in range(count):
        prefetch(b.slot + rows[i])
    for i in range(count):
        v = rows[i]
        live = load8(b.slot + v) == b.open_slot
        move_if(b, v, p.taken, live, &unused)
        rows[kept] = v
        kept += live
    if p.shared:
        full_fence()
    return kept


cdef inline int64_t keep_short_rows(Labels* s, vertex* rows, int64_t count) noexcept nogil:
    """Keep the short rows, and move the long ones to the frontier. It also prefetches the first of the short ones."""
    cdef Reader r = reader(s.t.forward, NULL, True)
    cdef int64_t i, kept = 0
    cdef vertex v
    for i in range(count):
        prefetch_degree(&r, rows[i])
        prefetch(s.label + rows[i])
    for i in range(count):
        v = rows[i]
        if degree(&r, v) <= RUN_DEGREE:
            rows[kept] = v
            kept += 1
        elif claim_bit(s.queued, v, True):
            emit_now(&s.t.frontier, v)
    for i in range(min(kept, <int64_t>PREFETCH_STEPS)):
        prefetch_whole_row(&r, rows[i])
    return kept


cdef void run_entries(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Relax some entries of the open bucket, and what they put back in it, while the queue lasts."""
    cdef Stepping* p = <Stepping*>state
    cdef vertex[RUN_ROOM] queue
    cdef Run run = Run(queue=&queue[0], size=hi - lo, room=hi - lo + p.room, effort=Effort(0, 0))
    cdef int64_t count, done = 0
    cdef vertex* rows
    cdef Walk walk
    copy_entries(&p.window.buckets, lo, hi, queue)
    while done < run.size:
        rows = queue + done
        count = min(run.size - done, <int64_t>RUN_STEP)
        done += count
        count = take_live_entries(p, rows, count)
        count = rows_at_hand(&p.round, rows, count)
        count = keep_short_rows(p.s, rows, count)
        run.effort.spent += count
        start_walk(&walk, p.s.t.forward, rows, 0, count, True)
        relax_walk(p, &walk, &run, p.shared)
    add_effort(&p.window, run.effort)


cdef void relax_shared_rows(void* traversal, int64_t lo, int64_t hi) noexcept nogil:
    """A piece of a round of edge_map. What it lowers goes to the buckets, so the next frontier is empty."""
    cdef Traversal* t = <Traversal*>traversal
    cdef Stepping* p = <Stepping*>t.state
    cdef vertex[CHUNK] held
    cdef Run run = Run(queue=&held[0], size=0, room=0, effort=Effort(0, 0))
    cdef Walk walk
    cdef Chunk out = start_piece(t, lo, hi, &walk, True, held)
    relax_walk(p, &walk, &run, t.shared)
    end_piece(t, lo, out)
    add_effort(&p.window, run.effort)


cdef int relax_taken_rows(Stepping* p) except -1 nogil:
    """Relax the frontier, which has the bucket's rows that no run has read.

    A pull is charged the effort that pushing those rows would have taken.
    """
    cdef int64_t before = p.window.effort.spent
    cdef int64_t cost = frontier_cost(&p.s.t)
    p.pulls = p.scale.potential == NULL and may_be_worth_pulling(p.s, cost, p.spent)
    if p.pulls:
        p.pulls = pull_from_frontier(p.s, cost, p.scale.least_gain, relax_shared_rows)
    if not p.pulls:
        if keep_at_hand(&p.round, &p.s.t.frontier):
            cost = frontier_cost(&p.s.t)
        push_round(&p.s.t, relax_shared_rows)
    p.pulls = False
    p.window.effort.spent = before + cost
    return 0


cdef inline bint suits_runs(const Labels* s, int64_t entries) noexcept nogil:
    """Whether to relax a bucket by runs, in which each thread goes on through what it puts back in the bucket.

    A bucket with more than about n / 2 arcs is better sorted, and perhaps pulled. Runs amount to a grain, so the
    ideal count does without them.
    """
    cdef int64_t n = s.t.frontier.n
    return not IDEAL and (entries <= RUN_ENTRIES or entries * (cost_of_graph(s) // n) <= n // 2)


cdef int relax_bucket(Stepping* p, int64_t entries) except -1 nogil:
    cdef Subset* frontier = &p.s.t.frontier
    cdef int64_t before = p.window.effort.spent
    cdef int64_t grain = even_grain(entries, RUN_LEAST_GRAIN, RUN_MOST_GRAIN)
    if suits_runs(p.s, entries):
        p.shared = grain < entries
        p.room = (RUN_ROOM - grain) // fineness()
        parallel_for(entries, grain, run_entries, p)
        clear_words(p.s.queued, frontier.rows, frontier.size)
    else:
        take_entries(&p.window.buckets, frontier, p.taken)
    if frontier.size:
        relax_taken_rows(p)
    p.spent += p.window.effort.spent - before
    # Small buckets are allowed more repeats. One that stays on the calling thread costs less to start.
    p.window.effort.spent += ROUND_COST if grain < entries else ROUND_COST // 4
    return 0


cdef int new_window(Window* w, Labels* s, Scale scale) except -1 nogil:
    """Make a window of buckets that holds only the source."""
    w.start = scale.start
    w.least_width = max(scale.least_gain, 1 if scale.integral else DBL_MIN * DBL_EPSILON)
    w.width = max(w.least_width, first_width(s.t.forward, scale.potential, s.first == -INFINITY))
    w.label = s.label
    w.potential = scale.potential
    w.moving = &s.t.frontier
    w.effort = Effort(0, 0)
    clear(w.moving)
    new_buckets(&w.buckets, s.t.frontier.n, NULL, NULL)
    w.buckets.slot[s.source] = 0
    enter(&w.buckets, w.buckets.filers, s.source, 0)
    return 0


cdef uint32_t urgency_of(void* state, vertex v) noexcept nogil:
    cdef Stepping* p = <Stepping*>state
    return ordered_bits(key_at(&p.window, v, p.s.label[v]) - p.scale.start) >> BLUNTED_BITS


cdef int64_t open_next(Stepping* p) except -1 nogil:
    cdef int64_t entries = open_nearest(&p.window)
    if entries == 0 and recall(&p.round, p.window.moving):
        p.taken = p.taken + 1 if p.taken < 255 else FIRST_TAKEN
        return open_nearest(&p.window)
    return entries


cdef bint search_by_buckets(Labels* s, Scale scale, int64_t most) except -1 nogil:
    """Search from labels that have just been started. Returns False if it gave up after reading `most` arcs."""
    cdef Stepping p
    cdef int64_t n = s.t.frontier.n
    cdef bint marked = False
    p.s = s
    p.scale = scale
    p.spent = 0
    p.pulls = False
    p.taken = FIRST_TAKEN
    s.t.state = &p
    s.t.marker = NULL
    new_window(&p.window, s, scale)
    new_round(&p.round, s.t.forward, NULL, &p)
    set_urgency(&p.round, urgency_of)
    cdef int64_t entries = open_next(&p)
    while entries and p.spent < most:
        report(min(p.spent, cost_of_graph(s)), cost_of_graph(s))
        relax_bucket(&p, entries)
        if not marked and DEAD_END_SHARE * p.spent > n:
            parallel_for(n, GRAIN, mark_dead_ends, &p)
            marked = True
        entries = open_next(&p)
    release_round(&p.round)
    release_buckets(&p.window.buckets)
    s.t.state = s
    return entries == 0


cdef int lower_labels(Labels* s, double least, double least_gain, bint integral) except -1 nogil:
    """Run the search. No offer is below `least`, and each is at least `least_gain` above its tail's label."""
    search_by_buckets(s, Scale(potential=NULL, start=least, least_gain=least_gain, integral=integral), INT64_MAX)
    return 0
