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
        summary="Find the distances from a source, where weights may be negative.",
        returns="`distance`, which is `-inf` beyond a negative cycle",
        work="h m",
        depth="h m",
        ceilings=(20, 6),
        memory=MEMORY,
        methods=_METHODS,
        flags={"source": SOURCE, "method": Flag("The method to use. The paper's is rounds.")},
        verifier="shortest_paths",
    )
)
def bellman_ford(
    g: Graph, source: Id, method: str = "auto", **options: Unpack[Options]
) -> DistanceResult:
    """Find the distance from a source to every vertex, where weights may be negative.

    A vertex gets a distance of `-inf` if a cycle of negative weight lies on some path to it. An
    undirected edge of negative weight counts as such a cycle, because a path can cross it back and
    forth. In the bounds below, h is n if the source reaches a negative cycle, although most cycles
    are found much sooner.

    Parameters
    ----------
    source : int or str
        The id of the vertex to start from.
    method : {"auto", "rounds"}
        "rounds" is the method of the Sage paper. In each round, it follows the arcs of every vertex
        whose distance fell in the round before.

        "auto" takes the nearest vertices first. If a weight is negative and a few rounds do not
        finish the job, it looks for potentials, which are offsets for the vertices that cancel the
        negative weights. If those are slow to find, it makes serial passes in topological order, of
        which an acyclic graph needs only one. These attempts add O(m log m) work.

    Examples
    --------
    >>> from sage import Graph, bellman_ford
    >>> g = Graph.from_edges([0, 0, 2], [1, 2, 1], [2, 5, -4], directed=True)
    >>> bellman_ford(g, 0).distance.tolist()
    [0.0, 1.0, 5.0]
    """
    require_graph(g)
    by_rounds = choice("method", method, _METHODS) == "rounds"
    return distances(g, source, options, by_rounds=by_rounds)
