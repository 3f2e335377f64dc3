"""Betweenness: Brandes's dependencies (2001), summed over some sources.

Path counts are summed down the levels as a search finds them, and then dependencies up them. A level
pulls its sums from the one behind, with no atomics, unless that one has far fewer arcs to push along.
A count can pass the range of a double; from then on, each is a double times a power of 2**256 of its
own. A source takes O(m) work and O(diameter * log n) depth.
"""
from libc.math cimport ldexp
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Arcs, Graph, Reader, Scratch, Span, graph_of, max_row, prefetch_listed, reader, sum_row
from ...frontier cimport add, clear, set_bits
from ...memory cimport address_of, allocate, allocate_zeros, as_array
from ...native cimport ceil_div, claim_bit, has_bit, prefetch, soon, vertex
from ...parallel cimport Body, report
from ...sequence cimport fill32, fill64, new_bitmap
from ..levels cimport Levels, for_level, level_cost, level_size, new_levels, next_level, push_level, start_levels

cdef enum:
    POWER_STEP = 256        # a count is scaled by 2**this at a time, which leaves its sums far inside a double's range
    SWEEP_PIECE = 1 << 14   # about the arcs that a thread takes at a time: enough to pay for handing them out
    SWEEP_PUSH_COST = 6     # an arc costs about this many times as much to push along as to pull
    SWEEP_PUSH_SHARE = 128  # a level below n / this is pulled, since a push first clears a bitmap of all vertices

cdef struct Brandes:
    Levels levels
    const Graph* g
    uint64_t* swept     # every other level behind the sweep; a vertex can only have arcs to the last
    uint64_t* sweeping  # the rest, with the present one
    double* value       # the count of paths; once swept upwards, (1 + dependency) / that count
    uint32_t* power
    double* sums        # zero, but for the present level if `pushed`
    double* score
    bint scaled, large, pushed


cdef inline double add_swept(void* state, vertex v, Span s) noexcept nogil:
    """Other arcs read the zero at value[-1], which is quicker than a branch."""
    cdef const uint64_t* swept = (<Brandes*>state).swept
    cdef const double* value = (<Brandes*>state).value
    cdef double total = 0
    cdef int64_t j
    for j in range(s.count):
        total += value[s.targets[j] | (<int64_t>has_bit(swept, s.targets[j]) - 1)]
    return total


cdef inline double add_scaled(void* state, vertex v, Span s) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef double total = 0
    cdef int64_t j, gap
    for j in range(s.count):
        if has_bit(b.swept, s.targets[j]):
            gap = <int64_t>b.power[v] - b.power[s.targets[j]]
            if gap == 0:
                total += b.value[s.targets[j]]
            else:
                total += ldexp(b.value[s.targets[j]], -POWER_STEP * max(gap, -gap))
    return total


cdef inline int64_t highest_power(void* state, vertex v, Span s) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef int64_t j, most = 0
    for j in range(s.count):
        if has_bit(b.swept, s.targets[j]):
            most = max(most, <int64_t>b.power[s.targets[j]])
    return most


cdef inline double sum_behind(Brandes* b, const Reader* r, int64_t i, int64_t end) noexcept nogil:
    """The values of the neighbours, in the level behind, of the present level's i-th vertex."""
    cdef vertex v = b.levels.rows[i]
    cdef double total
    claim_bit(b.sweeping, v, True)
    prefetch(b.value + b.levels.rows[soon(i, end)])
    if b.pushed:
        total = b.sums[v]
        b.sums[v] = 0
        return total
    prefetch_listed(r, b.levels.rows, i, end)
    return sum_row(r, v, add_scaled, b) if b.scaled else sum_row(r, v, add_swept, b)


cdef void count_paths(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef Scratch scratch
    cdef Reader r = reader(&b.g.into, &scratch, False)
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        v = b.levels.rows[i]
        if b.scaled:
            b.power[v] = max_row(&r, v, highest_power, b)
        b.value[v] = sum_behind(b, &r, i, hi)
        if b.value[v] > 2.0 ** POWER_STEP:
            if b.scaled:
                b.value[v] = ldexp(b.value[v], -POWER_STEP)
                b.power[v] += 1
            else:
                b.large = True


cdef void take_dependencies(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Brandes* b = <Brandes*>state
    cdef Scratch scratch
    cdef Reader r = reader(&b.g.out, &scratch, False)
    cdef double dependency
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        v = b.levels.rows[i]
        prefetch(b.score + b.levels.rows[soon(i, hi)])
        dependency = b.value[v] * sum_behind(b, &r, i, hi)
        b.score[v] += dependency
        b.value[v] = (1 + dependency) / b.value[v]


cdef int clear_sweep(Brandes* b) except -1 nogil:
    fill64(b.swept, ceil_div(b.g.n, 64), 0)
    return fill64(b.sweeping, ceil_div(b.g.n, 64), 0)


cdef int sweep(Brandes* b, int64_t level, int64_t behind, const Arcs* pulls, const Arcs* pushes,
               Body body) except -1 nogil:
    cdef Levels* s = &b.levels
    b.pushed = not b.scaled and level_size(s, level) > b.g.n // SWEEP_PUSH_SHARE
    if b.pushed and behind < s.count:
        b.pushed = SWEEP_PUSH_COST * level_cost(s, behind, pushes) < level_cost(s, level, pulls)
        if b.pushed:
            push_level(s, behind, level, pushes, b.value, b.sums)
    cdef const Arcs* reads = <const Arcs*>NULL if b.pushed else pulls
    cdef int64_t grain = 1 + SWEEP_PIECE * b.g.n // (b.g.n + pulls.active)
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
    while next_level(&b.levels):
        sweep(b, b.levels.count - 1, b.levels.count - 2, &b.g.into, &b.g.out, count_paths)
        if b.large and not b.scaled:
            fill32(b.power, b.g.n, 0)
            b.scaled = True
    clear_sweep(b)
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
        b.value = <double*>allocate_zeros(b.g.n + 1, sizeof(double), "path counts") + 1
        b.power = <uint32_t*>allocate(b.g.n, sizeof(uint32_t), "the powers of path counts")
        b.sums = <double*>allocate_zeros(b.g.n, sizeof(double), "pushed sums")
        b.score = <double*>allocate_zeros(b.g.n, sizeof(double), "scores")
        for i in range(count):
            report(i, count)
            add_source(&b, rows[i])
    return as_array(b.score, b.g.n, "float64")
