"""Random walks: uniform, by weight, or with node2vec's bias by the vertex before (Grover and Leskovec, 2016).

A group of walkers takes each step together, so that their misses overlap (as in ThunderRW: Sun et al., 2021). From a
disk, all the walkers take each step together, and ask for their arcs ahead.

A biased step tries random arcs, and keeps one with the chance of its bias over the greatest (as in KnightKing: Yang et
al., 2019). If that fails too often, it reads the row and draws from it exactly. Neither needs a table for each arc.
"""
from ...adjacency cimport gains_by_asking, has_arc, is_plain, plain_reader, require_rows, sections_of

cdef extern from *:
    """
    static void sage_walk_on(void*, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    GROUP = 64          # walkers
    MOST_STEPS = 1024   # that a group takes before Ctrl-C can act
    LEAST_TRIES = 8     # A step tries this many arcs, and a quarter of the degree.

cdef double LEAST_SHARE = 1e-307     # An arc whose chance underflows is still taken if there is no other.
cdef uint64_t STEP_STRIDE = 0xA0761D6478BD642F   # It is odd, so no two steps of a walker start alike.

cdef struct Walking:
    const Arcs* arcs
    const vertex* starts
    vertex* walks
    int64_t columns, first  # `first` is the number of the first walker
    int64_t step, end       # the columns that are being filled
    uint64_t key
    double heaviest         # 0 to ignore the weights
    double scale            # which keeps a sum of weights finite
    double back, near, far  # the biases, of which the greatest is 1
    bint is_biased


cdef inline uint64_t stream_of_step(const Walking* w, int64_t walker, int64_t step) noexcept nogil:
    return stream_of(w.key, w.first + walker) + <uint64_t>step * STEP_STRIDE


cdef inline double bias_of(const Walking* w, vertex before, vertex v) noexcept nogil:
    if before == NONE:
        return 1
    if v == before:
        return w.back
    if w.near == w.far:
        return w.far
    require_rows(w.arcs, before, before + 1, sections_of(False))
    return w.near if has_arc(w.arcs, before, v) else w.far


cdef inline vertex biased_step(const Walking* w, const Reader* r, vertex before, vertex u, int64_t size,
                               uint64_t stream) noexcept nogil:
    cdef Picker picker = new_picker()
    cdef double need, share, total = 0, weight = 1, heaviest = w.heaviest if r.weighted else 1
    cdef vertex v
    cdef int64_t j
    for j in range(LEAST_TRIES + size // 4):
        v = pick(r, &picker, u, draw_below(&stream, size), &weight)
        need, share = draw_share(&stream), weight / heaviest
        if v == before or before == NONE or share * min(w.near, w.far) <= need < share * max(w.near, w.far):
            if need < share * bias_of(w, before, v):
                return v
        elif need < share * w.far:  # The look-up would make no difference.
            return v
    cdef Span s = checked_row(r, u)
    v = NONE
    while advance(r, &s):
        for j in range(s.count):
            share = (s.weights[j] * w.scale if r.weighted else 1) * bias_of(w, before, s.targets[j])
            share = max(share, LEAST_SHARE) if not r.weighted or s.weights[j] > 0 else 0
            total += share
            if share > 0 and draw_share(&stream) * total <= share:
                v = s.targets[j]
    return v


cdef inline void walk_group(const Walking* w, const Reader* r, int64_t lo, int64_t count,
                            bint is_biased) noexcept nogil:
    cdef vertex[GROUP] here, ranks
    cdef vertex* walks = w.walks + lo * w.columns
    cdef Picker picker = new_picker()
    cdef int64_t i, step, size
    cdef uint64_t[GROUP] streams
    cdef uint64_t stream
    cdef vertex before
    for i in range(count):
        here[i], streams[i] = walks[i * w.columns + w.step - 1], stream_of_step(w, lo + i, 0)
    for step in range(w.step, w.end):
        for i in range(count):
            size = 0 if here[i] == NONE else checked_degree(r, here[i])
            stream = streams[i] + <uint64_t>step * STEP_STRIDE
            ranks[i] = draw_below(&stream, size)
            if size:
                prefetch_arc(r, here[i], ranks[i])
            else:
                here[i] = NONE
        for i in range(count):
            if here[i] != NONE and is_biased:
                before = walks[i * w.columns + step - 2] if step > 1 else NONE
                stream = streams[i] + <uint64_t>step * STEP_STRIDE
                here[i] = biased_step(w, r, before, here[i], degree(r, here[i]), stream)
            elif here[i] != NONE:
                here[i] = pick(r, &picker, here[i], ranks[i], NULL)
            if here[i] != NONE:
                prefetch_degree(r, here[i])
            walks[i * w.columns + step] = here[i]


cdef void walk_on "sage_walk_on"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Walking w = (<Walking*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(w.arcs, &scratch, w.heaviest > 0)
    cdef Reader plain = plain_reader(w.arcs)
    while lo < hi:
        if is_plain(w.arcs) and not w.is_biased:    # The compiler makes a loop of its own for this.
            walk_group(&w, &plain, lo, min(<int64_t>GROUP, hi - lo), False)
        else:
            walk_group(&w, &r, lo, min(<int64_t>GROUP, hi - lo), w.is_biased)
        lo += GROUP


cdef void ask_steps(void* state, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    cdef Walking w = (<Walking*>state)[0]
    cdef Reader r = reader(w.arcs, NULL, False)
    cdef int64_t i, size, rank
    cdef uint64_t stream
    cdef vertex v
    for i in range(lo, hi):
        v = w.walks[i * w.columns + w.step - 1]
        size = 0 if v == NONE else checked_degree(&r, v)
        stream = stream_of_step(&w, i, w.step)
        rank = draw_below(&stream, size)
        if size > SPAN or size and not w.is_biased:
            ask_part(a, v, rank, rank + 1)
        elif size:
            ask_part(a, v, 0, size)


cdef void place_walkers(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Walking w = (<Walking*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        w.walks[i * w.columns] = w.starts[i]


def random_walks(graph, starts, int64_t length, double heaviest, biases, uint64_t seed, int64_t first):
    """Each walk has length + 1 rows, and NONE after a vertex that it cannot leave."""
    cdef int64_t count = len(starts)
    cdef const Graph* g = graph_for_rows(graph, len(starts) * <object>length)
    cdef Walking w = Walking(&g.out, <vertex*>address_of(starts), NULL, length + 1, first, 1, 1, mix(seed), heaviest,
                             1 / max(heaviest / 1e200, 1.0), biases[0], biases[1], biases[2],
                             heaviest > 0 or len(set(biases)) > 1)
    cdef int64_t steps = 1 if gains_by_asking(w.arcs) else MOST_STEPS
    with nogil:
        w.walks = <vertex*>allocate(count, w.columns * sizeof(vertex), "the walks")
        parallel_for(count, GRAIN, place_walkers, &w)
        while w.end <= length:
            report(w.end - 1, length)
            w.step, w.end = w.end, min(w.columns, w.end + steps)
            for_asking(w.arcs, count, ask_steps, &w, count, GROUP * max(1, GROUP // (w.end - w.step)), 1, walk_on, &w)
    return as_array(w.walks, count * w.columns, "uint32").reshape(count, w.columns)
