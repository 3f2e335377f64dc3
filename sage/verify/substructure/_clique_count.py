"""Cliques are counted again, by another method."""

from ...algorithms.substructure._clique_count import CliqueResult
from ...graph import Graph
from .. import _textbook
from .._require import require
from .._threads import natively


def check(g: Graph, result: CliqueResult) -> None:
    expected = natively(_textbook.cliques, g, result.k)
    require(result.count == expected, f"the count is that of a second method, {expected:,}")
