"""The filter's interface, as GBBS provides it: by moving the surviving targets up in the graph itself.

setup.py builds the four filter kernels on this too, unchanged. It needs writable CSR with no weights
and under 2**31 vertices. A target that stays in its place is not written, which favours the baseline,
and a row is packed by one thread, so it is the work that is to be compared and not the depth.
"""
from libc.stdint cimport uint64_t

from ..memory cimport allocate, release
from ..native cimport claim_bit, first_bits, has_bit
from ..parallel cimport GRAIN, ROW_GRAIN, parallel_for
from ..sequence cimport new_bitmap, reduce_sum

cdef extern from *:
    const vertex DELETED "0x80000000u"  # This bit of a target is free, as there are under 2**31 vertices.

cdef enum:
    PACK_GRAIN = ROW_GRAIN // 4     # Sieving and moving a row costs more than reading it, so pieces are shorter.

cdef struct Packing:
    Filter* f
    const vertex* rows
    Sieve sieve         # NULL to drop the targets that remove_edge has marked
    void* state


cdef void copy_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Filter* f = <Filter*>state
    cdef int64_t v
    for v in range(lo, hi):
        (<int64_t*>f.graph.out.ends)[v] = f.graph.out.offsets[v + 1]


cdef int make_filter(Filter* f, const Graph* g, Form form, int64_t block_size) except -1 nogil:
    f.dirty = new_bitmap(g.n, "dirty bits")
    f.any_dirty = False
    f.graph = g[0]
    f.form = form
    f.graph.out.ends = <int64_t*>allocate(g.n, sizeof(int64_t), "the ends of rows")
    f.graph.into = f.graph.out
    return parallel_for(g.n, GRAIN, copy_ends, f)


cdef void release_filter(Filter* f) noexcept nogil:
    release(f.dirty)
    release(f.graph.out.ends)


cdef int64_t pack_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Packing p = (<Packing*>state)[0]
    cdef vertex* targets = <vertex*>p.f.graph.out.targets
    cdef int64_t* ends = <int64_t*>p.f.graph.out.ends
    cdef int64_t i, j, at, to, end, lost = 0
    cdef uint64_t kept
    cdef Word word = Word(row=0, targets=NULL, weights=NULL, active=0, incoming=False)
    for i in range(lo, hi):
        word.row = <vertex>i if p.rows == NULL else p.rows[i]
        if p.sieve == NULL and not has_bit(p.f.dirty, word.row):
            continue
        at = to = p.f.graph.out.offsets[word.row]
        end = ends[word.row]
        while at < end:
            word.targets = targets + at
            word.active = first_bits(end - at)
            kept = word.active if p.sieve == NULL else p.sieve(p.state, &word)
            for j in range(min(64, end - at)):
                if kept >> j & 1 and (p.sieve != NULL or not targets[at + j] & DELETED):
                    if to != at + j:
                        targets[to] = targets[at + j]
                    to += 1
            at += 64
        ends[word.row] = to
        lost += end - to
    return lost


cdef int edge_map_pack(Filter* f, const vertex* rows, int64_t count, Sieve sieve, void* state,
                       bint weighted) except -1 nogil:
    cdef Packing p = Packing(f=f, rows=rows, sieve=sieve, state=state)
    f.graph.out.active -= reduce_sum(count, PACK_GRAIN, pack_rows, &p)
    f.graph.into = f.graph.out
    return 0


cdef int64_t filter_edges(Filter* f, Sieve sieve, void* state, bint weighted) except -1 nogil:
    edge_map_pack(f, NULL, f.graph.n, sieve, state, weighted)
    return f.graph.out.active


cdef void mark(Filter* f, vertex u, vertex v) noexcept nogil:
    cdef vertex* targets = <vertex*>f.graph.out.targets
    cdef int64_t lo = f.graph.out.offsets[u]
    cdef int64_t hi = f.graph.out.ends[u]
    cdef int64_t middle
    while hi - lo > 1:
        middle = (lo + hi) // 2
        if targets[middle] & ~DELETED <= v:
            lo = middle
        else:
            hi = middle
    targets[lo] = v | DELETED
    claim_bit(f.dirty, u, True)


cdef void remove_edge(Filter* f, vertex u, vertex v) noexcept nogil:
    """The edge must exist."""
    mark(f, u, v)
    mark(f, v, u)
    f.any_dirty = True


cdef const Graph* filtered(Filter* f) except NULL nogil:
    if f.any_dirty:
        filter_edges(f, NULL, NULL, False)
        f.any_dirty = False
    return &f.graph
