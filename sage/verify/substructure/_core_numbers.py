"""Core numbers are computed again, by serial peeling."""

from ...algorithms.substructure._core_numbers import CoreResult
from ...graph import Graph
from .. import _textbook
from .._require import require_by_row, require_each
from .._threads import natively


def check(g: Graph, result: CoreResult) -> None:
    """The result equals what another algorithm computes."""
    require_by_row(g, core=result.core)
    expected = natively(_textbook.cores, g)
    require_each(
        g, result.core == expected, "a core number is the largest k-core's with the vertex"
    )
