"""A maximal independent set: the greedy one for a random order (Blelloch, Fineman and Shun, SPAA 2012).

Each round takes the undecided vertices in a prefix of the order, which doubles. Those with no such
neighbour before them join, and rule their neighbours out, so most rows are never read.
O(m) expected work and O(log(n)**2) depth with high probability.
"""
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, count_row, for_rows, graph_of, prefetch_listed, reader, with_arcs,
)
from ...rounds.marks cimport Marks, mark_if, merge_marks, new_marks, own_marks
from ...memory cimport allocate, as_array
from ...native cimport bit_length, ceil_div, claim_bit, first_bits, has_bit, lowest_bit, mix, vertex
from ...parallel cimport ROW_GRAIN, report, spread_for
from ...sequence cimport new_bitmap, pack_bits

cdef enum:
    RUNNER_GRAIN = ROW_GRAIN // 2   # A vertex that joins reads its row twice.

cdef struct GreedySet:
    const Graph* g
    uint64_t key, prefix
    uint64_t* decided
    uint64_t* chosen
    uint64_t* running
    vertex* runners
    Marks newly_decided


cdef void choose_isolated(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef GreedySet p = (<GreedySet*>state)[0]
    cdef Reader r = reader(&p.g.out, NULL, False)
    cdef int64_t w
    for w in range(lo, hi):
        p.chosen[w] = p.decided[w] = with_arcs(&r, w) ^ first_bits(p.g.n - w * 64)


cdef void find_runners(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef GreedySet p = (<GreedySet*>state)[0]
    cdef int64_t w, v
    cdef uint64_t left, word
    for w in range(lo, hi):
        left = ~p.decided[w]
        word = 0
        while left:
            v = w * 64 + lowest_bit(left)
            left &= left - 1
            word |= <uint64_t>((mix(v ^ p.key) <= p.prefix) & (v < p.g.n)) << (v & 63)
        p.running[w] = word


cdef inline int64_t count_earlier_runners(void* state, vertex v, Span s) noexcept nogil:
    cdef GreedySet* p = <GreedySet*>state
    cdef int64_t j
    for j in range(s.count):
        if has_bit(p.running, s.targets[j]) and mix(s.targets[j] ^ p.key) < mix(v ^ p.key):
            return 1
    return 0


cdef inline int64_t rule_out(void* state, vertex v, Span s) noexcept nogil:
    cdef const Marks* marks = &(<GreedySet*>state).newly_decided
    cdef uint64_t* decided = own_marks(marks)
    cdef bint shared = marks.shared
    cdef int64_t j
    for j in range(s.count):
        mark_if(decided, s.targets[j], True, shared)
    return 0


cdef void run_prefix(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef GreedySet* p = <GreedySet*>state
    cdef Scratch scratch
    cdef Reader r = reader(&p.g.out, &scratch, False)
    cdef uint64_t* decided = own_marks(&p.newly_decided)
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        prefetch_listed(&r, p.runners, i, hi)
        v = p.runners[i]
        if not has_bit(decided, v) and count_row(&r, v, count_earlier_runners, p) == 0:
            claim_bit(p.chosen, v, True)
            mark_if(decided, v, True, p.newly_decided.shared)
            count_row(&r, v, rule_out, p)


def maximal_independent_set(graph, uint64_t seed):
    cdef GreedySet p
    p.g = graph_of(graph)
    cdef int64_t count, n = p.g.n, decided = 0
    with nogil:
        p.key = mix(seed)
        # The first prefix is about 1 / (average degree) of the order, so that few in it are neighbours.
        p.prefix = UINT64_MAX >> bit_length(p.g.out.active // max(n, 1))
        p.decided = new_bitmap(n, "decided bits")
        p.chosen = new_bitmap(n, "chosen bits")
        p.running = new_bitmap(n, "running bits")
        p.runners = <vertex*>allocate(n, sizeof(vertex), "a prefix")
        new_marks(&p.newly_decided, n)
        spread_for(ceil_div(n, 64), ROW_GRAIN, choose_isolated, &p)
        while decided < n:
            report(decided, n)
            spread_for(ceil_div(n, 64), ROW_GRAIN, find_runners, &p)
            count = pack_bits(p.running, NULL, n, p.runners)
            for_rows(&p.g.out, p.runners, count, RUNNER_GRAIN, run_prefix, &p)
            decided = merge_marks(&p.newly_decided, p.decided, NULL)
            p.prefix = p.prefix << 1 | 1
        count = pack_bits(p.chosen, NULL, n, p.runners)
    return as_array(p.runners, count, "uint32")
