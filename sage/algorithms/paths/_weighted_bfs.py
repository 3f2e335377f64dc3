"""Shortest paths for integer weights. The default kernel is that of `shortest_paths`."""

from typing import Unpack

from ..._arguments import choice
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import paths
from ...graph import Graph, Id, require_graph
from .._declaration import SOURCE, Algorithm, Flag, Memory, Method, declare
from ._shortest_paths import DistanceResult, distances, require_no_overflow

_METHODS = {
    "auto": Method(),
    "buckets": Method(ceilings=(80, 100), in_paper=True, work="m", depth="(D + h) log n"),
}


@declare(
    Algorithm(
        name="weighted_bfs",
        family="paths",
        summary="Find the distances from a source, for integer weights of 0 or more.",
        returns="`distance`",
        work="m log r",
        depth="(r + h) log n",
        ceilings=(8, 150),
        memory=Memory(26),
        methods=_METHODS,
        flags={"source": SOURCE, "method": Flag("The method to use. The paper's is buckets.")},
        verifier="shortest_paths",
    )
)
def weighted_bfs(
    g: Graph, source: Id, method: str = "auto", **options: Unpack[Options]
) -> DistanceResult:
    """Find the distance from a source to every vertex, for integer weights of 0 or more.

    The search groups the vertices into buckets by distance, and takes the nearest bucket first. For
    other weights, use `shortest_paths`.

    Parameters
    ----------
    source : int or str
        The id of the vertex to start from.
    method : {"auto", "buckets"}
        "buckets" is the method of the Sage paper. Each bucket holds a single distance, so each
        vertex's edges are read only once. "auto" adapts the width of the buckets to the distances
        that it meets, and so takes fewer rounds.

    Examples
    --------
    >>> from sage import Graph, weighted_bfs
    >>> weighted_bfs(Graph.from_edges([0, 1, 0], [1, 2, 2], [0, 4, 5]), 0).distance.tolist()
    [0.0, 0.0, 4.0]
    """
    require_graph(g)
    choice("method", method, _METHODS)
    if g._weight_range.low < 0:
        raise InputError(
            f"weighted_bfs takes no negative weight, and found {g._weight_range.low:g}; "
            "use bellman_ford"
        )
    if not g._weight_range.integral:
        raise InputError("weighted_bfs takes integer weights only; use shortest_paths")
    if method == "auto":
        return distances(g, source, options)
    distance, usage = call(paths.weighted_bfs, g, g.row(source), **options)
    require_no_overflow(g, source, distance, options.get("threads"))
    return DistanceResult(g, usage, distance, source, None)
