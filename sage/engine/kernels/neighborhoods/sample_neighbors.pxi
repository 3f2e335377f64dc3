"""Sampling the neighbourhood of some seeds, hop by hop, as GraphSAGE does (Hamilton, Ying and Leskovec, 2017).

A hop first draws the ranks of its arcs, which takes only the degrees. So it can ask a disk for just those arcs, and a
hub costs no more than its fan-out. One thread then numbers the new vertices, in order.

By weight, a random arc is kept with the chance of its weight over the heaviest in the graph. If that fails too often,
the rest are those with the least exponential draws over their weights (Efraimidis and Spirakis, 2006). Both give the
law of drawing by weight again and again, without replacement.

Nothing is released before the end, so that the next call finds all its blocks again and takes no page faults.
"""
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, log
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t
from libc.stdlib cimport qsort

from ...adjacency cimport (
    SPAN, Arcs, Asker, Graph, Picker, Reader, Scratch, Span, advance, ask_part, checked_degree, checked_row, degree,
    for_asking, graph_for_rows, new_picker, pick, prefetch_arc, prefetch_degree, reader,
)
from ...memory cimport address_of, allocate, as_array
from ...memory.sizes cimport roomy
from ...native cimport NONE, mix, soon, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, breathe, parallel_for, report
from ...memory.sparse_map cimport SparseMap, add_at, empty_map, grow_map, place_for, prefetch_slot, slot_in
from ...sequence cimport scan

cdef extern from *:
    """
    static void sage_draw_picks(void*, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    SAMPLE_GRAIN = ROW_GRAIN // 4
    FEW_PICKS = 48      # So many are sorted by insertion, and searched one by one.
    DENSE_PICKS = 2     # A row of at most this many times the fan-out has each of its ranks considered.
    TRY_SHARE = 8       # A row is given its degree over this many tries, before it is read whole.

cdef struct Hop:
    const Arcs* arcs
    const vertex* rows
    int64_t first, fanout   # `first` is the place of rows[0] in the sample
    uint64_t key
    double heaviest         # 0 to ignore the weights
    int64_t* starts         # of each row's picks
    vertex* picks           # the ranks of the arcs
    vertex* heads           # NONE where too few arcs have any weight
    double* draws


cdef void count_picks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Hop h = (<Hop*>state)[0]
    cdef Reader r = reader(h.arcs, NULL, False)
    cdef int64_t i
    for i in range(lo, hi):
        prefetch_degree(&r, h.rows[soon(i, hi)])
        h.starts[i] = min(h.fanout, checked_degree(&r, h.rows[i]))


cdef int compare_ranks(const void* a, const void* b) noexcept nogil:
    return ((<vertex*>a)[0] > (<vertex*>b)[0]) - ((<vertex*>a)[0] < (<vertex*>b)[0])


cdef inline void draw_ranks(uint64_t stream, int64_t size, int64_t count, vertex* ranks) noexcept nogil:
    """Some distinct ranks below `size`, in order. Every such set is as likely as any other."""
    cdef vertex[FEW_PICKS] drawn
    cdef int64_t i, j, below, have = 0
    cdef vertex rank
    cdef bint is_taken
    if size <= DENSE_PICKS * count:
        i = 0
        while have < count:
            ranks[have] = i
            have, i = have + (size == count or draw_below(&stream, size - i) < count - have), i + 1
    elif count <= FEW_PICKS:    # by Floyd's method, and then sorted by counting, without a branch
        for i in range(count):
            rank, is_taken = draw_below(&stream, size - count + i + 1), False
            for j in range(i):
                is_taken |= drawn[j] == rank
            drawn[i] = size - count + i if is_taken else rank
        for i in range(count):
            below = 0
            for j in range(count):
                below += drawn[j] < drawn[i]
            ranks[below] = drawn[i]
    else:
        while have < count:
            for i in range(have, count):
                ranks[i] = draw_below(&stream, size)
            qsort(ranks, count, sizeof(vertex), compare_ranks)
            have = 1
            for i in range(1, count):
                ranks[have] = ranks[i]
                have += ranks[have] != ranks[have - 1]


cdef void draw_picks "sage_draw_picks"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Hop h = (<Hop*>state)[0]
    cdef Reader r = reader(h.arcs, NULL, False)
    cdef int64_t i
    for i in range(lo, hi):
        draw_ranks(stream_of(h.key, h.first + i), degree(&r, h.rows[i]), h.starts[i + 1] - h.starts[i],
                   h.picks + h.starts[i])


cdef void ask_picks(void* state, Asker* a, int64_t lo, int64_t hi) noexcept nogil:
    cdef Hop h = (<Hop*>state)[0]
    cdef Reader r = reader(h.arcs, NULL, False)
    cdef int64_t i, j, size
    for i in range(lo, hi):
        size = degree(&r, h.rows[i])
        if size <= SPAN and h.starts[i + 1] > h.starts[i]:
            ask_part(a, h.rows[i], 0, size)
        elif h.heaviest == 0:
            for j in range(h.starts[i], h.starts[i + 1]):
                ask_part(a, h.rows[i], h.picks[j], h.picks[j] + 1)


cdef void read_picks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Hop h = (<Hop*>state)[0]
    cdef Scratch scratch
    cdef Reader r = reader(h.arcs, &scratch, False)
    cdef Picker picker = new_picker()
    cdef int64_t i, j, ahead
    for i in range(lo, hi):
        ahead = min(i + 4, hi - 1)
        for j in range(h.starts[ahead], min(h.starts[ahead + 1], h.starts[ahead] + FEW_PICKS)):
            prefetch_arc(&r, h.rows[ahead], h.picks[j])
        for j in range(h.starts[i], h.starts[i + 1]):
            h.heads[j] = pick(&r, &picker, h.rows[i], h.picks[j], NULL)


cdef inline bint is_among(vertex v, const vertex* picks, int64_t count) noexcept nogil:
    cdef bint found = False
    cdef int64_t i
    for i in range(count):
        found |= picks[i] == v
    return found


cdef inline void keep_least(vertex* picks, double* draws, int64_t count, vertex v, double draw) noexcept nogil:
    """Put v in place of the root of a heap that has its greatest draw there."""
    cdef int64_t child, at = 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += child + 1 < count and draws[child + 1] > draws[child]
        if draws[child] <= draw:
            break
        picks[at], draws[at], at = picks[child], draws[child], child
    picks[at], draws[at] = v, draw


cdef inline void pick_by_weight(const Hop* h, const Reader* r, int64_t i) noexcept nogil:
    cdef vertex v, u = h.rows[i]
    cdef vertex* picks = h.heads + h.starts[i]
    cdef double* draws = h.draws + h.starts[i]
    cdef int64_t j, have = 0, size = degree(r, u), count = h.starts[i + 1] - h.starts[i]
    cdef uint64_t stream = stream_of(h.key, h.first + i)
    cdef Picker picker = new_picker()
    cdef double draw, weight = 0
    for j in range(size // TRY_SHARE if 0 < count <= min(size // TRY_SHARE, <int64_t>SPAN) else 0):
        v = pick(r, &picker, u, draw_below(&stream, size), &weight)
        if draw_share(&stream) < weight / h.heaviest and not is_among(v, picks, have):
            picks[have], have = v, have + 1
            if have == count:
                return
    for j in range(have, count):
        picks[j], draws[j] = NONE, INFINITY
    cdef Span s = checked_row(r, u)
    while have < count and advance(r, &s):
        for j in range(s.count):
            draw = min(-log(draw_share(&stream)) / s.weights[j], DBL_MAX) if s.weights[j] > 0 else INFINITY
            if draw < draws[have] and not is_among(s.targets[j], picks, have):
                keep_least(picks + have, draws + have, count - have, s.targets[j], draw)


cdef void read_picks_by_weight(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scratch scratch
    cdef Reader r = reader((<Hop*>state).arcs, &scratch, True)
    cdef int64_t i
    for i in range(lo, hi):
        pick_by_weight(<Hop*>state, &r, i)


cdef int64_t take_hop(Hop* h, int64_t rows) except -1 nogil:
    """Fill `starts` and `heads`, and return the number of picks."""
    h.starts = <int64_t*>allocate(roomy(rows + 1), sizeof(int64_t), "the sample")
    parallel_for(rows, ROW_GRAIN, count_picks, h)
    cdef int64_t count = scan(h.starts, rows)
    h.starts[rows] = count
    h.heads = <vertex*>allocate(roomy(count), sizeof(vertex), "the sample")
    if h.heaviest:
        h.draws = <double*>allocate(count, sizeof(double), "the sample")
        for_asking(h.arcs, rows, ask_picks, h, rows, SAMPLE_GRAIN, 1, read_picks_by_weight, h)
        return count
    h.picks = <vertex*>allocate(roomy(count), sizeof(vertex), "the sample")
    parallel_for(rows, SAMPLE_GRAIN, draw_picks, h)
    for_asking(h.arcs, rows, ask_picks, h, rows, SAMPLE_GRAIN, 1, read_picks, h)
    return count


cdef int64_t number_picks(const Hop* h, int64_t rows, SparseMap* shared, uint32_t* ends) except -1 nogil:
    """Write the places of the two ends of each arc that was picked, side by side. Returns their number."""
    cdef int64_t i, j, arcs = 0, count = h.starts[rows]
    cdef SparseMap map = shared[0]
    cdef const vertex* heads = h.heads
    for i in range(rows):
        breathe(i + 1)
        for j in range(h.starts[i], h.starts[i + 1]):
            if heads[j] != NONE:
                prefetch_slot(&map, min(heads[soon(j, count)], <vertex>map.n - 1))
                ends[2 * arcs], ends[2 * arcs + 1] = place_for(&map, heads[j]), h.first + i
                arcs += 1
    shared[0] = map
    return arcs


cdef struct EdgeIndex:
    const uint32_t* ends    # of one hop
    int64_t* out
    int64_t count           # of all hops


cdef void split_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef EdgeIndex e = (<EdgeIndex*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        e.out[i], e.out[e.count + i] = e.ends[2 * i], e.ends[2 * i + 1]


def sample_neighbors(graph, seeds, fanouts, double heaviest, uint64_t seed, int64_t expected, int64_t room):
    """A fan-out of -1 takes every arc. It is expected to read about `expected` rows, and to find about `room`.

    Returns the rows, the edge index, and the vertices and edges of each hop.
    """
    cdef const Graph* g = graph_for_rows(graph, expected)
    cdef const vertex* rows = <const vertex*>address_of(seeds)
    cdef Hop h = Hop(&g.out, NULL, 0, 0, mix(seed), heaviest, NULL, NULL, NULL, NULL)
    cdef SparseMap map = empty_map(g.n)
    cdef EdgeIndex index = EdgeIndex(NULL, NULL, 0)
    cdef uint32_t** ends = <uint32_t**>allocate(len(fanouts), sizeof(uint32_t*), "the sample")
    cdef int64_t* out
    cdef int64_t i, picks, count = len(seeds), most = g.n + count
    with nogil:
        grow_map(&map, max(count, room, 1), most + 1)
        for i in range(count):
            add_at(&map, slot_in(&map, rows[i]), rows[i])
    vertices, edges = [count], []
    for i, fanout in enumerate(fanouts):
        report(i, len(fanouts))
        h.fanout = INT64_MAX if fanout < 0 else fanout
        with nogil:
            h.rows, count = map.rows + h.first, map.count - h.first
            picks = take_hop(&h, count)
            if min(most, map.count + picks) > map.room:
                grow_map(&map, picks, most)
            ends[i] = <uint32_t*>allocate(roomy(picks), 2 * sizeof(uint32_t), "the sample")
            picks = number_picks(&h, count, &map, ends[i])
            h.first, index.count = h.first + count, index.count + picks
        vertices.append(map.count - h.first)
        edges.append(picks)
    index.out = out = <int64_t*>allocate(roomy(2 * index.count), sizeof(int64_t), "the sample's edges")
    for i, picks in enumerate(edges):
        with nogil:
            index.ends = ends[i]
            parallel_for(picks, 4 * GRAIN, split_ends, &index)
            index.out += picks
    found = as_array(out, 2 * index.count, "int64").reshape(2, index.count)
    return as_array(map.rows, map.count, "uint32"), found, vertices, edges
