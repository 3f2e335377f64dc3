"""Strongly connected components, in steps that each take out whole components and leave the rest.

Two searches from a well-connected vertex take out the giant component. Then there are two tools:

- Depth-first searches, one on each thread, read the fewest arcs. Where two meet, they put off their stacks.
  On many cores so does a long one, and its component is then taken out as the giant was.
- Trimming takes out the vertices that no cycle reaches, and those that reach no cycle. It reads many rows at once,
  so for a disk it comes first.

The steps that go by rounds give up if they need too many, as they do on a chain. One search then finishes.
The work is O(m). The giant takes O(diameter * log n) depth, and the rest at worst as much as it has arcs.

The steps are in the files named after this one, and the labels come from smallest_rows.pxi.
"""
from libc.stdint cimport int64_t

from ...adjacency cimport graph_of
from ...memory cimport allocate, as_array
from ...native cimport NONE, vertex
from ...parallel cimport report
from ...sequence cimport new_bitmap
from ..ranks cimport Ranks, ranks_of


def strongly_connected_components(graph, bint trims_first):
    cdef Strong p
    p.g = graph_of(graph)
    cdef Ranks ranks = ranks_of(graph)
    cdef int64_t count, n = p.g.n
    with nogil:
        report(0, n)
        p.label = <vertex*>allocate(n, sizeof(vertex), "labels")
        p.done = new_bitmap(n, "done bits")
        if n:
            take_giant(&p, NONE, most_rounds(&p))
        if trims_first:
            trim(&p)
        search_together(&p)
        if not trims_first:
            trim(&p)
        search_alone(&p)
        count = name_by_smallest(p.label, n, ranks)
    return as_array(p.label, n, "uint32"), count
