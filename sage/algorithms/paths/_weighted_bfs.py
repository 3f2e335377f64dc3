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
        summary="Distances, for integer weights that are not negative.",
        returns="`distance`",
        work="m log r",
        depth="(r + h) log n",
        ceilings=(8, 150),
        memory=Memory(26),
        methods=_METHODS,
        flags={"source": SOURCE, "method": Flag()},
        verifier="shortest_paths",
    )
)
def weighted_bfs(
    g: Graph, source: Id, method: str = "auto", **options: Unpack[Options]
) -> DistanceResult:
    """Find distances where the weights are integers and not negative, nearest first, by buckets.

    Parameters
    ----------
    method : {"auto", "buckets"}
        "buckets" is the paper's: a bucket holds one distance, so each row is read once. "auto"
        fits the buckets' width to the distances that it meets, and so takes fewer rounds.

    Examples
    --------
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
