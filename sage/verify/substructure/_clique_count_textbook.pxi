"""Counts cliques by deletion: those of a set either hold its vertex of least degree, or remain once that is gone.

Each vertex's higher neighbours are tested pair by pair for an arc. A vertex that is adjacent to all the rest of a
set is put aside, as any clique may have it or not. So the count is a sum of binomial coefficients, and this file
only tallies how often each is met. They are added up in Python's integers, which cannot overflow.
"""
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from ..engine.adjacency cimport Graph, expect_jumps, graph_of, has_arc
from ..engine.memory cimport as_array
from ..engine.native cimport bit, ceil_div, first_bits, lowest_bit, popcount, vertex
from ..engine.parallel cimport ROW_GRAIN, is_stopping, parallel_for
from ..engine.sequence cimport reduce_max

cdef enum:
    # If more things than this are chosen, and more than this are left, the term is tallied as a choice of this many.
    # That is already over 2**128, which no kernel returns.
    MOST_CHOSEN = 67
    QUICK_SET = 8       # A set this small is searched without a look for Ctrl-C.

cdef struct CliqueSearch:
    const Graph* g
    int64_t k, longest, columns
    Rooms rooms         # Each has the tallies, a matrix, a set for each level of the search, and a list.

cdef struct Deletion:
    uint64_t* tallies   # by the number of things, and then the number chosen
    uint64_t* matrix
    int64_t columns, words


cdef inline void tally_choice(const Deletion* d, int64_t things, int64_t chosen, int64_t times) noexcept nogil:
    if chosen <= things:
        d.tallies[things * d.columns + min(chosen, things - chosen, <int64_t>MOST_CHOSEN)] += times


cdef inline int64_t overlap(const Deletion* d, const uint64_t* a, const uint64_t* b) noexcept nogil:
    cdef int64_t w, count = 0
    for w in range(d.words):
        count += popcount(a[w] & b[w])
    return count


cdef void tally_cliques(const Deletion* d, uint64_t* among, int64_t aside, int64_t k) noexcept nogil:
    """The cliques of k vertices, from this set and those that were put aside. The next set is overwritten."""
    cdef uint64_t* inner = among + d.words
    cdef int64_t w, v, size, neighbours, arcs, least, loner
    cdef uint64_t word
    while True:
        size = overlap(d, among, among)
        if k <= 1 or size == 0:
            tally_choice(d, size + aside, k, 1)
            return
        if size + aside < k or (size > QUICK_SET and is_stopping()):
            return
        arcs = 0
        least = size
        loner = 0
        for w in range(d.words):
            word = inner[w] = among[w]
            while word:
                v = 64 * w + lowest_bit(word)
                word &= word - 1
                neighbours = overlap(d, among, d.matrix + v * d.words)
                arcs += neighbours
                if neighbours == size - 1:
                    inner[w] &= ~bit(v)
                elif neighbours < least:
                    least = neighbours
                    loner = v
        if k == 2:
            tally_choice(d, 0, 0, arcs // 2 + size * aside)
            tally_choice(d, aside, 2, 1)
            return
        aside += size - overlap(d, inner, inner)
        for w in range(d.words):
            among[w] = inner[w]
            inner[w] &= d.matrix[loner * d.words + w]
        if least < size:
            among[loner >> 6] &= ~bit(loner)
            tally_cliques(d, inner, aside, k - 1)


cdef void test_pairs(const Deletion* d, const Graph* g, const vertex* rows, int64_t count) noexcept nogil:
    cdef int64_t i, j
    memset(d.matrix, 0, count * d.words * sizeof(uint64_t))
    for i in range(count):
        for j in range(i):
            if has_arc(&g.out, rows[i], rows[j]):
                d.matrix[i * d.words + (j >> 6)] |= bit(j)
                d.matrix[j * d.words + (i >> 6)] |= bit(i)


cdef inline int64_t tally_words(const CliqueSearch* p) noexcept nogil:
    return (p.longest + 1) * p.columns


cdef inline int64_t set_words(const CliqueSearch* p, int64_t sets) noexcept nogil:
    return sets * ceil_div(p.longest, 64)


cdef void tally_cliques_at(void* state, int64_t room, int64_t end) noexcept nogil:
    cdef CliqueSearch* p = <CliqueSearch*>state
    cdef uint64_t* tallies = p.rooms.words + room * p.rooms.stride
    cdef Deletion d = Deletion(tallies=tallies, matrix=tallies + tally_words(p), columns=p.columns, words=0)
    cdef uint64_t* sets = d.matrix + set_words(p, p.longest)
    cdef vertex* higher = <vertex*>(sets + set_words(p, p.k))
    cdef int64_t w, size, neighbours = 0, u = next_vertex(&p.rooms, -1)
    while u >= 0:
        size = list_higher(p.g, <vertex>u, higher, &neighbours)
        d.words = ceil_div(size, 64)
        if size >= p.k - 1 > 1:
            test_pairs(&d, p.g, higher, size)
        for w in range(d.words):
            sets[w] = first_bits(size - 64 * w)
        tally_cliques(&d, sets, 0, p.k - 1)
        u = next_vertex(&p.rooms, u)


cdef int64_t longest_list(void* g, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t u, neighbours = 0, longest = 0
    for u in range(lo, hi):
        longest = max(longest, list_higher(<const Graph*>g, <vertex>u, NULL, &neighbours))
    return longest


def cliques(graph, int64_t k):
    """Return a table whose entry [a, b] says how many times the count has the term `math.comb(a, b)`."""
    cdef CliqueSearch p
    p.g = graph_of(graph)
    with nogil:
        expect_jumps(&p.g.out)
        p.longest = reduce_max(p.g.n, ROW_GRAIN, longest_list, <void*>p.g)
        p.k = min(k, p.longest + 2)  # No clique is that large.
        p.columns = min(p.k, <int64_t>MOST_CHOSEN + 1)
        make_rooms(&p.rooms, p.g, tally_words(&p) + set_words(&p, p.longest + p.k) + p.longest // 2 + 1)
        parallel_for(p.rooms.count, 1, tally_cliques_at, &p)
    rooms = as_array(p.rooms.words, p.rooms.count * p.rooms.stride, "uint64").reshape(p.rooms.count, p.rooms.stride)
    return rooms[:, :tally_words(&p)].sum(axis=0).reshape(p.longest + 1, p.columns)
