"""An order of the rows in which neighbours are close, and vertices with the same neighbours are consecutive.

First, clusters merge into a hierarchy, whose leaves give a coarse order. The merging works in DRAM on
a sample of the edges, so its O(log n) rounds do not read the graph, and a long road costs no more
scans than a small world. Then each vertex moves to the median of its neighbours' places. Those with
much the same neighbours get the same median, and so become a run, which compresses to almost nothing.
A vertex whose neighbours are everywhere gains nothing from any place. Such vertices go first, by
falling degree, where the many rows that name them find them close together.

The graph is read in order, SAMPLE_SCANS + MEDIAN_SCANS times, in both directions if it has two. The
work is O(m + n log n), the memory is 48 n bytes, and the answer is the same at any thread count.
The sample is drawn in locality_order_links.pxi, and merged in locality_order_merging.pxi.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, Span, advance, graph_of, reader, row, scan_grain
from ...memory cimport allocate, as_array
from ...native cimport NONE, ceil_div, mix, pair, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport all_rows, filled, pack_edges
from ...rounds.sort cimport Pairs, sort_pairs

cdef enum:
    # Most of a sample falls inside the clusters of its first round, so it is drawn again after that.
    SAMPLE_SCANS = 2
    MEDIAN_SCANS = 2    # The second shortens a web graph's code by a tenth, and a third would gain little.
    MEDIAN_ARCS = 1023  # A longer row's median is taken from this many of its arcs, so that they fit on the stack.
    # A vertex is scattered if under 1 / CLOSE_SHARE of its neighbours are within n / NEAR_SHARE of their median.
    # That is eight times what chance would put there, so a vertex of any real cluster has more.
    NEAR_SHARE = 64
    CLOSE_SHARE = 4
    # A vertex with no more arcs than this is never called scattered: they are too few to tell, or to matter.
    SCATTERED_ARCS = 16

cdef struct Placing:
    const Graph* g
    const Dendrogram* tree
    Pairs items         # keys, and their vertices
    vertex* place       # by vertex
    vertex* order       # by place
    bint last_scan


cdef int grow_hierarchy(const Graph* g, Dendrogram* d) except -1 nogil:
    cdef int64_t scan
    for scan in range(SAMPLE_SCANS):
        sample_links(Sampling(g=g, parent=d.parent, members=<Member*>d.offers, links=d.spare, salt=mix(scan)))
        d.link_count = pack_edges(d.spare, LINKS_EACH * g.n, d.links)
        merge_clusters(d)
    while d.link_count:
        merge_clusters(d)
    return 0


cdef void key_by_hierarchy(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The vertices that have no arcs go last, out of the way."""
    cdef Placing p = (<Placing*>state)[0]
    cdef int64_t v
    cdef vertex root, offset
    for v in range(lo, hi):
        root, offset = <vertex>v, 0
        while p.tree.parent[root] != root:
            offset += p.tree.extent[root]
            root = p.tree.parent[root]
        p.items.keys[v] = pair(offset, root) if p.tree.extent[root] > 1 else pair(<vertex>v, <vertex>p.g.n)
        p.items.values[v] = v


cdef inline vertex median_of(vertex* items, int64_t count) noexcept nogil:
    """Find the median by Hoare's selection, which reorders the items."""
    cdef int64_t i, j, lo = 0, hi = count - 1, middle = count // 2
    cdef vertex pivot
    while lo < hi:
        pivot = items[middle]
        i, j = lo, hi
        while i <= j:
            while items[i] < pivot:
                i += 1
            while items[j] > pivot:
                j -= 1
            if i <= j:
                items[i], items[j] = items[j], items[i]
                i += 1
                j -= 1
        if j < middle:
            lo = i
        if i > middle:
            hi = j
    return items[middle]


cdef inline int64_t gather_places(const vertex* place, const Reader* r, int64_t v, int64_t stride,
                                  vertex* out) noexcept nogil:
    """Write the place of every stride-th neighbour of v to `out`, and return how many were written."""
    cdef Span s = row(r, v)
    cdef int64_t j = 0, count = 0
    while advance(r, &s):
        while j < s.count:
            out[count] = place[s.targets[j]]
            count += 1
            j += stride
        j -= s.count
    return count


cdef inline bint is_scattered(const vertex* places, int64_t count, int64_t median, int64_t n) noexcept nogil:
    """Whether a vertex has many neighbours, and no place is near more than a few of them."""
    cdef int64_t i, close = 0, reach = n // NEAR_SHARE
    for i in range(count):
        close += median - reach <= places[i] <= median + reach
    return count > SCATTERED_ARCS and CLOSE_SHARE * close < count


cdef void key_by_median(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A vertex counts among its own neighbours, so that the members of a clique agree."""
    cdef Placing p = (<Placing*>state)[0]
    cdef Scratch scratch
    cdef Reader out = reader(&p.g.out, &scratch, False)
    cdef Reader into = reader(&p.g.into, &scratch, False)
    cdef vertex[MEDIAN_ARCS + 2] near  # with its own place, and one more as each direction rounds up
    cdef int64_t v, arcs, stride, count
    cdef vertex median
    for v in range(lo, hi):
        arcs = arcs_either_way(p.g, &out, &into, v)
        stride = ceil_div(arcs, MEDIAN_ARCS)
        near[0] = p.place[v]
        count = 1 + gather_places(p.place, &out, v, stride, near + 1)
        if p.g.directed:
            count += gather_places(p.place, &into, v, stride, near + count)
        median = median_of(near, count)
        if p.last_scan and is_scattered(near, count, median, p.g.n):
            p.items.keys[v] = NONE - min(arcs, <int64_t>NONE)
        else:
            p.items.keys[v] = pair(p.place[v], median + 1)
        p.items.values[v] = v


cdef void note_places(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Placing p = (<Placing*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        p.order[i] = <vertex>p.items.values[i]
        p.place[p.order[i]] = <vertex>i


cdef int place_by_keys(Placing* p) except -1 nogil:
    sort_pairs(p.items, Pairs(p.tree.spare, p.tree.spare + p.g.n), p.g.n)
    return parallel_for(p.g.n, GRAIN, note_places, p)


def locality_order(graph):
    """For each place in the order, its row."""
    cdef const Graph* g = graph_of(graph)
    cdef int64_t scan, n = g.n
    cdef Dendrogram d
    cdef Placing p
    with nogil:
        d.n = n
        d.parent = all_rows(n, "clusters")
        d.extent = filled(n, 1, "the sizes of clusters")
        d.links = <uint64_t*>allocate(LINKS_EACH * n, sizeof(uint64_t), "a sample of the edges")
        d.spare = <uint64_t*>allocate(LINKS_EACH * n, sizeof(uint64_t), "a sample of the edges")
        d.offers = <uint64_t*>allocate(n, sizeof(uint64_t), "each cluster's best merge")
        grow_hierarchy(g, &d)
        # The hierarchy's arrays are used again, each once its contents have been read for the last time.
        p = Placing(g=g, tree=&d, items=Pairs(d.links, d.links + n), place=d.extent, order=d.parent, last_scan=False)
        parallel_for(n, GRAIN, key_by_hierarchy, &p)
        place_by_keys(&p)
        for scan in range(MEDIAN_SCANS):
            p.last_scan = scan == MEDIAN_SCANS - 1
            parallel_for(n, scan_grain(&g.out), key_by_median, &p)
            place_by_keys(&p)
    return as_array(p.order, n, "uint32")
