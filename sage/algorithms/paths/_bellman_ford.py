"""Shortest paths for any weights, with negative cycles marked."""

from typing import Unpack

from ..._arguments import choice
from ...engine._call import Options
from ...graph import Graph, Id, require_graph
from .._declaration import SOURCE, Algorithm, Flag, Method, declare
from ._shortest_paths import MEMORY, DistanceResult, distances

_METHODS = {"auto": Method(), "rounds": Method(in_paper=True)}


@declare(
    Algorithm(
        name="bellman_ford",
        family="paths",
        summary="Distances, for any weights; -inf after a negative cycle.",
        returns="`distance`, `-inf` after a negative cycle",
        work="d m",
        depth="d log n",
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

    The diameter in the bounds counts the arcs of shortest paths.

    Parameters
    ----------
    method : {"auto", "rounds"}
        "rounds" is the paper's: each round relaxes every vertex whose distance fell. "auto" does
        that if a weight is negative, and otherwise relaxes the nearest first.

    Examples
    --------
    >>> g = Graph.from_edges([0, 0, 2], [1, 2, 1], [2, 5, -4], directed=True)
    >>> bellman_ford(g, 0).distance.tolist()
    [0.0, 1.0, 5.0]
    """
    require_graph(g)
    by_rounds = choice("method", method, _METHODS) == "rounds"
    return distances(g, source, options, by_rounds=by_rounds)
