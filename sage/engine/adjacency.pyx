"""The out-of-line half of the adjacency gate, and the graph as Python hands it to kernels."""
from libc.stdint cimport uintptr_t
from libc.string cimport memset

from .memory cimport address_of
from .native cimport add_real, ceil_div, has_bit, lower_real
from .parallel cimport caches_of_call, keep_in_order, nested_for, parallel_for

from sage.engine.parallel import unlock_on_fault

include "layouts/cached.pxi"
include "layouts/weights.pxi"
include "layouts/compressed.pxi"
include "layouts/masked.pxi"
include "layouts/paging.pxi"
include "layouts/listed.pxi"
include "layouts/gather.pxi"
include "layouts/batch.pxi"

cdef extern from "<sched.h>" nogil:
    const int CPU_SETSIZE
    int sched_getcpu()

cdef struct Hub:
    const Arcs* arcs
    bint weighted
    vertex v
    SpanSum real
    SpanCount whole
    void* state
    Fold how
    double total


GRAPH_BYTES = sizeof(Graph)


cdef class Adjacency:
    """Keeps a graph's arrays alive behind a Graph struct.

    `out` and `into` are storage's Arcs; `into` is None unless directed. A view has `masks`: for
    each direction, (rows, blocks, words in a block, active arcs). `home` is storage's Home.
    """

    cdef Graph graph
    cdef object home
    cdef readonly object arrays, masks

    def __init__(self, out, into, masks=None, home=None):
        self.graph = Graph(len(out.offsets) - 1, into is not None, arcs_of(out), arcs_of(into or out))
        sides = [out] if into is None else [out, into]
        self.arrays = [array for side in sides for array in side[:4] if array is not None]
        self.masks, self.home = masks, home
        if masks is not None:
            apply_mask(&self.graph.out, masks[0])
            apply_mask(&self.graph.into, masks[len(masks) - 1])
        if home is not None:
            self.graph.out.shifts = self.graph.into.shifts = <const int64_t*>address_of(home.shifts)
        if self.graph.out.shifts != NULL:
            self.graph.out.quick = self.graph.into.quick = False

    @property
    def arcs(self):
        return self.graph.out.active

    def begin(self):
        """The struct's address, for reading the mapping; which is told to expect a scan."""
        global rows_asked
        rows_asked = 0
        if self.home is not None and self.home.pager is not None:
            self.graph.out.paging = self.graph.into.paging = self.home.pager.expect_scan()
        return <uintptr_t>&self.graph

    def begin_call(self):
        """As `begin`, for a kernel, which reads through a cache of its call's own if the file needs one."""
        cdef Cache cache
        if self.home is None or self.home.pager is None or self.graph.out.count == 0:
            return self.begin()
        caches = caches_of_call()
        if caches is None:
            return self.begin()
        if self not in caches:
            lease = self.home.pager.lease()
            if lease is None:
                return self.begin()
            caches[self] = cache = Cache()
            unlock_on_fault(<uintptr_t>&cache.blocks.lock)
            cache.start(self, &self.graph, lease)
        cache = caches[self]
        return <uintptr_t>&cache.graph


cdef Arcs plain_arcs(int64_t n, const int64_t* offsets, const vertex* targets) noexcept nogil:
    cdef Arcs arcs
    memset(&arcs, 0, sizeof(arcs))  # which is unweighted, unfiltered and resident
    arcs.n = n
    arcs.count = arcs.active = offsets[n] if offsets != NULL else 0
    arcs.offsets = offsets
    arcs.targets = targets
    return arcs


cdef Arcs arcs_of(side) except *:
    cdef void* rows = address_of(side.offsets)
    cdef Arcs arcs = plain_arcs(len(side.offsets) - 1, NULL if side.succinct else <int64_t*>rows,
                                <const vertex*>address_of(side.targets))
    if side.succinct:
        arcs.succinct = Index(<const char*>rows, <const Anchor*>address_of(side.starts), side.offsets.shape[1])
        arcs.count = arcs.active = arcs.succinct.anchors[(arcs.n >> GROUP_BITS) + 1].arc
        arcs.quick = True
    else:
        arcs.starts = <const int64_t*>address_of(side.starts)
    if side.block_size:
        arcs.compressed = True
        arcs.block_bits = side.block_size.bit_length() - 1
    if side.weights is not None:
        arcs.weights = address_of(side.weights)
        arcs.weight_size = side.weights.itemsize
        arcs.weight_type = WEIGHT_TYPES[side.weights.dtype.name]
    return arcs


cdef int64_t shift_of_this_cpu(const Arcs* arcs) noexcept nogil:
    return arcs.shifts[<unsigned int>sched_getcpu() % CPU_SETSIZE]


cdef apply_mask(Arcs* arcs, mask):
    rows, blocks, words, arcs.active = mask
    arcs.mask = Mask(<MaskRow*>address_of(rows), <uint64_t*>address_of(blocks), words)


cdef const Graph* graph_of(object graph) except NULL:
    """The struct behind a sage.Graph. It goes by address, so that the counted build can share it."""
    cdef const Graph* g = <const Graph*><uintptr_t>getattr(graph, "_adjacency", graph).begin_call()
    if g.out.paging:
        keep_in_order()
    return g


cdef const Graph* mapped_graph_of(object graph) except NULL:
    """As graph_of, for a reader that is not a kernel and may outlast the call that is running."""
    return <const Graph*><uintptr_t>getattr(graph, "_adjacency", graph).begin()


cdef Decoded decode(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                    bint weighted) noexcept nogil:
    if arcs.mask.rows != NULL:
        return decode_masked(arcs, v, at, end, scratch, weighted)
    return decode_stored(arcs, v, at, end, scratch, weighted)


cdef int64_t search(const vertex* targets, int64_t count, vertex v) noexcept nogil:
    cdef int64_t middle, lo = 0
    while lo < count:
        middle = (lo + count) // 2
        if targets[middle] == v:
            return middle
        if targets[middle] < v:
            lo = middle + 1
        else:
            count = middle
    return -1


cdef int64_t place_of(const Arcs* arcs, vertex u, vertex v) noexcept nogil:
    """The place of v in u's row before any filter, or -1."""
    cdef Stored s = stored_row(arcs, u)
    cdef int64_t middle, place, lo = 0, hi = (s.size - 1) >> arcs.block_bits
    cdef Scratch scratch
    if s.size == 0 or not (arcs.compressed or is_cached(arcs)):
        return search(<const vertex*>s.bytes.start, s.size, v)
    while lo < hi:
        middle = (lo + hi + 1) // 2
        if first_in_block(arcs, &s, middle) <= v:
            lo = middle
        else:
            hi = middle - 1
    place = search(scratch.targets, count_of(decode_stored(arcs, u, lo, lo + 1, &scratch, False)), v)
    return place if place < 0 else (lo << arcs.block_bits) + place


cdef bint has_arc(const Arcs* arcs, vertex u, vertex v) noexcept nogil:
    cdef int64_t place = place_of(arcs, u, v)
    if is_cached(arcs) and cache_of(arcs).queue.error:
        return True  # a kernel that lists the arcs that are missing then lists no more than it counted
    if place < 0 or arcs.mask.rows == NULL:
        return place >= 0
    cdef const uint64_t* word = mask_word(arcs, u, place)
    return word != NULL and has_bit(word, place & 63)


cdef int64_t count_common(const Arcs* arcs, vertex u, vertex v) noexcept nogil:
    """The size of the intersection of two rows, by a merge that decodes each block once."""
    cdef Scratch ours, theirs
    cdef Reader left = reader(arcs, &ours, False), right = reader(arcs, &theirs, False)
    cdef Span a = row(&left, u), b = row(&right, v)
    cdef int64_t i = 0, j = 0, common = 0
    cdef vertex x, y
    while True:
        if i == a.count:
            i = 0
            if not advance(&left, &a):
                return common
        if j == b.count:
            j = 0
            if not advance(&right, &b):
                return common
        while i < a.count and j < b.count:
            x, y = a.targets[i], b.targets[j]
            common += x == y
            i += x <= y
            j += y <= x


cdef void fold_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Hub* hub = <Hub*>state
    cdef Scratch scratch
    cdef Reader r = reader(hub.arcs, &scratch, hub.weighted)
    cdef Span s = row_part(&r, hub.v, lo * block_arcs(), min(degree(&r, hub.v), hi * block_arcs()))
    cdef double part, total = 0
    while advance(&r, &s):
        part = hub.real(hub.state, hub.v, s) if hub.real != NULL else hub.whole(hub.state, hub.v, s)
        total = total + part if hub.how == SUM else max(total, part)
    if hub.how == SUM:
        add_real(&hub.total, total)
    else:
        lower_real(&hub.total, -total, True)


cdef double fold_hub(const Arcs* arcs, bint weighted, vertex v, SpanSum real, SpanCount whole,
                     void* state, Fold how) noexcept nogil:
    cdef Hub hub = Hub(arcs, weighted, v, real, whole, state, how, 0)
    cdef Reader r = reader(arcs, NULL, False)
    cdef int64_t grain = hub_arcs() // block_arcs() // 2  # so that the shortest hub has two pieces
    nested_for(ceil_div(degree(&r, v), block_arcs()), grain, fold_blocks, &hub)
    return hub.total if how == SUM else -hub.total


cdef int for_rows(const Arcs* arcs, const vertex* rows, int64_t count, int64_t grain, Body body,
                  void* state) except -1 nogil:
    """parallel_for(count, ...), where iteration i reads the row rows[i]. With NULL for either, it is a plain loop.

    A list of more than n / 64 rows should be sorted.
    """
    cdef Pacing p
    if arcs == NULL or rows == NULL or not arcs.paging:
        return parallel_for(count, grain, body, state)
    if is_cached(arcs):
        p = pacing(arcs, rows, count, body, state)
        return for_paced(&p, count, grain)
    return for_mapped_rows(arcs, rows, count, count, grain, body, state)


cdef int for_row_blocks(const Arcs* arcs, const vertex* rows, int64_t size, int64_t blocks, int64_t grain, Body body,
                        void* state) except -1 nogil:
    """As for_rows, where `size` rows of 1 + degree units each lie end to end, and an iteration reads block_arcs()."""
    cdef Pacing p
    if not arcs.paging:
        return parallel_for(blocks, grain, body, state)
    if is_cached(arcs):
        p = pacing(arcs, rows, size, body, state)
        p.by_blocks = True
        return for_paced(&p, blocks, grain)
    return for_mapped_rows(arcs, rows, size, blocks, grain, body, state)


cdef int for_some_rows(const Arcs* arcs, WillRead will_read, int64_t grain, Body body, void* state) except -1 nogil:
    """parallel_for(arcs.n, ...), where iteration v reads all of row v if will_read(state, v), and else none of it.

    That is only asked as a hint, some time before the iteration, and only if the rows come from a disk.
    """
    if not is_cached(arcs):
        return parallel_for(arcs.n, grain, body, state)
    cdef Pacing p = pacing(arcs, NULL, arcs.n, body, state)
    p.will_read = will_read
    return for_paced(&p, arcs.n, grain)
