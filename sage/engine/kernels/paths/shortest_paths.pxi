"""Shortest paths with no negative weight, and widest paths: the best labels first, by buckets.

This is Julienne's weighted BFS, with buckets as wide as delta-stepping's (Meyer and Sanders, 2003).
Where a bucket holds one value, as for small integers, each row is read once, so the search takes
O(m) work and O(rounds * log n) depth.
In a small bucket each thread runs on by itself, which saves most barriers (Zhang et al., CGO 2020).
The labels and their rounds are in labels.pxi, and the buckets' keys in shortest_paths_steps.pxi.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport (
    Arcs, Reader, Scratch, Span, advance, degree, jumps_are_cheap, prefetch_listed, prefetch_targets, reader, row,
)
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
    FUSED_ENTRIES = 1 << 14     # the most in a bucket that is fused; a larger one is worth a round's barriers
    FUSED_QUEUE = 1 << 13       # entries in a thread's queue, which is on its stack and bounds its run alone
    FUSED_DEGREE = 64           # the longest row that is fused, so that no thread holds up the others
    FUSED_LEAST_GRAIN = 32      # fewer entries are not worth handing to another thread
    FUSED_MOST_GRAIN = FUSED_QUEUE // 2     # leaves half of the queue for what a piece puts back
    FUSED_AHEAD = 8             # entries between a prefetch and its use; few, as the queue is often short

cdef enum:
    DENSE_PUSH_COST = 3         # an arc that is pushed along, with atomics, counts as this many that are pulled
    DENSE_VERTEX_COST = 2       # a dense round looks at every vertex, which counts as this many arcs
    DENSE_MOST_WORK = 64        # the whole graph may be at most this many times a dense round's frontier

cdef struct Stepping:
    Labels s
    Steps steps
    Buckets buckets


cdef uint64_t key_of_vertex(void* state, vertex v) noexcept nogil:
    cdef Stepping* p = <Stepping*>state
    return key_of_label(&p.steps, p.s.label[v], p.s.widest)


cdef inline int64_t fuse(Stepping* p, int64_t lo, int64_t hi, bint widest) noexcept nogil:
    """Relax some entries of the open bucket, and what they put back in it, while the queue lasts.

    Long rows are left in the frontier, for edge_map to share out. Returns the cost of the rest.
    """
    cdef Scratch scratch
    cdef Reader r = reader(p.s.t.forward, &scratch, True)
    cdef Buckets* b = &p.buckets
    cdef Filer* filer = b.filers + thread_index()
    cdef double* label = p.s.label
    cdef vertex[FUSED_QUEUE] queue
    cdef int64_t size = hi - lo
    cdef int64_t j, i = 0, cost = 0
    cdef double own, offer
    cdef vertex u, v
    cdef int slot
    cdef Span s
    copy_entries(b, lo, hi, queue)
    while i < size:
        prefetch_listed(&r, queue, i, size)
        prefetch(label + queue[min(i + FUSED_AHEAD, size - 1)])
        prefetch(b.slot + queue[min(i + FUSED_AHEAD, size - 1)])
        u = queue[i]
        i += 1
        if not claim_entry(b, u):
            continue
        if degree(&r, u) > FUSED_DEGREE:
            if claim_bit(p.s.queued, u, True):
                emit_now(&p.s.t.frontier, u)
            continue
        s = row(&r, u)
        own = label[u]
        cost += 1 + degree(&r, u)
        while advance(&r, &s):
            prefetch_targets(s, label, sizeof(double))
            for j in range(s.count):
                v = s.targets[j]
                offer = extended_label(own, s.weights[j], widest)
                if lower_real(label + v, offer, True):
                    slot = slot_for(key_of_label(&p.steps, offer, widest), b.current)
                    if not move(b, v, slot):
                        continue
                    if slot == b.open_slot and size < FUSED_QUEUE:
                        queue[size] = v
                        size += 1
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


cdef inline bint bucket_is_dense(const Arcs* arcs, int64_t cost, int64_t left) noexcept nogil:
    """Whether to pull. `left` is too low where rows are read again, so the second test bounds the loss."""
    return (DENSE_PUSH_COST * cost > left + DENSE_VERTEX_COST * arcs.n
            and DENSE_MOST_WORK * cost > arcs.n + arcs.active)


cdef int64_t relax_bucket(Stepping* p, int64_t left) except -1 nogil:
    """A round of edge_map. `left` is the cost of the rows not yet read: about what a dense one reads."""
    cdef Traversal* t = &p.s.t
    sort_if_large(&t.frontier)
    cdef int64_t cost = frontier_cost(t)
    cdef bint dense = bucket_is_dense(t.forward, cost, left)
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
    cdef int64_t total, grain, entries = 1, spent = 0
    new_labels(&p.s, graph, source, widest, unreached)
    cdef const Arcs* arcs = p.s.t.forward
    # Fusion does not ask for a file's rows ahead. Like any grain, the counted build does without it.
    cdef int64_t fused = FUSED_ENTRIES if jumps_are_cheap(arcs) and not COUNTED else 0
    with nogil:
        p.steps.per_width = 1 / bucket_width(arcs, least_weight)
        p.steps.least_weight = least_weight
        total = arcs.n + arcs.active
        new_buckets(&p.buckets, arcs.n, key_of_vertex, &p)
        p.buckets.watched = p.s.label
        p.buckets.watched_size = sizeof(double)
        while entries:
            if frontier.size:
                spent += relax_bucket(&p, total - spent)
            report(min(spent, total), total)
            entries = open_bucket(&p.buckets, frontier)
            if entries > fused:
                take_bucket(&p.buckets, frontier)
            else:
                grain = even_grain(entries, FUSED_LEAST_GRAIN, FUSED_MOST_GRAIN)
                spent += reduce_sum(entries, grain, fuse_entries, &p)
                clear_words(p.s.queued, frontier.rows, frontier.size)
    return finish_labels(&p.s)


def shortest_paths(graph, vertex source, double least_weight, double unreached):
    return search_by_buckets(graph, source, False, least_weight, unreached)
