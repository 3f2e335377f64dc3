"""Components are checked by joining the ends of every edge."""

from ...algorithms.connectivity._connected_components import ComponentsResult
from ...graph import Graph
from .._require import all_arcs, all_rows, require, require_by_row, require_each
from ._partition import Partition


def check(g: Graph, result: ComponentsResult) -> None:
    label = result.label
    classes = Partition(g.n)
    require_by_row(g, label=label)
    for u, v, _ in all_arcs(g):
        if not g.directed:
            once = u > v
            u, v = u[once], v[once]
        require_each(g, label[u] == label[v], "the ends of an edge have one label", u, v)
        classes.join(u, v)
    require_each(g, label == classes.labels(), "a label is the smallest row that can be reached")
    require(result.count == (label == all_rows(g)).sum(), "`count` is the number of labels")
