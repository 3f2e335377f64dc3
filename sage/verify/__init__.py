"""Independent checks of results.

The verifiers are NumPy over a stream of arcs, and textbook algorithms where only recomputing can
prove an answer. They hold O(n) memory, and share no logic with the kernels.
docs/algorithms.md says what each one proves.
"""

from collections.abc import Callable
from typing import Any

from .._arguments import Size
from .._errors import InputError, VerificationError
from ..algorithms._betweenness import BetweennessResult
from ..algorithms._bfs import BFSResult, MultiSourceResult
from ..algorithms._biconnectivity import BiconnectedResult
from ..algorithms._cliques import CliqueResult, ClusteringResult
from ..algorithms._communities import CommunitiesResult, LocalClusterResult
from ..algorithms._connectivity import (
    ComponentsResult,
    MinimumForestResult,
    SpanningForestResult,
    StrongComponentsResult,
)
from ..algorithms._covering import (
    ColoringResult,
    IndependentSetResult,
    MatchingResult,
    SetCoverResult,
)
from ..algorithms._decomposition import DecompositionResult, SpannerResult
from ..algorithms._pagerank import PageRankResult
from ..algorithms._paths import DistanceResult, WidthResult
from ..algorithms._result import Result
from ..algorithms._substructure import CoreResult, DensestSubgraphResult, TriangleResult
from ..graph import Graph, require_graph
from ..storage.builder._allowance import require_within
from . import (
    _bfs,
    _communities,
    _connectivity,
    _covering,
    _decomposition,
    _pagerank,
    _paths,
    _substructure,
)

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
    MultiSourceResult: _bfs.check_many,
    StrongComponentsResult: _connectivity.check_strong_components,
    MinimumForestResult: _connectivity.check_minimum_forest,
    ClusteringResult: _substructure.check_clustering,
    CliqueResult: _substructure.check_cliques,
    CommunitiesResult: _communities.check_labels,
    LocalClusterResult: _communities.check_local_cluster,
}


def check(g: Graph, result: Result, *, memory_limit: Size = None) -> None:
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
    _require_room(g, memory_limit)
    _VERIFIERS[type(result)](g, result)


def _require_room(g: Graph, memory_limit: Size) -> None:
    require_within(memory_limit, 128 * g.n + 96 * min(g.arcs, 1 << 18), "verifying")
