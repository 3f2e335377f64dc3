"""A maximal independent set: the greedy one for a random order (Blelloch, Fineman and Shun, SPAA 2012).

Each round takes the undecided vertices in a prefix of the order, which doubles. Those with no such
neighbour before them join, and rule their neighbours out, so most rows are never read.
O(m) expected work and O(log(n)**2) depth with high probability; 13 n bytes.
"""
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t

from ..adjacency cimport Graph, Reader, Scratch, Span, count_row, graph_of, prefetch_listed, reader
from ..frontier cimport clear_words, set_bits
from ..memory cimport allocate, as_array
from ..native cimport bit_length, claim_bit, has_bit, mix, vertex
from ..paging cimport for_rows
from ..parallel cimport ROW_GRAIN, report
from ..sequence cimport new_bitmap, pack, pack_bits

cdef struct Greedy:
    const Graph* g
    uint64_t key, prefix
    uint64_t* decided
    uint64_t* chosen
    uint64_t* running
    vertex* runners


cdef bint undecided(void* state, vertex v) noexcept nogil:
    return not has_bit((<Greedy*>state).decided, v)


cdef bint in_prefix(void* state, vertex v) noexcept nogil:
    return mix(v ^ (<Greedy*>state).key) <= (<Greedy*>state).prefix


cdef inline int64_t count_earlier(void* state, vertex v, Span s) noexcept nogil:
    cdef Greedy* p = <Greedy*>state
    cdef int64_t j
    for j in range(s.count):
        if has_bit(p.running, s.targets[j]) and mix(s.targets[j] ^ p.key) < mix(v ^ p.key):
            return 1
    return 0


cdef inline int64_t rule_out(void* decided, vertex v, Span s) noexcept nogil:
    cdef int64_t j
    for j in range(s.count):
        if not has_bit(<uint64_t*>decided, s.targets[j]):
            claim_bit(<uint64_t*>decided, s.targets[j], True)
    return 0


cdef void run(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Greedy* p = <Greedy*>state
    cdef Scratch scratch
    cdef Reader r = reader(&p.g.out, &scratch, False)
    cdef int64_t i
    cdef vertex v
    for i in range(lo, hi):
        prefetch_listed(&r, p.runners, i, hi)
        v = p.runners[i]
        if undecided(p, v) and count_row(&r, v, count_earlier, p) == 0:
            claim_bit(p.chosen, v, True)
            claim_bit(p.decided, v, True)
            count_row(&r, v, rule_out, p.decided)


def independent_set(graph, uint64_t seed):
    cdef const Graph* g = graph_of(graph)
    cdef Greedy p
    cdef vertex* left
    cdef vertex* spare
    cdef int64_t runners, count = g.n
    with nogil:
        p = Greedy(g, mix(seed), UINT64_MAX >> bit_length(g.out.active // max(g.n, 1)),
                   new_bitmap(g.n, "decided bits"), new_bitmap(g.n, "chosen bits"), new_bitmap(g.n, "running bits"),
                   <vertex*>allocate(g.n, sizeof(vertex), "a prefix"))
        left = <vertex*>allocate(g.n, sizeof(vertex), "undecided vertices")
        spare = <vertex*>allocate(g.n, sizeof(vertex), "undecided vertices")
        pack(NULL, g.n, undecided, &p, left)
        while count:
            report(g.n - count, g.n)
            runners = pack(left, count, in_prefix, &p, p.runners)
            set_bits(p.running, p.runners, runners)
            for_rows(&g.out, p.runners, runners, runners, ROW_GRAIN // 2, run, &p)
            clear_words(p.running, p.runners, runners)
            count = pack(left, count, undecided, &p, spare)
            left, spare, p.prefix = spare, left, p.prefix << 1 | 1
        count = pack_bits(p.chosen, NULL, g.n, left)
    return as_array(left, count, "uint32")
