"""No subgraph is denser than the largest core number, so the density is checked against that."""

import math

from ...algorithms.substructure._densest_subgraph import DensestSubgraphResult
from ...graph import Graph
from .. import _textbook
from .._require import all_arcs, members, require
from .._threads import natively

_ROUNDING = 1e-12  # A density that meets its bound exactly may round to just below it.


def check(g: Graph, result: DensestSubgraphResult) -> None:
    """The stated density is right. It is also within a factor of 2(1 + ε) of the largest core
    number, which no subgraph's density can exceed.
    """
    inside = members(g, result.vertices, "the subgraph")
    edges = sum(int((inside[u] & inside[v]).sum()) for u, v, _ in all_arcs(g)) // 2
    density = edges / max(len(result.vertices), 1)
    require(math.isclose(result.density, density), "the density is edges over vertices")
    bound = int(natively(_textbook.cores, g).max(initial=0))
    close = 2 * (1 + result.epsilon) * density >= bound * (1 - _ROUNDING)
    require(close, "the density is within 2(1 + epsilon) of the largest core number")
