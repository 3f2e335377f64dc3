"""Strong components are computed again, by a depth-first search."""

from ...algorithms.connectivity._strongly_connected_components import StrongComponentsResult
from ...graph import Graph
from .. import _textbook
from .._require import named_by_least_id, require_by_row, require_count, require_each
from .._threads import natively


def check(g: Graph, result: StrongComponentsResult) -> None:
    """The result equals what another algorithm computes."""
    require_by_row(g, label=result.label)
    expected = named_by_least_id(g, natively(_textbook.strong_components, g))
    require_each(g, result.label == expected, "a label is the smallest id with paths both ways")
    require_count(g, result.count, expected)
