"""Shortest paths for integer weights. The kernel is that of `shortest_paths`."""

from typing import Unpack

from ..._errors import InputError
from ...engine._call import Options
from ...graph import Graph, Id, require_graph
from .._declaration import SOURCE, Algorithm, Memory, declare
from ._shortest_paths import DistanceResult, distances


@declare(
    Algorithm(
        name="weighted_bfs",
        family="paths",
        summary="Distances, for integer weights that are not negative.",
        returns="`distance`",
        work="m, for small weights",
        depth="d log n",
        memory=Memory(26),
        flags={"source": SOURCE},
        verifier="shortest_paths",
    )
)
def weighted_bfs(g: Graph, source: Id, **options: Unpack[Options]) -> DistanceResult:
    """Find distances where the weights are integers and not negative, nearest first, by buckets.

    The bounds hold for small weights, with the greatest distance as d. Large weights get wider
    buckets, in which a vertex may be visited more than once.

    Examples
    --------
    >>> weighted_bfs(Graph.from_edges([0, 1, 0], [1, 2, 2], [0, 4, 5]), 0).distance.tolist()
    [0.0, 0.0, 4.0]
    """
    require_graph(g)
    if g._weight_range.low < 0:
        raise InputError(
            f"weighted_bfs takes no negative weight, and found {g._weight_range.low:g}; "
            "use bellman_ford"
        )
    if not g._weight_range.integral:
        raise InputError("weighted_bfs takes integer weights only; use shortest_paths")
    return distances(g, source, options)
