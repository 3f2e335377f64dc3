"""Reading rows through a call's cache, and choosing the rows that it keeps. cache.h has the cache itself."""
from libc.stdint cimport uint8_t, uintptr_t
from libc.string cimport memset

from .layouts.cache cimport (
    Blocks, can_queue, close_queue, end_plan, filled_bytes, least_room, prefer, read_cached, shelf_bytes, shrink,
)
from .memory cimport address_of
from .native cimport bit_length, load_flag, mix, scale, size_class, store_flag
from .parallel cimport halt

cdef enum:
    CLASS_BITS = 4      # rows are classed by this many leading bits of their degrees,
    CLASSES = 34 << (CLASS_BITS - 1)    # which makes this many classes
    ROUNDING_BYTES = 512    # the bytes of a long row that share the blocks at its two ends with other rows
    PLAN_SAMPLES = 1 << 19  # a sample of this many rows gives the short ones' bytes to within a percent or two
    SLACK_SHARE = 16        # this fraction of the shelf stays unplanned, as a segment with no room is often reread
    LONG_ROW_BYTES = 2048   # reading around kept rows pays if the rest are this long, on average

cdef struct Extent:     # of a row, as addresses in the mapping
    const uint8_t* start
    const uint8_t* end


cdef inline Blocks* cache_of(const Arcs* arcs) noexcept nogil:
    return <Blocks*>arcs.cache


cdef inline Extent targets_extent(const Arcs* arcs, int64_t v) noexcept nogil:
    cdef Reader r = reader(arcs, NULL, False)
    return Extent(<const uint8_t*>row_address(&r, v), <const uint8_t*>row_address(&r, v + 1))


cdef inline Extent weights_extent(const Arcs* arcs, int64_t v) noexcept nogil:
    cdef const uint8_t* weights = <const uint8_t*>arcs.weights
    cdef Reader r = reader(arcs, NULL, False)
    return Extent(weights + first_arc(&r, v) * arcs.weight_size, weights + first_arc(&r, v + 1) * arcs.weight_size)


cdef inline int64_t stored_degree(const Arcs* arcs, int64_t v) noexcept nogil:
    """A row's degree before any filter."""
    return arcs.offsets[v + 1] - arcs.offsets[v] if arcs.offsets != NULL else indexed_degree(&arcs.succinct, v)


cdef inline const void* reach(const Arcs* arcs, const void* address, int64_t size, const void* row_end,
                              void* buffer) noexcept nogil:
    """Some bytes of a row: where they lie, or else copied from the cache to `buffer`."""
    if not is_cached(arcs):
        return address
    read_cached(cache_of(arcs), address, size, row_end, buffer)
    return buffer


cdef inline int weights_section(const Arcs* arcs) noexcept nogil:
    """The cache's sections are the out-arcs' targets and weights, and then the in-arcs'."""
    cdef const Graph* g = <const Graph*>cache_of(arcs).graph
    return 1 if arcs.targets == g.out.targets else 3


cdef inline bint reads_weights(const Arcs* arcs) noexcept nogil:
    return load_flag(&cache_of(arcs).sections[weights_section(arcs)].touched)


cdef inline void note_weights(const Arcs* arcs) noexcept nogil:
    """From now on, this call's rows are asked for with their weights."""
    if is_cached(arcs) and not reads_weights(arcs):
        store_flag(&cache_of(arcs).sections[weights_section(arcs)].touched, True)


cdef inline void stop_if_failed(const Arcs* arcs, int64_t v, vertex* targets, int64_t count) noexcept nogil:
    """After a read has failed, the loop ends early and raises. Until then rows hold harmless self-loops."""
    cdef int64_t j
    if is_cached(arcs) and cache_of(arcs).queue.error:
        halt()
        for j in range(count):
            targets[j] = <vertex>v


cdef Decoded copy_plain(const Arcs* arcs, int64_t v, int64_t at, int64_t end, Scratch* scratch,
                        bint weighted) noexcept nogil:
    """`decode`, for plain targets that come through the cache. A row's head is its first block."""
    if at == AT_HEAD:
        at, end = 0, 1
    end = min(end, at + (<int64_t>SPAN >> arcs.block_bits))
    cdef int64_t first = arcs.offsets[v] + (at << arcs.block_bits)
    cdef int64_t count = min(arcs.offsets[v + 1] - first, (end - at) << arcs.block_bits)
    reach(arcs, arcs.targets + first, count * sizeof(vertex), arcs.targets + arcs.offsets[v + 1], scratch.targets)
    if weighted:
        widen(arcs, v, first, count, scratch.weights)
    return as_decoded(count, end)


cdef inline int degree_class(int64_t arcs) noexcept nogil:
    return size_class(arcs, CLASS_BITS)


cdef inline int64_t head_cost(int64_t size, int64_t arc_size) noexcept nogil:
    """The shelf's bytes for a row of `size` bytes, if only its first block of arcs is to be kept."""
    return min(size, block_arcs() * arc_size + ROUNDING_BYTES)


cdef int longest_kept(const Arcs* arcs, int64_t room) noexcept nogil:
    """The last class of degrees to keep whole, or CLASSES to keep whatever is read first.

    Short rows cost the most for their bytes, since each takes a request. But if those that do not fit are
    short too, a scan could not skip the kept ones, and whole stretches of the file save more.
    """
    cdef int64_t[CLASSES] rows, sizes, heads
    cdef int64_t weight_size = arcs.weight_size if reads_weights(arcs) else 0
    cdef int64_t samples = min(arcs.n, <int64_t>PLAN_SAMPLES)
    cdef int64_t i, v, size, code, long_rows = samples, long_bytes = 0, kept = 0
    cdef int kind
    cdef Extent targets
    memset(rows, 0, sizeof(rows))
    memset(sizes, 0, sizeof(sizes))
    memset(heads, 0, sizeof(heads))
    for i in range(samples):
        v = i * arcs.n // samples + scale(mix(i), arcs.n // samples)
        size = stored_degree(arcs, v)
        targets = targets_extent(arcs, v)
        code = targets.end - targets.start
        kind = degree_class(size)
        rows[kind] += 1
        sizes[kind] += code + size * weight_size
        heads[kind] += head_cost(code, sizeof(vertex)) + head_cost(size * weight_size, weight_size)
    for kind in range(CLASSES):
        long_bytes += sizes[kind]
        kept += heads[kind]
    for kind in range(CLASSES):
        kept += sizes[kind] - heads[kind]
        if <double>kept * arcs.n / samples > room and sizes[kind] > heads[kind]:
            return kind - 1 if long_bytes >= long_rows * LONG_ROW_BYTES else CLASSES
        long_rows -= rows[kind]
        long_bytes -= sizes[kind]
    return CLASSES


cdef void prefer_rows(const Arcs* arcs, int section, int longest) noexcept nogil:
    """Mark short rows as worthy of the shelf, and the head of each long one, where most searches leave it."""
    cdef int64_t head = block_arcs() * (arcs.weight_size if section % 2 else <int>sizeof(vertex))
    cdef Blocks* cache = cache_of(arcs)
    cdef Extent extent
    cdef int64_t v, run = cache.sections[section].start
    if longest < CLASSES:
        for v in range(arcs.n):
            if degree_class(stored_degree(arcs, v)) > longest:
                extent = weights_extent(arcs, v) if section % 2 else targets_extent(arcs, v)
                prefer(cache, section, run, min(extent.start + head, extent.end) - cache.mapping)
                run = extent.end - cache.mapping
    prefer(cache, section, run, cache.sections[section].end)
    end_plan(cache, section)


cdef void plan_shelf(Blocks* cache, int section) noexcept nogil:
    """Mark what is worth keeping of one direction's targets, and of its weights if the call reads them."""
    cdef const Graph* g = <const Graph*>cache.graph
    cdef const Arcs* arcs = &g.out if section < 2 else &g.into
    cdef int longest = longest_kept(arcs, shelf_bytes(cache) - shelf_bytes(cache) // SLACK_SHARE)
    cdef int each
    for each in range(weights_section(arcs) - 1, weights_section(arcs) + 1):
        if not cache.sections[each].planned and (each % 2 == 0 or each == section or reads_weights(arcs)):
            prefer_rows(arcs, each, longest)


def least_cache(int64_t file_bytes):
    """The bytes of the smallest cache for a file; None where asynchronous reads are refused."""
    return least_room(file_bytes) if can_queue() else None


cdef class Cache:
    """One call's cache of a graph, and the Graph struct that reads through it.

    `lease` is storage's Lease. The call's Team calls the methods.
    """

    cdef Graph graph
    cdef Blocks blocks
    cdef object adjacency, lease

    def __dealloc__(self):
        close_queue(&self.blocks.queue)

    cdef start(self, adjacency, const Graph* graph, lease):
        self.adjacency = adjacency
        self.lease = lease
        self.graph = graph[0]
        self.blocks.mapping = <const uint8_t*><uintptr_t>lease.address
        self.blocks.file_bytes = lease.file_bytes
        self.blocks.buffered = lease.buffered
        self.blocks.queue.descriptor = lease.direct
        self.blocks.alignment = lease.alignment
        self.blocks.memory = <uint8_t*>address_of(lease.memory)
        self.blocks.capacity = self.blocks.room = len(lease.memory)
        if not COUNTED:  # the counted build has no use for a cache, and is spared its code
            self.blocks.plan = plan_shelf
        self.blocks.graph = &self.graph
        self.cover(&self.graph.out, 0)
        self.cover(&self.graph.into, 2)

    cdef void cover(self, Arcs* arcs, int section) noexcept:
        cdef Reader r = reader(arcs, NULL, False)
        arcs.cache = &self.blocks
        arcs.paging = OVERSIZE
        arcs.quick = False
        if not arcs.compressed:
            arcs.block_bits = bit_length(block_arcs() - 1)
        self.blocks.sections[section].start = <const uint8_t*>row_address(&r, 0) - self.blocks.mapping
        self.blocks.sections[section].end = <const uint8_t*>row_address(&r, arcs.n) - self.blocks.mapping
        if arcs.weights != NULL:
            self.blocks.sections[section + 1].start = <const uint8_t*>arcs.weights - self.blocks.mapping
            self.blocks.sections[section + 1].end = weights_extent(arcs, arcs.n - 1).end - self.blocks.mapping

    cdef limit(self, room):
        cdef int64_t size
        if not COUNTED and room is not None:
            size = room
            with nogil:
                shrink(&self.blocks, size)

    def make_room(self, int64_t held):
        """The call now holds this many bytes of its own."""
        self.limit(self.lease.room_beside(held))

    def poll(self):
        if self.blocks.queue.error:
            self.lease.fail(self.blocks.queue.error)
        self.limit(self.lease.room_under_pressure(filled_bytes(&self.blocks)))

    def close(self, bint succeeded):
        with nogil:
            close_queue(&self.blocks.queue)
        self.lease.end()
        if succeeded and self.blocks.queue.error:
            self.lease.fail(self.blocks.queue.error)
