"""Strong components by Tarjan's depth-first search, on all threads at once.

A search owns the vertices on its stack. If it meets another's, it defers its whole stack to the next
pass, and so does a search that meets a deferred vertex. The components that it has closed stand, since
all their arcs lead to closed ones. So no search waits, and a pass enters each vertex once.
A search that runs alone meets no other, and closes all that is left.

The stacks are linked through arrays by vertex, so all searches together take O(n) words.
"""
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t

from ...adjacency cimport Reader, Scratch, Span, advance, block_arcs, degree, expect_jumps, reader, row_part
from ...memory cimport allocate, allocate_zeros, release
from ...native cimport NONE, bit, cas64, ceil_div, fetch_add, load64, lowest_bit, store64, unlikely, vertex
from ...parallel cimport (
    BREATH_STEPS, GRAIN, ROW_GRAIN, fineness, is_stopping, keep_watch, parallel_for, thread_count, thread_index,
)

cdef enum:
    SHARED_PASSES = 3   # At most this many passes are parallel, which keeps the work linear.
    MOST_PIVOTS = 32    # At most this many long searches are replaced by rounds, for the same reason.
    LONG_SEARCH = 1024  # A search is long once it has this many vertices, and a quarter of a thread's share.

# The high half of a vertex's status. The low half, on a stack, is the age of the oldest vertex
# there that it is known to reach. Ages count down from NONE, so the greatest status is the oldest.
cdef enum:
    CLOSED = 0
    UNSEEN = 1
    DEFERRED = 2
    FIRST_OWNER = 3     # plus the thread's index

cdef struct Frame:
    vertex caller       # NONE where the search began
    uint32_t age
    uint32_t first      # the rank of the first arc of the span that is being read,
    uint32_t passed     # and the arcs of that span that have been followed

cdef struct Searches:
    Strong strong       # While a vertex is on a stack, its label is the vertex below it.
    uint64_t* status
    Frame* frames
    int64_t longest     # A search that has entered more vertices is deferred, and leaves a pivot.
    int64_t pivot_count
    vertex[MOST_PIVOTS] pivots

cdef struct Searcher:
    Searches* all
    uint64_t* status
    Frame* frames
    vertex* label
    uint64_t owner      # as a status
    uint32_t age
    vertex top
    int64_t steps


cdef inline uint64_t as_status(uint64_t high) noexcept nogil:
    return high << 32


cdef inline bint is_interrupted(Searcher* s) noexcept nogil:
    """Count a step, and now and then check for Ctrl-C. After that has come, every call returns True."""
    if unlikely(s.steps % BREATH_STEPS == 0) and is_stopping():
        return True
    s.steps += 1
    return False


cdef inline bint enter_vertex(Searcher* s, vertex v, vertex caller) noexcept nogil:
    """Put it on the stack, if it is unseen."""
    if load64(s.status + v) != as_status(UNSEEN) or not cas64(s.status + v, as_status(UNSEEN), s.owner | s.age):
        return False
    s.frames[v] = Frame(caller, s.age, 0, 0)
    s.age -= 1
    s.label[v] = s.top
    s.top = v
    return True


cdef inline void pop_through(Searcher* s, vertex last, uint64_t status) noexcept nogil:
    cdef vertex v = NONE
    while v != last and not is_interrupted(s):
        v = s.top
        s.top = s.label[v]
        s.label[v] = last if status == CLOSED else v
        store64(s.status + v, status)


cdef inline vertex next_stranger(Searcher* s, const Reader* r, vertex v, uint64_t oldest) noexcept nogil:
    """Go on along v's row to a target that is neither closed nor on this stack. NONE at the row's end.

    The row is taken a block at a time, so that little is decoded again when the search comes back.
    """
    cdef Frame* frame = s.frames + v
    cdef int64_t j, first = frame.first, passed = frame.passed, size = degree(r, v)
    cdef uint64_t theirs
    cdef Span span
    while first < size:
        span = row_part(r, v, first, min(size, first + block_arcs()))
        if not advance(r, &span):
            break
        for j in range(passed, span.count):
            theirs = load64(s.status + span.targets[j])
            if min(theirs, theirs ^ s.owner) >= as_status(UNSEEN):  # one branch for both tests
                frame.first = <uint32_t>first
                frame.passed = <uint32_t>(j + 1)
                store64(s.status + v, oldest)
                return span.targets[j]
            oldest = max(oldest, theirs)
        first += span.count
        passed = 0
    store64(s.status + v, oldest)
    return NONE


cdef void note_pivot(Searches* p, vertex v) noexcept nogil:
    cdef int64_t place = fetch_add(&p.pivot_count, 1)
    if place < MOST_PIVOTS:
        p.pivots[place] = v


cdef inline void search_from(Searcher* s, const Reader* r, vertex start) noexcept nogil:
    """`start` has been entered. It ends up closed or deferred, as does every vertex entered after it."""
    cdef vertex stranger, v = start
    cdef uint32_t first_age = s.age
    cdef uint64_t returned = CLOSED     # the status of the vertex that the search has just come back from
    while v != NONE and not is_interrupted(s):
        stranger = next_stranger(s, r, v, max(returned, load64(s.status + v)))
        returned = CLOSED
        if stranger == NONE:
            if <uint32_t>load64(s.status + v) == s.frames[v].age:
                pop_through(s, v, CLOSED)
            else:
                returned = load64(s.status + v)
            v = s.frames[v].caller
        elif first_age - s.age <= s.all.longest and enter_vertex(s, stranger, v):
            v = stranger
        else:
            if first_age - s.age > s.all.longest // 2:
                note_pivot(s.all, v)
            pop_through(s, start, as_status(DEFERRED))
            return


cdef void search_words(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Searches* p = <Searches*>state
    cdef Scratch scratch
    cdef Reader r = reader(&p.strong.g.out, &scratch, False)
    cdef Searcher s = Searcher(all=p, status=p.status, frames=p.frames, label=p.strong.label,
                               owner=as_status(FIRST_OWNER + thread_index()), age=NONE, top=NONE, steps=1)
    cdef int64_t w
    cdef uint64_t left
    cdef vertex v
    for w in range(lo, hi):
        left = ~p.strong.done[w]
        while left:
            v = <vertex>(w * 64 + lowest_bit(left))
            left &= left - 1
            if enter_vertex(&s, v, NONE):
                search_from(&s, &r, v)
            if s.top != NONE:  # it was interrupted
                return


cdef void search_all_words(void* state, int64_t lo, int64_t hi) noexcept nogil:
    search_words(state, 0, ceil_div((<Searches*>state).strong.g.n, 64))


cdef void mark_unseen(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Searches p = (<Searches*>state)[0]
    cdef int64_t w
    cdef uint64_t left
    for w in range(lo, hi):
        left = ~p.strong.done[w]
        while left:
            p.status[w * 64 + lowest_bit(left)] = as_status(UNSEEN)
            left &= left - 1


cdef void mark_closed_done(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Searches p = (<Searches*>state)[0]
    cdef int64_t w, v
    cdef uint64_t left, closed
    for w in range(lo, hi):
        left, closed = ~p.strong.done[w], 0
        while left:
            v = w * 64 + lowest_bit(left)
            closed |= bit(v) if p.status[v] == CLOSED else 0
            left &= left - 1
        p.strong.done[w] |= closed


cdef int search_once(const Strong* strong, bint together, int64_t longest) except -1 nogil:
    cdef int64_t i, n = strong.g.n, words = ceil_div(n, 64), rounds = most_rounds(strong)
    cdef Searches p
    p.strong, p.longest, p.pivot_count = strong[0], longest, 0
    p.status = <uint64_t*>allocate_zeros(n, sizeof(uint64_t), "the status of each vertex")
    p.frames = <Frame*>allocate(n, sizeof(Frame), "the stacks of the searches")
    keep_watch()
    expect_jumps(&strong.g.out)
    parallel_for(words, GRAIN // 64, mark_unseen, &p)
    if together:
        parallel_for(words, ROW_GRAIN // 64, search_words, &p)
    else:
        parallel_for(1, 1, search_all_words, &p)
    parallel_for(words, GRAIN // 64, mark_closed_done, &p)
    release(p.status)
    release(p.frames)
    for i in range(min(p.pivot_count, <int64_t>MOST_PIVOTS)):
        if rounds > 0 and is_left(&p.strong, p.pivots[i]):
            rounds = take_giant(strong, p.pivots[i], rounds)
    return 0


cdef int search_together(const Strong* strong) except -1 nogil:
    """Run parallel passes for as long as each closes half of the vertices that are left."""
    cdef int64_t before, left = count_left(strong), passes = SHARED_PASSES
    if left > LONG_SEARCH and fineness() > 1:
        search_once(strong, True, max(<int64_t>LONG_SEARCH, left // (4 * thread_count())))
        left = count_left(strong)
    while left and passes:
        search_once(strong, True, INT64_MAX)
        before, left = left, count_left(strong)
        passes = passes - 1 if 2 * left <= before else 0
    return 0


cdef int search_alone(const Strong* strong) except -1 nogil:
    return search_once(strong, False, INT64_MAX) if count_left(strong) else 0
