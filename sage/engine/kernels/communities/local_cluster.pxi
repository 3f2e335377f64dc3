"""A cluster near some seeds: approximate personalized PageRank by pushes, and then a sweep cut
(Andersen, Chung and Lang, FOCS 2006).

A vertex is pushed while its residue is at least epsilon times its degree. The work, which is serial,
is O(1 / (epsilon * (1 - damping))) beyond the seeds' own rows. All state is in a hash table of the
vertices that are touched, so nothing grows with the graph. Neighbours are given their residue in the
order of their ids, so the answer does not depend on that of the rows.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ...adjacency cimport (
    Graph, Reader, Scratch, Span, advance, degree, graph_for_look_ups, prefetch_degree, reader, require_rows, row,
    sections_of,
)
from ...memory cimport address_of, allocate, as_array, release
from ...native cimport NONE, bits_of, mix, scale, soon, vertex
from ...parallel cimport breathe, report
from ...sequence cimport filled
from ...rounds.sort cimport Pairs, sort_pairs
from ..ranks cimport Ranks, is_reordered, rank_of_row, ranks_of, row_of_rank

cdef enum:
    LONG_PUSH = 1024    # A push along this many arcs takes so long that each one checks for Ctrl-C.

cdef struct TouchedEntry:
    vertex v
    uint32_t link       # the next in the queue; then, the place in the sweep
    double score, residue

cdef struct Touched:
    const Graph* g
    Ranks ranks
    TouchedEntry* entries
    uint32_t* slots     # places in `entries`; there are 2 * room
    int64_t count, room
    uint32_t head, tail


cdef inline uint32_t* touched_slot(const Touched* t, vertex v) noexcept nogil:
    cdef int64_t at = scale(mix(v), 2 * t.room)
    while t.slots[at] != NONE and t.entries[t.slots[at]].v != v:
        at = at + 1 if at + 1 < 2 * t.room else 0
    return t.slots + at


cdef int grow_touched(Touched* t, int64_t more) except -1 nogil:
    if min(t.count + more, t.g.n) <= t.room:
        return 0
    cdef TouchedEntry* old = t.entries
    cdef int64_t i
    release(t.slots)
    t.room = min(2 * (t.count + more), t.g.n)
    t.entries = <TouchedEntry*>allocate(t.room, sizeof(TouchedEntry), "the vertices near the seeds")
    if t.count:
        memcpy(t.entries, old, t.count * sizeof(TouchedEntry))
    release(old)
    t.slots = filled(2 * t.room, NONE, "a table of the vertices near the seeds")
    for i in range(t.count):
        touched_slot(t, t.entries[i].v)[0] = <uint32_t>i
    return 0


cdef inline void give_residue(Touched* t, vertex v, double amount, double limit) noexcept nogil:
    """v joins the queue as its residue reaches `limit`."""
    cdef uint32_t* slot = touched_slot(t, v)
    if slot[0] == NONE:
        t.entries[t.count] = TouchedEntry(v=v, link=NONE, score=0, residue=0)
        slot[0] = <uint32_t>t.count
        t.count += 1
    cdef TouchedEntry* entry = t.entries + slot[0]
    if entry.link == NONE and slot[0] != t.tail and entry.residue + amount >= limit:
        if t.tail == NONE:
            t.head = slot[0]
        else:
            t.entries[t.tail].link = slot[0]
        t.tail = slot[0]
    entry.residue += amount


cdef inline int64_t checked_degree(const Reader* r, vertex v) noexcept nogil:
    require_rows(r.arcs, v, v + 1, 0)
    return degree(r, v)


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
        give_residue(t, v, amount, epsilon * checked_degree(r, v))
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
        entry = t.entries + t.head
        t.head = entry.link
        if t.head == NONE:
            t.tail = NONE
        entry.link = NONE
        v = entry.v
        require_rows(r.arcs, v, v + 1, sections_of(False))
        arcs = degree(&r, v)
        s = row(&r, v)
        residue = entry.residue
        entry.residue = 0
        entry.score += residue * (1 - damping if arcs else 1)
        pushes += 1
        breathe(pushes if arcs < LONG_PUSH else 0)
        grow_touched(t, arcs)
        if arcs and is_reordered(&t.ranks):
            give_in_id_order(t, &r, v, damping * residue / arcs, epsilon)
            continue
        while advance(&r, &s):
            for j in range(s.count):
                prefetch_degree(&r, s.targets[soon(j, s.count)])
                give_residue(t, s.targets[j], damping * residue / arcs, epsilon * checked_degree(&r, s.targets[j]))
    return 0


cdef int64_t rank_scored(Touched* t, vertex** order, double** scores) except -1 nogil:
    """List the vertices that have a score, by falling score over degree. Returns their number."""
    cdef Reader r = reader(&t.g.out, NULL, False)
    cdef int64_t i, count = 0
    cdef uint32_t place
    for i in range(t.count):
        count += t.entries[i].score > 0
    cdef uint64_t* room = <uint64_t*>allocate(4 * count, sizeof(uint64_t), "the sweep's keys")
    cdef Pairs pairs = Pairs(room, room + count)
    cdef Pairs spare = Pairs(room + 2 * count, room + 3 * count)
    count = 0
    for i in range(t.count):
        if t.entries[i].score > 0:
            pairs.keys[count] = ~bits_of(t.entries[i].score / degree(&r, t.entries[i].v))
            pairs.values[count] = i
            count += 1
    sort_pairs(pairs, spare, count)
    for i in range(count):
        t.entries[pairs.values[i]].link = <uint32_t>i
    release(room)
    order[0] = <vertex*>allocate(count, sizeof(vertex), "the sweep's order")
    scores[0] = <double*>allocate(count, sizeof(double), "scores")
    for i in range(t.count):
        if t.entries[i].link != NONE:
            place = t.entries[i].link
            order[0][place] = t.entries[i].v
            scores[0][place] = t.entries[i].score
    return count


cdef int64_t best_prefix(const Touched* t, const vertex* order, int64_t count, double* least) except -1 nogil:
    """Returns the length of the first prefix of least conductance; or `count`, if none has arcs on both sides."""
    cdef Scratch scratch
    cdef Reader r = reader(&t.g.out, &scratch, False)
    cdef int64_t i, j, smaller, best = count, cut = 0, volume = 0
    cdef Span s
    least[0] = INFINITY
    for i in range(count):
        breathe(i)
        s = row(&r, order[i])
        volume += degree(&r, order[i])
        while advance(&r, &s):
            for j in range(s.count):
                cut += -1 if t.entries[touched_slot(t, s.targets[j])[0]].link < i else 1
        smaller = min(volume, t.g.out.active - volume)
        if smaller and <double>cut / smaller < least[0]:
            best = i + 1
            least[0] = <double>cut / smaller
    if least[0] == INFINITY:
        least[0] = 0
    return best


def local_cluster(graph, seeds, double damping, double epsilon):
    """`seeds` are distinct rows. Returns the sweep's order, its scores, the best size and its conductance."""
    cdef const vertex* rows = <const vertex*>address_of(seeds)
    cdef Touched t = Touched(g=graph_for_look_ups(graph), ranks=ranks_of(graph), entries=NULL, slots=NULL, count=0,
                             room=0, head=NONE, tail=NONE)
    cdef int64_t i, size, count = len(seeds)
    cdef vertex* order = NULL
    cdef double* scores = NULL
    cdef double conductance = 0
    with nogil:
        report(0, 1)
        grow_touched(&t, count)
        for i in range(count):
            give_residue(&t, rows[i], 1.0 / count, 0)
        push_residues(&t, damping, epsilon)
        count = rank_scored(&t, &order, &scores)
        size = best_prefix(&t, order, count, &conductance)
    return as_array(order, count, "uint32"), as_array(scores, count, "float64"), size, conductance
