"""Shortest paths for any weights, with negative cycles marked."""

from typing import Unpack

from ..._arguments import choice
from ...engine._call import Options
from ...graph import Graph, Id, require_graph
from .._declaration import SOURCE, Algorithm, Flag, Memory, Method, declare
from ._shortest_paths import MEMORY, DistanceResult, distances

_METHODS = {
    "auto": Method(),
    "rounds": Method(ceilings=(10, 200), in_paper=True, depth="h log n", memory=Memory(33)),
}


@declare(
    Algorithm(
        name="bellman_ford",
        family="paths",
        summary="Distances, for any weights; -inf after a negative cycle.",
        returns="`distance`, `-inf` after a negative cycle",
        work="h m",
        depth="h m",
        ceilings=(20, 6),
        memory=MEMORY,
        methods=_METHODS,
        flags={"source": SOURCE, "method": Flag()},
        verifier="shortest_paths",
    )
)
def bellman_ford(
    g: Graph, source: Id, method: str = "auto", **options: Unpack[Options]
) -> DistanceResult:
    """Find distances for any weights. An undirected negative edge is a negative cycle.

    In the bounds, h is n if the source reaches a negative cycle, though most are found much sooner.

    Parameters
    ----------
    method : {"auto", "rounds"}
        "rounds" is the paper's: each round relaxes every vertex whose distance fell. "auto"
        relaxes the nearest first. If a weight is negative and rounds do not end soon, it looks for
        potentials that make up for that. Where those are slow to find, it goes by serial passes in
        topological order, of which an acyclic graph needs one. The attempts add O(m log m) work.

    Examples
    --------
    >>> g = Graph.from_edges([0, 0, 2], [1, 2, 1], [2, 5, -4], directed=True)
    >>> bellman_ford(g, 0).distance.tolist()
    [0.0, 1.0, 5.0]
    """
    require_graph(g)
    by_rounds = choice("method", method, _METHODS) == "rounds"
    return distances(g, source, options, by_rounds=by_rounds)
