"""Betweenness: Brandes's dependencies (2001), summed over some sources.

Path counts are summed down the levels as a search finds them, and then dependencies up them. A level
pulls its sums from the one behind, with no atomics, unless that one has far fewer arcs to push along.
A count can exceed the range of a double. Once one exceeds 2**256, every count is kept as a double times
its own power of 2**256. A source takes O(m) work and O(diameter * log n) depth.
"""
from libc.math cimport ldexp
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from ...adjacency cimport (
    BATCH_ROOM, Arcs, Graph, Reader, Span, Walk, graph_of, is_hub, max_row, next_batch, prefetch_degree, reader,
    start_walk, sum_row,
)
from ...edge_map cimport keep_wanted
from ...frontier cimport add, clear, set_bits, set_listed_bits
from ...memory cimport address_of, allocate, allocate_zeros, as_array
from ...native cimport ceil_div, has_bit, prefetch, soon, unlikely, vertex
from ...parallel cimport Body, report
from ...sequence cimport fill32, fill64, new_bitmap
from ..levels cimport Levels, add_level, for_level, level_cost, level_size, new_levels, push_level, start_levels

cdef extern from *:
    "static void sage_add_walked(void*, void*, int64_t) SAGE_CLONED;"

cdef enum:
    POWER_STEP = 256        # a count is scaled by 2**this at a time, which leaves its sums far inside a double's range
    SWEEP_PIECE = 1 << 14   # A thread takes about this many arcs at a time, which pays for handing them out.
    # It takes at most this many vertices, whose data then stays in the cache between its passes.
    SWEEP_ROWS = 1024
    SWEEP_PUSH_COST = 6     # an arc costs about this many times as much to push along as to pull
    SWEEP_PUSH_SHARE = 128  # a level below n / this is pulled, since a push first clears a bitmap of all vertices

cdef struct Brandes:
    Levels levels
    const Graph* g
    # The levels that are done alternate between two bitmaps. This one has the level just behind the present one, which
    # is the only level in it that a vertex can have arcs to.
    uint64_t* swept
    uint64_t* sweeping  # This one has the other levels, and the present one.
    double* value       # the count of paths; once swept upwards, (1 + dependency) / that count
    uint32_t* power
    double* sums        # zero, but for the present level if `pushed`
    double* score
    bint scaled, large, pushed
    bint counting       # whether the sweep is going down the levels


cdef inline bint is_swept(void* swept, vertex u) noexcept nogil:
    return has_bit(<uint64_t*>swept, u)


cdef inline double value_for(const Brandes* b, vertex v, vertex u, bint scaled) noexcept nogil:
    """u's value, on the scale of v's."""
    cdef int64_t gap = <int64_t>b.power[v] - b.power[u] if scaled else 0
    return ldexp(b.value[u], -POWER_STEP * max(gap, -gap)) if gap else b.value[u]


cdef inline double add_swept(void* state, vertex v, Span s) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        if is_swept(b.swept, s.targets[j]):
            total += value_for(b, v, s.targets[j], b.scaled)
    return total


cdef inline int64_t highest_power(void* state, vertex v, Span s) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef int64_t j, most = 0
    for j in range(s.count):
        if has_bit(b.swept, s.targets[j]):
            most = max(most, <int64_t>b.power[s.targets[j]])
    return most


cdef inline void raise_power(const Brandes* b, vertex v, vertex u) noexcept nogil:
    """A count takes the highest power of those that are added to it."""
    if unlikely(b.power[u] > b.power[v]):
        b.value[v] = ldexp(b.value[v], -POWER_STEP * <int64_t>(b.power[u] - b.power[v]))
        b.power[v] = b.power[u]


cdef void add_walked "sage_add_walked"(void* state, void* walking, int64_t end) noexcept nogil:
    """Walk on to row `end` of the level, and add to each tail's value those of its swept heads."""
    cdef Brandes b = (<Brandes*>state)[0]
    cdef Walk* walk = <Walk*>walking
    cdef uint16_t[BATCH_ROOM] kept
    cdef int64_t i, count
    cdef vertex v
    walk.end = end
    count = next_batch(walk)
    while count:
        count = keep_wanted(b.swept, walk, count, is_swept, kept)
        for i in range(count):
            prefetch(b.value + walk.heads[kept[i]])
        for i in range(count):
            v = walk.tails[kept[i]]
            if b.scaled and b.counting:
                raise_power(&b, v, walk.heads[kept[i]])
            b.value[v] += value_for(&b, v, walk.heads[kept[i]], b.scaled)
        count = next_batch(walk)


cdef void sum_behind(Brandes* b, const Arcs* arcs, int64_t lo, int64_t hi, double* before) noexcept nogil:
    """Replace the values of part of the present level by the sums of their neighbours' in the level behind."""
    cdef Walk walk
    cdef Reader r = reader(arcs, &walk.scratch, False)
    cdef const vertex* rows = b.levels.rows
    cdef int64_t i
    cdef vertex v
    start_walk(&walk, arcs, rows, lo, lo, False)
    set_listed_bits(b.sweeping, rows + lo, hi - lo, hi - lo < b.levels.size)
    for i in range(lo, hi):
        prefetch(b.value + rows[soon(i, hi)])
        prefetch_degree(&r, rows[soon(i, hi)])
        if b.scaled:
            prefetch(b.power + rows[i])
        v = rows[i]
        before[i - lo] = b.value[v]
        b.value[v] = 0
        if b.pushed:
            b.value[v], b.sums[v] = b.sums[v], 0
        elif is_hub(&r, v):
            add_walked(b, &walk, i)
            if b.scaled and b.counting:
                b.power[v] = max_row(&r, v, highest_power, b)
            b.value[v] = sum_row(&r, v, add_swept, b)
            walk.next = i + 1
    if not b.pushed:
        add_walked(b, &walk, hi)


cdef void count_paths(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef const vertex* rows = b.levels.rows
    cdef double[SWEEP_ROWS] stale
    cdef int64_t i
    sum_behind(b, &b.g.into, lo, hi, stale)
    for i in range(lo, hi):
        if b.value[rows[i]] <= 2.0 ** POWER_STEP:
            continue
        if b.scaled:
            b.value[rows[i]] = ldexp(b.value[rows[i]], -POWER_STEP)
            b.power[rows[i]] += 1
        else:
            b.large = True


cdef void take_dependencies(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef const vertex* rows = b.levels.rows
    cdef double[SWEEP_ROWS] paths
    cdef double dependency
    cdef int64_t i
    sum_behind(b, &b.g.out, lo, hi, paths)
    for i in range(lo, hi):
        prefetch(b.score + rows[soon(i, hi)])
        dependency = paths[i - lo] * b.value[rows[i]]
        b.score[rows[i]] += dependency
        b.value[rows[i]] = (1 + dependency) / paths[i - lo]


cdef int clear_sweep(Brandes* b) except -1 nogil:
    fill64(b.swept, ceil_div(b.g.n, 64), 0)
    return fill64(b.sweeping, ceil_div(b.g.n, 64), 0)


cdef bint pushing_is_cheaper(Levels* s, int64_t level, int64_t behind, const Arcs* pulls,
                             const Arcs* pushes) except -1 nogil:
    """Whether pushing from the level behind costs less than pulling from it.

    Each vertex behind costs at least 2, which often settles the question without reading their degrees.
    """
    cdef int64_t pull = level_cost(s, level, pulls) // SWEEP_PUSH_COST
    return 2 * level_size(s, behind) < pull and level_cost(s, behind, pushes) < pull


cdef int sweep(Brandes* b, int64_t level, int64_t behind, const Arcs* pulls, const Arcs* pushes,
               Body body) except -1 nogil:
    cdef Levels* s = &b.levels
    b.pushed = not b.scaled and level_size(s, level) > b.g.n // SWEEP_PUSH_SHARE
    if b.pushed and behind < s.count:
        b.pushed = pushing_is_cheaper(s, level, behind, pulls, pushes)
        if b.pushed:
            push_level(s, behind, level, pushes, b.value, b.sums)
    cdef const Arcs* reads = <const Arcs*>NULL if b.pushed else pulls
    cdef int64_t grain = min(1 + SWEEP_PIECE * b.g.n // (b.g.n + pulls.active), <int64_t>SWEEP_ROWS)
    for_level(s, level, reads, grain, body, b)
    b.swept, b.sweeping = b.sweeping, b.swept
    return 0


cdef int add_source(Brandes* b, vertex source) except -1 nogil:
    cdef int64_t level
    clear(&b.levels.t.frontier)
    add(&b.levels.t.frontier, source)
    fill64(b.levels.visited, ceil_div(b.g.n, 64), 0)
    start_levels(&b.levels)
    clear_sweep(b)
    set_bits(b.swept, &source, 1)
    b.value[source] = 1
    b.scaled = False
    b.large = False
    b.counting = True
    while add_level(&b.levels):
        sweep(b, b.levels.count - 1, b.levels.count - 2, &b.g.into, &b.g.out, count_paths)
        if b.large and not b.scaled:
            fill32(b.power, b.g.n, 0)
            b.scaled = True
    clear_sweep(b)
    b.counting = False
    for level in range(b.levels.count - 1, 0, -1):
        sweep(b, level, level + 1, &b.g.out, &b.g.into, take_dependencies)
    return 0


def betweenness(graph, sources):
    cdef const vertex* rows = <const vertex*>address_of(sources)
    cdef int64_t i, count = len(sources)
    cdef Brandes b
    b.g = graph_of(graph)
    with nogil:
        new_levels(&b.levels, &b.g.out, &b.g.into, False)
        b.swept = new_bitmap(b.g.n, "swept bits")
        b.sweeping = new_bitmap(b.g.n, "swept bits")
        b.value = <double*>allocate(b.g.n, sizeof(double), "path counts")
        b.power = <uint32_t*>allocate(b.g.n, sizeof(uint32_t), "the powers of path counts")
        b.sums = <double*>allocate_zeros(b.g.n, sizeof(double), "pushed sums")
        b.score = <double*>allocate_zeros(b.g.n, sizeof(double), "scores")
        for i in range(count):
            report(i, count)
            add_source(&b, rows[i])
    return as_array(b.score, b.g.n, "float64")
