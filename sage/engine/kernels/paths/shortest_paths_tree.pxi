"""A shortest-path tree, from the distances: a breadth-first search along the arcs that are tight.

Following tight arcs back from a target would not do, since zero weights let them form cycles.
The search takes O(m) work and O(height * log n) depth.
"""
from libc.stdint cimport int64_t

from ...adjacency cimport Graph, graph_of
from ...edge_map cimport Traversal, edge_map, new_traversal, traverse
from ...frontier cimport add
from ...memory cimport address_of, as_array
from ...native cimport NONE, cas32, load32, vertex
from ...sequence cimport filled

cdef struct PathTree:
    const double* distance
    vertex* parent


cdef inline bint is_orphan(void* state, vertex v) noexcept nogil:
    return load32((<PathTree*>state).parent + v) == NONE


cdef inline bint adopt_if_tight(void* state, vertex u, vertex v, double w, bint shared) noexcept nogil:
    cdef PathTree* tree = <PathTree*>state
    if tree.distance[u] + w != tree.distance[v]:
        return False
    return cas32(tree.parent + v, NONE, u)


cdef void expand_tree(void* t, int64_t lo, int64_t hi) noexcept nogil:
    traverse(t, lo, hi, is_orphan, adopt_if_tight, True)


def shortest_paths_tree(graph, vertex source, distance):
    cdef const Graph* g = graph_of(graph)
    cdef PathTree tree = PathTree(distance=<const double*>address_of(distance), parent=NULL)
    cdef Traversal t
    with nogil:
        tree.parent = filled(g.n, NONE, "parents")
        tree.parent[source] = source
        new_traversal(&t, &g.out, &g.into, &tree)
        add(&t.frontier, source)
        while t.frontier.size:
            edge_map(&t, expand_tree)
    return as_array(tree.parent, g.n, "uint32")
