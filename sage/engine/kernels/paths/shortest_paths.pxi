"""Shortest paths with no negative weight, and widest paths: the best labels first, by buckets.

Weighted BFS as in Julienne, with buckets as wide as delta-stepping's (Meyer and Sanders, 2003). Where a
bucket holds one value, as for small integers, each row is read once: O(m) work, O(rounds * log n)
depth, 26 n bytes.
In a small bucket each thread runs on by itself, which saves most barriers (Zhang et al., CGO 2020).
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Arcs, Reader, Scratch, Span, advance, degree, jumps_are_cheap, prefetch_listed, prefetch_targets, reader, row
from ...buckets cimport (
    Buckets, Filer, claim_entry, copy_entries, enter, move, new_buckets, open_bucket, slot_for, take_bucket,
    update_buckets,
)
from ...edge_map cimport Traversal, frontier_cost
from ...frontier cimport Subset, clear_words, emit_now, sort_if_large
from ...native cimport COUNTED, claim_bit, lower_real, prefetch, vertex
from ...parallel cimport GRAIN, even_grain, parallel_for, report, thread_index
from ...sequence cimport reduce_sum

cdef enum:
    FUSED = 1 << 14     # the most entries in a bucket that is fused
    QUEUE = 1 << 13
    SHORT = 64

cdef struct Stepping:
    Labels s
    Steps steps
    Buckets buckets


cdef uint64_t key_of(void* state, vertex v) noexcept nogil:
    cdef Stepping* p = <Stepping*>state
    return key_for(&p.steps, p.s.label[v], p.s.widest)


cdef inline int64_t fuse(Stepping* p, int64_t lo, int64_t hi, bint widest) noexcept nogil:
    """Relax some entries of the open bucket, and what they put back in it, while the queue lasts.

    Long rows are left in the frontier, for edge_map to share out. Returns the cost of the rest.
    """
    cdef Scratch scratch
    cdef Reader r = reader(p.s.t.forward, &scratch, True)
    cdef Buckets* b = &p.buckets
    cdef Filer* filer = b.filers + thread_index()
    cdef double* label = p.s.label
    cdef vertex[QUEUE] queue
    cdef int64_t j, i = 0, size = hi - lo, cost = 0
    cdef double own, offer
    cdef vertex u, v
    cdef int slot
    cdef Span s
    copy_entries(b, lo, hi, queue)
    while i < size:
        prefetch_listed(&r, queue, i, size)
        prefetch(label + queue[min(i + 8, size - 1)])
        prefetch(b.slot + queue[min(i + 8, size - 1)])
        u, i = queue[i], i + 1
        if not claim_entry(b, u):
            continue
        if degree(&r, u) > SHORT:
            if claim_bit(p.s.queued, u, True):
                emit_now(&p.s.t.frontier, u)
            continue
        s, own, cost = row(&r, u), label[u], cost + 1 + degree(&r, u)
        while advance(&r, &s):
            prefetch_targets(s, label, sizeof(double))
            for j in range(s.count):
                v, offer = s.targets[j], extended(own, s.weights[j], widest)
                if lower_real(label + v, offer, True):
                    slot = slot_for(key_for(&p.steps, offer, widest), b.current)
                    if not move(b, v, slot):
                        continue
                    if slot == b.open_slot and size < QUEUE:
                        queue[size], size = v, size + 1
                    else:
                        enter(b, filer, v, slot)
    return cost


cdef int64_t fuse_entries(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Stepping* p = <Stepping*>state
    return fuse(p, lo, hi, True) if p.s.widest else fuse(p, lo, hi, False)


cdef void find_floor(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Stepping* p = <Stepping*>state
    cdef double least = INFINITY
    cdef int64_t i
    for i in range(lo, hi):
        least = min(least, p.s.label[p.s.t.frontier.rows[i]])
    lower_real(&p.s.floor, least if p.s.widest else least + p.steps.least_weight, True)


cdef int64_t relax_bucket(Stepping* p, int64_t left) except -1 nogil:
    """A round of edge_map. `left` is the cost of the rows not yet read: about what a dense one reads."""
    cdef Traversal* t = &p.s.t
    sort_if_large(&t.frontier)
    cdef int64_t cost = frontier_cost(t)
    cdef bint dense = 3 * cost > left + 2 * t.forward.n and 64 * cost > t.forward.n + t.forward.active
    if dense:
        p.s.floor = INFINITY
        parallel_for(t.frontier.size, GRAIN, find_floor, p)
    relax_frontier(&p.s, dense)
    update_buckets(&p.buckets, t.frontier.rows, t.frontier.size)
    return cost


cdef object search_by_buckets(graph, vertex source, bint widest, double least_weight, double unreached):
    """`least_weight` is a lower bound; it must not be negative unless `widest`."""
    cdef Stepping p
    cdef Subset* frontier = &p.s.t.frontier
    cdef int64_t total, entries = 1, spent = 0
    new_labels(&p.s, graph, source, widest, unreached)
    cdef const Arcs* arcs = p.s.t.forward
    # Fusion is a grain, and does not ask for a file's rows ahead.
    cdef int64_t fused = FUSED if jumps_are_cheap(arcs) and not COUNTED else 0
    with nogil:
        p.steps, total = Steps(1 / bucket_width(arcs, least_weight), least_weight), arcs.n + arcs.active
        new_buckets(&p.buckets, arcs.n, key_of, &p)
        p.buckets.watched, p.buckets.watched_size = p.s.label, sizeof(double)
        while entries:
            if frontier.size:
                spent += relax_bucket(&p, total - spent)
            report(min(spent, total), total)
            entries = open_bucket(&p.buckets, frontier)
            if entries > fused:
                take_bucket(&p.buckets, frontier)
            else:
                spent += reduce_sum(entries, even_grain(entries, 32, QUEUE // 2), fuse_entries, &p)
                clear_words(p.s.queued, frontier.rows, frontier.size)
    return finish_labels(&p.s)


def shortest_paths(graph, vertex source, double least_weight, double unreached):
    return search_by_buckets(graph, source, False, least_weight, unreached)
