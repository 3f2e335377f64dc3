"""The out-of-line half of the adjacency gate, and the graph as Python hands it to kernels."""
from libc.stdint cimport uintptr_t
from libc.string cimport memset

from .memory cimport address_of
from .parallel cimport caches_of_call, keep_in_order

from sage.engine.parallel import unlock_on_fault

include "layouts/cached.pxi"
include "layouts/weights.pxi"
include "layouts/compressed.pxi"
include "layouts/masked.pxi"
include "layouts/paging.pxi"
include "layouts/listed.pxi"
include "layouts/gather.pxi"
include "layouts/batch.pxi"
include "parts/adjacency_lookup.pxi"
include "parts/adjacency_loops.pxi"

cdef extern from "<sched.h>" nogil:
    const int CPU_SETSIZE
    int sched_getcpu()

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
        """Tell the mapping to expect a scan, and return the address of a struct that reads from it."""
        global rows_asked
        rows_asked = 0
        if self.home is not None and self.home.pager is not None:
            self.graph.out.paging = self.graph.into.paging = self.home.pager.expect_scan()
        return <uintptr_t>&self.graph

    def begin_call(self):
        """As `begin`, for a kernel. If the file needs a cache, the struct reads through one that the call owns."""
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
