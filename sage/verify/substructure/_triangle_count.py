"""Triangles are counted again, by another method."""

from ...algorithms.substructure._triangle_count import TriangleResult
from ...graph import Graph
from .. import _textbook
from .._require import require
from .._threads import natively


def check(g: Graph, result: TriangleResult) -> None:
    """The result equals what another algorithm computes."""
    expected = natively(_textbook.triangles, g)
    require(result.count == expected, f"the count is that of a second method, {expected:,}")
