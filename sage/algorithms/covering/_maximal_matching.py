"""A maximal matching."""

from typing import Unpack

from ..._arguments import check_seed, choice
from ...engine._call import Options, call
from ...engine.kernels import covering
from ...graph import Graph
from .._checks import require_undirected
from .._declaration import SEED, Algorithm, Flag, Memory, Method, declare
from .._result import EdgesResult, result
from .._summary import Summary

_METHODS = {
    "proposals": Method(),
    "filter": Method(ceilings=(60, 80), work="m", depth="log² n", memory=Memory(49, filtered=True)),
    "phases": Method(
        ceilings=(80, 4), in_paper=True, work="m", depth="log³ n", memory=Memory(51, filtered=True)
    ),
}


@result
class MatchingResult(EdgesResult):
    """A maximal matching.

    `to_dict` maps the id of each matched vertex to a list that holds just its partner.

    Attributes
    ----------
    edges : uint32 array of shape (number of edges, 2)
        The rows of the two ends of each edge, with the smaller row first. The edges are in rising
        order.
    """

    def _summary(self) -> Summary:
        return {"matched_edges": len(self.edges)}


@declare(
    Algorithm(
        name="maximal_matching",
        family="covering",
        summary="Find a maximal set of edges in which no two share a vertex.",
        returns="`edges`",
        work="m log n",
        depth="log² n + 512 min(Δ, 512)",
        ceilings=(2, 10),
        memory=Memory(17),
        needs_undirected=True,
        methods=_METHODS,
        flags={"seed": SEED, "method": Flag("The method to use. The paper's is phases.")},
    )
)
def maximal_matching(
    g: Graph, seed: int = 0, *, method: str = "proposals", **options: Unpack[Options]
) -> MatchingResult:
    """Find a set of edges in which no two share a vertex, and to which none can be added.

    The matching is not necessarily the largest one. The bound on depth holds with high probability.

    Parameters
    ----------
    seed : int
        The seed of the random choices. The same seed gives the same answer with any number of
        threads.
    method : {"proposals", "filter", "phases"}
        With "proposals", each unmatched vertex proposes one of its edges in each round, and most
        vertices read only a few of their arcs.

        The other two methods use a graph filter, which keeps a bit for each arc to say whether it
        is still a candidate. "filter" gives the edges random priorities, and in each round matches
        those that beat all the edges next to them. "phases" is the method of the Sage paper. It
        takes O(n) edges out of the filter at a time, and matches them by random priorities.

    Examples
    --------
    >>> from sage import Graph, maximal_matching
    >>> maximal_matching(Graph.from_edges([0, 2], [1, 3])).edges.tolist()
    [[0, 1], [2, 3]]
    """
    require_undirected(g, "maximal_matching")
    kernel = {
        "proposals": covering.maximal_matching,
        "filter": covering.maximal_matching_filter,
        "phases": covering.maximal_matching_phases,
    }[choice("method", method, _METHODS)]
    edges, usage = call(kernel, g, check_seed(seed), **options)
    return MatchingResult(g, usage, edges)
