"""Independent checks of results.

The verifiers are NumPy over a stream of arcs, and textbook algorithms where only recomputing can
prove an answer. They hold O(n) memory, and share no logic with the kernels.
docs/algorithms.md says what each one proves.
"""

from collections.abc import Callable
from typing import Any

from .._errors import InputError, VerificationError
from ..algorithms._betweenness import BetweennessResult
from ..algorithms._bfs import BFSResult
from ..algorithms._connectivity import BiconnectedResult, ComponentsResult, SpanningForestResult
from ..algorithms._covering import (
    ColoringResult,
    IndependentSetResult,
    MatchingResult,
    SetCoverResult,
)
from ..algorithms._decomposition import DecompositionResult, SpannerResult
from ..algorithms._pagerank import PageRankResult
from ..algorithms._paths import DistanceResult, WidthResult
from ..algorithms._result import Result, require_graph
from ..algorithms._substructure import CoreResult, DensestSubgraphResult, TriangleResult
from ..graph import Graph
from . import _bfs, _connectivity, _covering, _decomposition, _pagerank, _paths, _substructure

__all__ = ["VerificationError", "check"]

_VERIFIERS: dict[type[Result], Callable[[Graph, Any], None]] = {
    BFSResult: _bfs.check,
    DistanceResult: _paths.check_distances,
    WidthResult: _paths.check_widths,
    BetweennessResult: _paths.check_betweenness,
    DecompositionResult: _decomposition.check_clusters,
    SpannerResult: _decomposition.check_spanner,
    ComponentsResult: _connectivity.check_components,
    SpanningForestResult: _connectivity.check_forest,
    BiconnectedResult: _connectivity.check_blocks,
    IndependentSetResult: _covering.check_independent_set,
    MatchingResult: _covering.check_matching,
    ColoringResult: _covering.check_coloring,
    SetCoverResult: _covering.check_cover,
    CoreResult: _substructure.check_cores,
    DensestSubgraphResult: _substructure.check_densest,
    TriangleResult: _substructure.check_triangles,
    PageRankResult: _pagerank.check,
}


def check(g: Graph, result: Result) -> None:
    """Raise `VerificationError`, naming the broken invariant, unless `result` is right for `g`.

    >>> import sage
    >>> g = sage.generate.grid(3)
    >>> tree = sage.bfs(g, 0)
    >>> check(g, tree)
    >>> tree.depth[8] = 3
    >>> check(g, tree)
    Traceback (most recent call last):
    sage.VerificationError: a vertex is one deeper than its parent: not so for vertex 8
    """
    require_graph(g)
    if type(result) not in _VERIFIERS:
        raise InputError(f"expected the result of an algorithm, not {type(result).__name__}")
    _VERIFIERS[type(result)](g, result)
