"""Approximate personalized PageRank, by pushes (Andersen, Chung and Lang, FOCS 2006).

A vertex is pushed while its residue is at least epsilon times its degree. The work, which is serial,
is O(1 / (epsilon * (1 - damping))) beyond the seeds' own rows. All state is in a sparse map of the
vertices that are touched, so nothing grows with the graph. Neighbours are given their residue in the
order of their ids, so the answer does not depend on that of the rows.

A walk that reaches a vertex with no arcs goes back to the seeds, as it does in PageRank.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, advance, checked_degree, checked_row, degree, graph_for_rows, prefetch_degree, reader,
    row,
)
from ...memory cimport address_of, allocate, as_array, release
from ...native cimport NONE, bits_of, soon, vertex
from ...parallel cimport breathe, report
from ...rounds.sort cimport Pairs, sort_pairs
from ...memory.sparse_map cimport SparseMap, add_at, empty_map, grow_map, has_room, place_in, regrown, slot_in
from ..ranks cimport Ranks, is_reordered, rank_of_row, ranks_of, row_of_rank

cdef enum:
    LONG_PUSH = 1024    # A push along this many arcs takes so long that each one checks for Ctrl-C.

cdef struct TouchedEntry:
    uint32_t link       # the next in the queue; then, the place in the sweep
    double score, residue

cdef struct Touched:
    const Graph* g
    Ranks ranks
    SparseMap map
    TouchedEntry* entries
    uint32_t head, tail
    bint returns        # whether a walk that cannot go on goes back to the seeds, or else stays
    double returning


cdef int grow_touched(Touched* t, int64_t more) except -1 nogil:
    if not has_room(&t.map, more):
        grow_map(&t.map, more, t.g.n)
        t.entries = <TouchedEntry*>regrown(t.entries, t.map.count, t.map.room, sizeof(TouchedEntry))
    return 0


cdef inline void give_residue(Touched* t, vertex v, double amount, double limit) noexcept nogil:
    """v joins the queue as its residue reaches `limit`."""
    cdef uint32_t* slot = slot_in(&t.map, v)
    if slot[0] == NONE:
        t.entries[add_at(&t.map, slot, v)] = TouchedEntry(link=NONE, score=0, residue=0)
    cdef TouchedEntry* entry = t.entries + slot[0]
    if entry.link == NONE and slot[0] != t.tail and entry.residue + amount >= limit:
        if t.tail == NONE:
            t.head = slot[0]
        else:
            t.entries[t.tail].link = slot[0]
        t.tail = slot[0]
    entry.residue += amount


cdef inline double least_pushed(const Reader* r, vertex v, double epsilon) noexcept nogil:
    return epsilon * max(1, checked_degree(r, v))


cdef int give_in_id_order(Touched* t, const Reader* r, vertex u, double amount, double epsilon) except -1 nogil:
    """Add to the residue of each of u's neighbours in a reordered graph, in the order of their ids."""
    cdef int64_t j, count = 0
    cdef uint64_t* keys = <uint64_t*>allocate(2 * degree(r, u), sizeof(uint64_t), "a row's ranks")
    cdef Span s = row(r, u)
    cdef vertex v
    while advance(r, &s):
        for j in range(s.count):
            keys[count + j] = rank_of_row(&t.ranks, s.targets[j])
        count += s.count
    sort_pairs(Pairs(keys, NULL), Pairs(keys + count, NULL), count)
    for j in range(count):
        v = row_of_rank(&t.ranks, keys[j])
        give_residue(t, v, amount, least_pushed(r, v, epsilon))
    release(keys)
    return 0


cdef int push_residues(Touched* t, double damping, double epsilon) except -1 nogil:
    cdef Scratch scratch
    cdef Reader r = reader(&t.g.out, &scratch, False)
    cdef int64_t j, arcs, pushes = 0
    cdef double residue
    cdef TouchedEntry* entry
    cdef vertex v
    cdef Span s
    while t.head != NONE:
        entry, v = t.entries + t.head, t.map.rows[t.head]
        t.head = entry.link
        if t.head == NONE:
            t.tail = NONE
        entry.link = NONE
        s, arcs = checked_row(&r, v), degree(&r, v)
        residue = entry.residue
        entry.residue = 0
        entry.score += residue * (1 - damping if arcs or t.returns else 1)
        t.returning += damping * residue if t.returns and not arcs else 0
        pushes += 1
        breathe(pushes if arcs < LONG_PUSH else 0)
        grow_touched(t, arcs)
        if arcs and is_reordered(&t.ranks):
            give_in_id_order(t, &r, v, damping * residue / arcs, epsilon)
            continue
        while advance(&r, &s):
            for j in range(s.count):
                prefetch_degree(&r, s.targets[soon(j, s.count)])
                give_residue(t, s.targets[j], damping * residue / arcs, least_pushed(&r, s.targets[j], epsilon))
    return 0


cdef int64_t rank_scored(Touched* t, vertex** order, double** scores) except -1 nogil:
    """List the vertices that have a score, by falling score over any degree. Returns their number."""
    cdef Reader r = reader(&t.g.out, NULL, False)
    cdef int64_t i, count = 0
    cdef uint32_t place
    for i in range(t.map.count):
        count += t.entries[i].score > 0
    cdef uint64_t* room = <uint64_t*>allocate(4 * count, sizeof(uint64_t), "the sweep's keys")
    cdef Pairs pairs = Pairs(room, room + count)
    cdef Pairs spare = Pairs(room + 2 * count, room + 3 * count)
    count = 0
    for i in range(t.map.count):
        if t.entries[i].score > 0:
            pairs.keys[count] = ~bits_of(t.entries[i].score / (1 if t.returns else degree(&r, t.map.rows[i])))
            pairs.values[count] = i
            count += 1
    sort_pairs(pairs, spare, count)
    for i in range(count):
        t.entries[pairs.values[i]].link = <uint32_t>i
    release(room)
    order[0] = <vertex*>allocate(count, sizeof(vertex), "the sweep's order")
    scores[0] = <double*>allocate(count, sizeof(double), "scores")
    for i in range(t.map.count):
        if t.entries[i].link != NONE:
            place = t.entries[i].link
            order[0][place] = t.map.rows[i]
            scores[0][place] = t.entries[i].score
    return count


cdef Touched spread_from(graph, seeds, double damping, double epsilon, bint returns) except *:
    """`seeds` are distinct rows."""
    cdef const vertex* rows = <const vertex*>address_of(seeds)
    cdef int64_t i, count = len(seeds)
    cdef const Graph* g = graph_for_rows(graph, count)
    cdef Touched t = Touched(g, ranks_of(graph), empty_map(g.n), NULL, NONE, NONE, returns, 0)
    cdef Reader r = reader(&g.out, NULL, False)
    with nogil:
        report(0, 1)
        grow_touched(&t, count)
        for i in range(count):
            give_residue(&t, rows[i], 1.0 / count, 0)
        while t.head != NONE:
            push_residues(&t, damping, epsilon)
            for i in range(count if t.returning else 0):
                give_residue(&t, rows[i], t.returning / count, least_pushed(&r, rows[i], epsilon))
            t.returning = 0
    return t


def local_pagerank(graph, seeds, double damping, double epsilon):
    """The rows that have a score, and their scores, by falling score."""
    cdef Touched t = spread_from(graph, seeds, damping, epsilon, True)
    cdef vertex* order = NULL
    cdef double* scores = NULL
    cdef int64_t count
    with nogil:
        count = rank_scored(&t, &order, &scores)
    return as_array(order, count, "uint32"), as_array(scores, count, "float64")
