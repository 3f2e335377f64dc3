"""The out-of-line half of the adjacency gate, and the graph as Python hands it to kernels."""
from libc.stdint cimport uintptr_t
from libc.string cimport memset

from ..cache.blocks cimport take_back
from ..memory cimport address_of
from ..native cimport bit_length, load_count, mix, scale
from ..threads.parallel cimport can_fail, keep_in_order, sums_at, visits_of_call

from functools import partial

from sage.engine.cache.sums import require_intact
from sage.engine.threads.parallel import guarded

include "paged/extents.pxi"
include "paged/checking.pxi"
include "paged/shelf.pxi"
include "weights.pxi"
include "compressed.pxi"
include "masked.pxi"
include "parts/adjacency_cuts.pxi"
include "paged/asking.pxi"
include "gather.pxi"
include "batch.pxi"
include "parts/adjacency_lookup.pxi"
include "parts/adjacency_hubs.pxi"

cdef extern from "<sched.h>" nogil:
    const int CPU_SETSIZE
    int sched_getcpu()

cdef enum:
    SAMPLED_ROWS = 4096
    LONG_ROW = 256
    FEW_ROWS = 64

GRAPH_BYTES = sizeof(Graph)


cdef class Adjacency:
    """Keeps a graph's arrays alive behind a Graph struct.

    `out` and `into` are storage's Arcs; `into` is None unless directed. A view has `masks`: for
    each direction, (rows, blocks, words in a block, active arcs). `home` is storage's Home.
    """

    cdef Graph graph
    cdef Graph checking     # the same, but its Readers check whole sections
    cdef bint has_sound_index
    cdef object index
    cdef int64_t few_rows   # Reading more than this many, one by one, takes as long as reading the file.
    cdef readonly object arrays, masks, home

    def __init__(self, out, into, masks=None, home=None):
        self.graph = Graph(len(out.offsets) - 1, into is not None, arcs_of(out), arcs_of(into or out))
        sides = [out] if into is None else [out, into]
        self.arrays = [array for side in sides for array in side[:4] if array is not None]
        self.index = [array for side in sides for array in (side.offsets, side.starts) if array is not None]
        self.masks, self.home = masks, home
        if masks is not None:
            apply_mask(&self.graph.out, masks[0])
            apply_mask(&self.graph.into, masks[len(masks) - 1])
        if home is not None:
            self.graph.out.shifts = self.graph.into.shifts = <const int64_t*>address_of(home.shifts)
        if self.graph.out.shifts != NULL:
            self.graph.out.sums = self.graph.into.sums = NULL   # Replicas are checked whole when they are opened.
            self.graph.out.quick = self.graph.into.quick = False
        self.checking = self.graph
        self.graph.out.looks_up = self.graph.out.sums != NULL
        self.graph.into.looks_up = self.graph.into.sums != NULL
        self.few_rows = sum([array.nbytes for array in self.arrays]) // MAPPED_GAP
        self.checking.out.unchecked = unchecked_in(out) if self.graph.out.sums != NULL else 0
        self.checking.into.unchecked = unchecked_in(into or out) if self.graph.into.sums != NULL else 0

    @property
    def arcs(self):
        return self.graph.out.active

    @property
    def address(self):
        """Of the struct that reads the mapping, as if the file were in memory."""
        return <uintptr_t>&self.graph

    def has_long_rows(self):
        """Whether most arcs lie in rows that are long, by a sample of the index."""
        cdef int64_t i, size, balance = 0
        for i in range(SAMPLED_ROWS if self.graph.n else 0):
            size = stored_degree(&self.graph.out, scale(mix(i), self.graph.n))
            balance += size if size > LONG_ROW else -size
        return balance > 0

    def check_index(self):
        for array in () if self.has_sound_index else self.index:
            require_intact(array)
        self.has_sound_index = True

    def begin_call(self, rows=None, bint jumps=True):
        """The address of the struct for a kernel that expects to read this many rows, or else any.

        It lasts as long as the running call. A kernel that reads few has each checked as it goes, unless all have been.
        """
        cdef bint is_few = rows is not None and rows <= max(self.few_rows, FEW_ROWS)
        cdef bint is_sound = self.has_sound_index and not (self.checking.out.unchecked or self.checking.into.unchecked)
        cdef bint looks_up = is_few and not is_sound
        visits = visits_of_call()
        if visits is None or not can_fail():  # The kernel is counted, or cannot be left halfway.
            for array in self.arrays:
                require_intact(array)
        if not looks_up:
            self.check_index()
        if visits is None:
            return self.address
        if self.home is None or self.home.pager is None:
            return self.address if looks_up else <uintptr_t>&self.checking
        if (self, is_few) not in visits:
            visits[self, is_few] = Paged(self, looks_up, is_few and jumps)
        return visits[self, is_few].address


cdef int unchecked_in(side) except -1:
    return TARGET_SECTION * (not has_passed(side.targets)) | WEIGHT_SECTION * (
        side.weights is not None and not has_passed(side.weights))


cdef class Paged:
    """One use of a graph whose file may not be in memory, until `close`. `lease` is storage's Lease."""

    cdef Graph graph
    cdef Visit visit
    cdef object adjacency
    cdef readonly object lease

    def __init__(self, Adjacency adjacency, bint looks_up, bint jumps=False):
        self.adjacency = adjacency
        self.graph = adjacency.graph if looks_up else adjacency.checking
        self.lease = adjacency.home.pager.lease(partial(guarded, adjacency.has_long_rows), jumps)
        if self.graph.out.count:
            self.cover(&self.graph.out)
            self.cover(&self.graph.into)

    def close(self):
        if self.visit.shelf != NULL:
            take_back(cache_of(&self.graph.out))
        self.lease.close()

    cdef cover(self, Arcs* arcs):
        arcs.paging = self.lease.paging
        arcs.visit = &self.visit
        arcs.cache = <void*><uintptr_t>self.lease.address
        if arcs.cache != NULL:
            self.visit.asked = load_count(&cache_of(arcs).serial)
            arcs.quick = arcs.unchecked = False
            if not arcs.compressed:
                arcs.block_bits = bit_length(block_arcs() - 1)

    @property
    def address(self):
        return <uintptr_t>&self.graph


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
    cdef Arcs arcs = plain_arcs(len(side.offsets) - 1, NULL, <const vertex*>address_of(side.targets))
    arcs.count = arcs.active = len(side.targets) if side.size is None else side.size
    arcs.bytes = side.targets.nbytes
    arcs.sums = sums_at(rows)
    arrays = [array for array in side[:4] if array is not None]
    for array in arrays:
        if sums_at(address_of(array)) != arcs.sums:    # The caller has put together arrays from several places.
            arcs.sums = NULL
    for array in arrays if arcs.sums == NULL else ():
        require_intact(array)
    if side.succinct:
        arcs.succinct = Index(<const char*>rows, <const Anchor*>address_of(side.starts), side.offsets.shape[1])
        arcs.quick = True
    else:
        arcs.offsets = <const int64_t*>rows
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


cdef const Graph* struct_of(object graph, object rows, bint jumps) except NULL:
    """It goes by address, so that the counted build can share it."""
    cdef const Graph* g = <const Graph*><uintptr_t>getattr(graph, "_adjacency", graph).begin_call(rows, jumps)
    if g.out.paging:
        keep_in_order()
    return g


cdef const Graph* graph_of(object graph) except NULL:
    """The struct behind a sage.Graph."""
    return struct_of(graph, None, False)


cdef const Graph* graph_for_rows(object graph, object expected) except NULL:
    """The same, for a kernel that reads at least about this many rows, and calls require_rows for each."""
    return struct_of(graph, expected, True)


cdef const Graph* graph_for_parts(object graph) except NULL:
    """The same, for a kernel that reads the next part of the file, and calls require_rows for that."""
    return struct_of(graph, 0, False)


cdef Decoded decode(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                    bint weighted) noexcept nogil:
    if arcs.mask.rows != NULL:
        return decode_masked(arcs, v, at, end, scratch, weighted)
    return decode_stored(arcs, v, at, end, scratch, weighted)
