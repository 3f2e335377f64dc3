"""The paper's connectivity: decompose, contract the clusters, recur (Shun, Dhulipala and Blelloch, 2014).

The inter-cluster edges get a table of n / 2 slots. If they do not fit, the decomposition starts again
with a new seed and half the beta, so the contracted graph is O(n) for certain, and lies in DRAM.
It takes O(m) expected work, and O(log(n)**3) depth with high probability.

The clusters come from low_diameter_decomposition.pxi, the edges between them from crossings.pxi,
and the final labels from smallest_rows.pxi.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...adjacency cimport Arcs, Graph, plain_arcs
from ...memory cimport allocate, allocate_zeros, release
from ...native cimport NONE, NO_EDGE, edge, fetch_add, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport filled, pack, scan
from ..ranks cimport Ranks

cdef struct Contraction:
    Clusters c
    Crossings x
    uint32_t* node      # by centre: its vertex in the contracted graph, or NONE if it has no edges
    vertex* centre      # by node
    int64_t* offsets
    vertex* targets
    vertex* node_label
    uint64_t* node_links
    uint64_t* links


cdef inline int64_t contraction_slots(int64_t n) noexcept nogil:
    """The table is the size of an array of labels, and leaves the contracted graph about n arcs at most."""
    return n // 2 + 1


cdef void mark_crossing_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Contraction* s = <Contraction*>state
    cdef int64_t i
    for i in range(lo, hi):
        if s.x.slots[i] != NO_EDGE:
            s.node[s.c.label[<vertex>s.x.slots[i]]] = 0
            s.node[s.c.label[s.x.slots[i] >> 32]] = 0


cdef bint has_crossings(void* state, vertex v) noexcept nogil:
    return (<Contraction*>state).node[v] != NONE


cdef void number_nodes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Contraction* s = <Contraction*>state
    cdef int64_t i
    for i in range(lo, hi):
        s.node[s.centre[i]] = <uint32_t>i


cdef void place_contracted_arcs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Run once to count each node's arcs, and again, after a scan, to write them."""
    cdef Contraction* s = <Contraction*>state
    cdef int64_t i, first, second
    cdef vertex a, b
    for i in range(lo, hi):
        if s.x.slots[i] != NO_EDGE:
            a = s.node[s.c.label[<vertex>s.x.slots[i]]]
            b = s.node[s.c.label[s.x.slots[i] >> 32]]
            first = fetch_add(s.offsets + a + 1, 1)
            second = fetch_add(s.offsets + b + 1, 1)
            if s.targets != NULL:
                s.targets[first] = b
                s.targets[second] = a


cdef int build_contracted(Contraction* s, Graph* small, int64_t n) except -1 nogil:
    """Build the graph of the clusters. Its rows are not sorted, which affects only which clustering it gets."""
    s.node = filled(n, NONE, "cluster numbers")
    s.targets = NULL
    s.centre = <vertex*>allocate(min(s.c.count, 2 * s.x.size), sizeof(vertex), "cluster centres")
    parallel_for(s.x.size, GRAIN, mark_crossing_ends, s)
    cdef int64_t nodes = pack(NULL, n, has_crossings, s, s.centre)
    parallel_for(nodes, GRAIN, number_nodes, s)
    s.offsets = <int64_t*>allocate_zeros(nodes + 1, sizeof(int64_t), "the contracted graph")
    parallel_for(s.x.size, GRAIN, place_contracted_arcs, s)
    cdef int64_t count = scan(s.offsets + 1, nodes)
    s.targets = <vertex*>allocate(count, sizeof(vertex), "the contracted graph")
    parallel_for(s.x.size, GRAIN, place_contracted_arcs, s)
    cdef Arcs arcs = plain_arcs(nodes, s.offsets, s.targets)
    small[0] = Graph(n=nodes, directed=False, out=arcs, into=arcs)
    return 0


cdef void expand_links(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Contraction* s = <Contraction*>state
    cdef int64_t v
    cdef uint64_t link
    for v in range(lo, hi):
        link = s.node_links[s.node[v]] if s.node[v] != NONE else NO_EDGE
        if link != NO_EDGE:
            link = crossing(&s.x, s.centre[<vertex>link], s.centre[link >> 32])
        s.links[v] = link if s.c.parent[v] == v else edge(s.c.parent[v], <vertex>v)


cdef void expand_labels(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Contraction* s = <Contraction*>state
    cdef int64_t v
    for v in range(lo, hi):
        if s.node[s.c.label[v]] != NONE:
            s.c.label[v] = s.centre[s.node_label[s.node[s.c.label[v]]]]


cdef int contract_and_connect(const Graph* g, vertex** label, uint64_t* links, double beta,
                              uint64_t seed) except -1 nogil:
    """Label each component with one of its vertices."""
    cdef Contraction s
    cdef Graph small
    cdef double smaller = beta
    while True:
        seed += 1
        decompose(&s.c, g, smaller, seed, links != NULL, g.directed)
        if find_crossings(&s.x, g, s.c.label, contraction_slots(g.n)):
            break
        release(s.c.label)
        release(s.c.parent)
        smaller /= 2
    build_contracted(&s, &small, g.n)
    s.links = links
    s.node_label = NULL
    s.node_links = NULL
    if links != NULL:
        s.node_links = <uint64_t*>allocate(small.n, sizeof(uint64_t), "forest links")
    if small.n:
        contract_and_connect(&small, &s.node_label, s.node_links, smaller, seed)
    if links != NULL:
        parallel_for(g.n, GRAIN, expand_links, &s)
    parallel_for(g.n, GRAIN, expand_labels, &s)
    label[0] = s.c.label
    release_contraction(&s)
    return 0


cdef void release_contraction(Contraction* s) noexcept nogil:
    release(s.c.parent)
    release(s.x.slots)
    release(s.node)
    release(s.centre)
    release(s.offsets)
    release(s.targets)
    release(s.node_label)
    release(s.node_links)


cdef int64_t contract(const Graph* g, vertex** label, uint64_t* links, double beta) except -1 nogil:
    contract_and_connect(g, label, links, beta, 0)
    return name_by_smallest(label[0], g.n, Ranks(NULL, NULL, 0))
