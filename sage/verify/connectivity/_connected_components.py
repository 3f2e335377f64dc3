"""Components are checked by joining the ends of every edge."""

import numpy as np
from numpy.typing import NDArray

from ...algorithms.connectivity._connected_components import ComponentsResult
from ...graph import Graph
from .. import _textbook
from .._require import all_arcs, by_row, named_by_least_id, require_count, require_each
from .._threads import natively


def check(g: Graph, result: ComponentsResult) -> None:
    """No edge leaves a component, and each one is connected and labelled by its smallest id."""
    label = by_row(g, "label", result.label, np.uint32)
    right = label == named_by_least_id(g, natively(_textbook.components, g))
    if not right.all():
        _require_no_edge_between(g, label)
    require_each(g, right, "a label is the smallest id that can be reached")
    require_count(g, result.count, label)


def _require_no_edge_between(g: Graph, label: NDArray[np.uint32]) -> None:
    """A second pass, which only wrong labels need, to tell a split class from a misnamed one."""
    for u, v, _ in all_arcs(g):
        holds = label[u] == label[v]
        if not g.directed:
            holds |= u < v
        require_each(g, holds, "the ends of an edge have one label", u, v)
