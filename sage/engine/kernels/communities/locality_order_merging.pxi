"""Clusters that merge in rounds, each of which keeps its members in a line.

In a round every cluster hooks on to the one with which it has the most links for their sizes. The
hooks form trees, and a tree's clusters are laid end to end in preorder. So the clusters that have
links halve in number at least, and those that merge early lie close together. No arc is read.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...native cimport NONE, NO_EDGE, bits_of, edge, load32, mix, pair, raise64, store32, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport fill64, pack_edges
from ...rounds.sort cimport Pairs, sort_pairs

cdef enum:
    # A hash replaces this many low bits of a score. If ties went by row, a path would hook into one long chain.
    TIE_BITS = 12

cdef struct Kin:
    vertex first_child, next_sibling

cdef struct Dendrogram:
    int64_t n, link_count
    vertex* parent      # A cluster is named by its first member, which is its own parent.
    uint32_t* extent    # a cluster's size; once it has a parent, how far after that it lies
    uint64_t* links     # edges between clusters, with repeats
    uint64_t* spare     # as long as `links`
    # A cluster's best merge, with the score in the high half and the other cluster in the low. Later in a round, this
    # memory holds the cluster's Kin.
    uint64_t* offers


cdef void offer_merges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Score each pair of linked clusters. A run of equal links is counted by the piece in which it starts."""
    cdef Dendrogram d = (<Dendrogram*>state)[0]
    cdef int64_t i, end
    cdef vertex a, b, score
    for i in range(lo, hi):
        if i and d.links[i] == d.links[i - 1]:
            continue
        end = i + 1
        while end < d.link_count and d.links[end] == d.links[i]:
            end += 1
        a, b = <vertex>d.links[i], d.links[i] >> 32
        score = bits_of((end - i) / (<double>d.extent[a] * d.extent[b])) >> 32
        score = score >> TIE_BITS << TIE_BITS | mix(d.links[i]) >> (64 - TIE_BITS)
        raise64(d.offers + a, pair(b, score))
        raise64(d.offers + b, pair(a, score))


cdef void hook_clusters(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Of two that choose each other, the smaller row stays a root. No longer cycle can form."""
    cdef Dendrogram d = (<Dendrogram*>state)[0]
    cdef int64_t v
    cdef vertex chosen
    for v in range(lo, hi):
        chosen = <vertex>d.offers[v]
        d.spare[v] = NO_EDGE
        if d.offers[v] and (chosen < v or <vertex>d.offers[chosen] != v):
            d.parent[v] = chosen
            d.spare[v] = pair(<vertex>v, chosen)


cdef void chain_siblings(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """The second half of `spare` has the hooks, sorted by parent."""
    cdef Dendrogram d = (<Dendrogram*>state)[0]
    cdef const uint64_t* hooks = d.spare + d.n
    cdef Kin* kin = <Kin*>d.offers
    cdef int64_t i
    for i in range(lo, hi):
        if i and hooks[i - 1] >> 32 == hooks[i] >> 32:
            kin[<vertex>hooks[i - 1]].next_sibling = <vertex>hooks[i]
        else:
            kin[hooks[i] >> 32].first_child = <vertex>hooks[i]


cdef inline void lay_out_tree(Dendrogram d, vertex root) noexcept nogil:
    """Each cluster becomes a child of the root as the walk leaves it."""
    cdef const Kin* kin = <Kin*>d.offers
    cdef vertex left, v = kin[root].first_child
    cdef uint32_t size, total = d.extent[root]
    while v != root:
        size = d.extent[v]
        d.extent[v] = total
        total += size
        if kin[v].first_child != NONE:
            v = kin[v].first_child
            continue
        while v != root:
            left = v
            v = d.parent[left]
            store32(d.parent + left, root)
            if kin[left].next_sibling != NONE:
                v = kin[left].next_sibling
                break
    d.extent[root] = total


cdef void lay_out_trees(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Dendrogram d = (<Dendrogram*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        if (<Kin*>d.offers)[v].first_child != NONE and load32(d.parent + v) == v:
            lay_out_tree(d, <vertex>v)


cdef void follow_merges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Dendrogram d = (<Dendrogram*>state)[0]
    cdef int64_t i
    cdef vertex a, b
    for i in range(lo, hi):
        a, b = d.parent[<vertex>d.links[i]], d.parent[d.links[i] >> 32]
        d.spare[i] = NO_EDGE if a == b else edge(a, b)


cdef int merge_clusters(Dendrogram* d) except -1 nogil:
    """One round. The links that fall inside a cluster are dropped."""
    sort_pairs(Pairs(d.links, NULL), Pairs(d.spare, NULL), d.link_count)
    fill64(d.offers, d.n, 0)
    parallel_for(d.link_count, GRAIN, offer_merges, d)
    parallel_for(d.n, GRAIN, hook_clusters, d)
    cdef int64_t hooks = pack_edges(d.spare, d.n, d.spare + d.n)
    sort_pairs(Pairs(d.spare + d.n, NULL), Pairs(d.spare, NULL), hooks)
    fill64(d.offers, d.n, pair(NONE, NONE))
    parallel_for(hooks, GRAIN, chain_siblings, d)
    parallel_for(d.n, GRAIN, lay_out_trees, d)
    parallel_for(d.link_count, GRAIN, follow_merges, d)
    d.link_count = pack_edges(d.spare, d.link_count, d.links)
    return 0
