"""Components are right if no arc leaves one, and each is connected."""

from ..algorithms._connectivity import ComponentsResult
from ..graph import Graph
from ._partition import Partition
from ._require import all_rows, require, require_by_row, require_each


def check_components(g: Graph, result: ComponentsResult) -> None:
    label, classes = result.label, Partition(g.n)
    require_by_row(g, label=label)
    for u, v, _ in g._batches():
        if not g.directed:
            u, v = u[u > v], v[u > v]
        require_each(g, label[u] == label[v], "the ends of an edge have one label", u, v)
        classes.join(u, v)
    require_each(g, label == classes.labels(), "a label is the smallest row that can be reached")
    require(result.count == (label == all_rows(g)).sum(), "`count` is the number of labels")
